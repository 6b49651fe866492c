// Package geo says where an address is, from MMDB files. It downloads nothing.
package geo

import (
	"errors"
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
)

// An Atlas is the databases at one time. It never changes, and may be empty.
type Atlas []*Database

// Open reads databases. Where several know a field of an address, the first wins.
func Open(paths []string) (Atlas, error) {
	var atlas Atlas
	for _, path := range paths {
		db, err := OpenDatabase(path)
		if err != nil {
			return nil, err
		}
		atlas = append(atlas, db)
	}
	return atlas, nil
}

// Reload returns the atlas with each file that has changed. Of a file that is
// faulty it keeps the database before, and the error says why.
func (a Atlas) Reload() (Atlas, error) {
	next := slices.Clone(a)
	var failures []error
	for i, db := range a {
		if fresh, err := db.reload(); err != nil {
			failures = append(failures, err)
		} else {
			next[i] = fresh
		}
	}
	return next, errors.Join(failures...)
}

// Known is what any of the databases has.
func (a Atlas) Known() (known detect.Known) {
	for _, db := range a {
		known = known.With(db.Known())
	}
	return known
}

// HasCountries reports whether any database gives countries.
func (a Atlas) HasCountries() bool { return a.Known().Countries }

// HasASNs reports whether any database gives autonomous systems.
func (a Atlas) HasASNs() bool { return a.Known().ASNs }

// OldAfter is the age at which a database is old. Addresses change hands, and databases come out at least monthly.
const OldAfter = 90 * 24 * time.Hour

// Oldest is when the oldest database was built. The atlas must not be empty.
func (a Atlas) Oldest() time.Time {
	return slices.MinFunc(a, func(a, b *Database) int { return a.Built.Compare(b.Built) }).Built
}
