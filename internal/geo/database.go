package geo

import (
	"cmp"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"net/netip"
	"os"
	"time"

	"github.com/oschwald/maxminddb-golang/v2"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/iptable"
)

const maxDatabaseBytes = 1 << 30

var hashSeed = maphash.MakeSeed()

// A Database is what one file says. The file is read and not mapped, since a
// mapped file that is rewritten in place crashes its reader.
type Database struct {
	Path, Type string
	Built      time.Time
	// Countries and ASNs say what its records have.
	Countries, ASNs bool

	// lookUp gives a position in places, of which the first is empty.
	lookUp func(netip.Addr) uint32
	places []detect.Place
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
		return nil, errors.New("it is not a plain file of at most 1 GiB")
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
	for _, place := range db.places {
		db.Countries, db.ASNs = db.Countries || place.Country != "", db.ASNs || place.ASN != 0
	}
	if !db.Countries && !db.ASNs {
		return nil, errors.New("it has neither countries nor AS numbers in a known layout")
	}
	return db, nil
}

// readPlaces decodes every record once. That finds damage now and not in a
// listing, and leaves a look-up nothing to decode.
func (db *Database) readPlaces(reader *maxminddb.Reader) (ok bool) {
	db.places = []detect.Place{{}}
	byOffset, byPlace := map[uintptr]uint32{}, map[detect.Place]uint32{{}: 0}
	countries := map[string]string{}
	var ranges iptable.Builder
	// A damaged tree can have loops.
	budget := 64 * (int(reader.Metadata.NodeCount) + 1)
	for result := range reader.Networks() {
		if budget--; result.Err() != nil || budget < 0 {
			return false
		}
		number, known := byOffset[result.Offset()]
		if !known {
			place, err := decode(result)
			if err != nil {
				return false
			}
			if number, known = byPlace[place]; !known {
				// One copy of each code stays in the processor's cache.
				place.Country = cmp.Or(countries[place.Country], place.Country)
				countries[place.Country], number = place.Country, uint32(len(db.places))
				byPlace[place], db.places = number, append(db.places, place)
			}
			byOffset[result.Offset()] = number
		}
		ranges.Add(result.Prefix(), number)
	}
	db.lookUp = ranges.Table().Find
	return true
}

// reload returns db itself if its file has not changed.
func (db *Database) reload() (*Database, error) {
	if db.Path == Simulated || db.isCurrent() {
		return db, nil
	}
	next, err := OpenDatabase(db.Path)
	if err == nil && (db.Countries && !next.Countries || db.ASNs && !next.ASNs) {
		// A rule that needs them would fall silent.
		return nil, fmt.Errorf("--geoip.database %s: it lacks the countries or AS numbers that it had; to change its type, restart the exporter", db.Path)
	}
	return next, err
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
