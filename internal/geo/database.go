package geo

import (
	"cmp"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"net/netip"
	"os"
	"strings"
	"time"

	"github.com/oschwald/maxminddb-golang/v2"

	"slack_session_exporter/internal/detect"
)

const maxDatabaseBytes = 8 << 30

var hashSeed = maphash.MakeSeed()

// A Database is what one file says. The file is read and not mapped, since a
// mapped file that is rewritten in place crashes its reader.
type Database struct {
	Path, Type string
	Built      time.Time
	// These say what its records have, in each family of addresses.
	IPv4, IPv6 detect.PlaceFields

	lookUp func(netip.Addr) detect.Place
	digest uint64
}

// OpenDatabase reads and checks the whole of a file.
func OpenDatabase(path string) (*Database, error) {
	if path == Simulated {
		return simulated(), nil
	}
	db, err := read(path)
	if err != nil {
		return nil, fmt.Errorf("--geoip.database %s: %w", path, err)
	}
	return db, nil
}

func read(path string) (*Database, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() || info.Size() > maxDatabaseBytes {
		return nil, errors.New("it is not a plain file of at most 8 GiB")
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	// The library's errors can quote an address.
	reader, err := maxminddb.OpenBytes(content)
	if err != nil {
		return nil, errors.New("it is no MMDB file, or only a part of one; if it is an archive, unpack it")
	}
	db := &Database{Path: path, Type: reader.Metadata.DatabaseType, Built: reader.Metadata.BuildTime(), digest: maphash.Bytes(hashSeed, content)}
	if !db.readPlaces(reader) {
		return nil, errors.New("it is damaged; get it again")
	}
	if db.Fields() == (detect.PlaceFields{}) {
		return nil, errors.New("it has neither countries nor AS numbers nor flags in a known layout")
	}
	return db, nil
}

// Fields is what the database has in either family.
func (db *Database) Fields() detect.PlaceFields { return db.IPv4.With(db.IPv6) }

// readPlaces decodes every record once, into a cache for the look-ups. That finds
// damage now, and not in a listing.
func (db *Database) readPlaces(reader *maxminddb.Reader) (ok bool) {
	type decoded struct {
		place detect.Place
		known detect.PlaceFields
	}
	// Many records differ only in what is not read, such as the city.
	byOffset, distinct := map[uintptr]*decoded{}, map[decoded]*decoded{}
	// A damaged tree can have loops.
	networksLeft := 64 * (int(reader.Metadata.NodeCount) + 1)
	for result := range reader.Networks() {
		networksLeft--
		if result.Err() != nil || networksLeft < 0 {
			return false
		}
		record := byOffset[result.Offset()]
		if record == nil {
			place, flags, err := decode(result)
			if err != nil {
				return false
			}
			d := decoded{place, detect.PlaceFields{Countries: place.Country != "", ASNs: place.ASN != 0, Flags: flags}}
			if distinct[d] == nil {
				distinct[d] = &d
			}
			record = distinct[d]
			byOffset[result.Offset()] = record
		}
		family := &db.IPv6
		if result.Prefix().Addr().Is4() {
			family = &db.IPv4
		}
		*family = family.With(record.known)
	}
	db.lookUp = func(addr netip.Addr) detect.Place {
		result := reader.Lookup(addr)
		if !result.Found() {
			return detect.Place{}
		}
		// A damaged tree can lead to a record that the walk above did not.
		return cmp.Or(byOffset[result.Offset()], &decoded{}).place
	}
	return true
}

// reload returns db itself if its file has not changed.
func (db *Database) reload() (*Database, error) {
	if db.Path == Simulated || db.isCurrent() {
		return db, nil
	}
	next, err := OpenDatabase(db.Path)
	if err != nil {
		return nil, err
	}
	// A policy rule that needs the lost fields would silently stop matching.
	if lost := db.Fields().Without(next.Fields()).Names(); len(lost) > 0 {
		return nil, fmt.Errorf("--geoip.database %s: it lacks what it had (%s); to change its type, restart the exporter", db.Path, strings.Join(lost, ", "))
	}
	return next, nil
}

func (db *Database) isCurrent() bool {
	f, err := os.Open(db.Path)
	if err != nil {
		return false
	}
	defer f.Close()
	var sum maphash.Hash
	sum.SetSeed(hashSeed)
	_, err = io.Copy(&sum, io.LimitReader(f, maxDatabaseBytes+1))
	return err == nil && sum.Sum64() == db.digest
}
