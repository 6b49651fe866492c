// Package common remembers what many users of a fleet have, and since when. Many victims
// at once must not make a theft look harmless, so what is common is established only when it has lasted.
package common

import "time"

// What was established is so again at once, if it comes back within this time.
// Where sessions are made to expire, an OS can vanish over a holiday.
const memory = 30 * 24 * time.Hour

// A Record says how long something has been common.
type Record struct {
	Established bool
	// Since is the first listing in a row that had it, until it is established. Last is the latest.
	Since, Last time.Time
	// FleetUsers is the size of the fleet in the latest.
	FleetUsers int
}

// IsRemembered reports whether a record outlasts a listing in which it is not common.
func (r Record) IsRemembered(now time.Time) bool { return r.Established && now.Sub(r.Last) < memory }

// A Listing is one in which something is common.
type Listing struct {
	// At is its own time, so that time alone establishes nothing.
	At         time.Time
	FleetUsers int
	// Wait is how long that must last to be established.
	Wait time.Duration
}

// AtOnce returns the listing for what needs no wait.
func (l Listing) AtOnce() Listing {
	l.Wait = 0
	return l
}

// In returns the record after one more listing. The zero record is that of something new.
func (r Record) In(l Listing) Record {
	next := Record{Since: l.At, Last: l.At, FleetUsers: l.FleetUsers}
	if !r.Since.IsZero() && r.Since.Before(l.At) {
		next.Since = r.Since
	}
	if r.Established || l.At.Sub(next.Since) >= l.Wait {
		next.Established = true
		next.Since = time.Time{}
	}
	return next
}

// A Set has the record of each thing that is common, or lately was.
type Set[K comparable] map[K]Record

// IsEstablished is false of a thing with no record.
func (s Set[K]) IsEstablished(key K) bool { return s[key].Established }

// Remembered returns a new set with what outlasts a listing.
func (s Set[K]) Remembered(now time.Time) Set[K] {
	next := Set[K]{}
	for key, r := range s {
		if r.IsRemembered(now) {
			next[key] = r
		}
	}
	return next
}
