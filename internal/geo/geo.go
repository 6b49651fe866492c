// Package geo says where an address is, from MMDB files. It downloads nothing.
package geo

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
)

// Databases are the files' content at one time. They never change, and there may be none.
type Databases []*Database

// Open reads databases.
func Open(paths []string) (Databases, error) {
	var databases Databases
	for _, path := range paths {
		db, err := OpenDatabase(path)
		if err != nil {
			return nil, err
		}
		databases = append(databases, db)
	}
	return databases.Ranked(), nil
}

// Ranked returns the databases in the order in which they are asked, whatever
// the order of the flags. A file with only countries or only networks comes
// first. In a file with both, the country may be that of the AS's owner.
func (dbs Databases) Ranked() Databases {
	jobs := func(db *Database) int {
		if f := db.Fields(); f.Countries && f.ASNs {
			return 2
		}
		return 1
	}
	return slices.SortedFunc(slices.Values(dbs), func(a, b *Database) int { return cmp.Or(jobs(a)-jobs(b), cmp.Compare(a.Path, b.Path)) })
}

// Reload returns the databases with each changed file read again, ranked as Open
// would. If a file is faulty, its previous database stays, and the error says why.
func (dbs Databases) Reload() (Databases, error) {
	next := slices.Clone(dbs)
	var failures []error
	for i, db := range dbs {
		if fresh, err := db.reload(); err != nil {
			failures = append(failures, err)
		} else {
			next[i] = fresh
		}
	}
	return next.Ranked(), errors.Join(failures...)
}

// Fields is what any of the databases has.
func (dbs Databases) Fields() (fields detect.PlaceFields) {
	for _, db := range dbs {
		fields = fields.With(db.Fields())
	}
	return fields
}

// HasCountries reports whether any database gives countries.
func (dbs Databases) HasCountries() bool { return dbs.Fields().Countries }

// HasASNs reports whether any database gives autonomous systems.
func (dbs Databases) HasASNs() bool { return dbs.Fields().ASNs }

// OldAfter is the age at which a database is old. Addresses change hands, and databases come out at least monthly.
const OldAfter = 90 * 24 * time.Hour

// Oldest is when the oldest database was built. There must be one.
func (dbs Databases) Oldest() time.Time {
	return slices.MinFunc(dbs, func(a, b *Database) int { return a.Built.Compare(b.Built) }).Built
}
