// Package prevalence remembers what many users of a fleet have, and since when. Many victims
// at once must not make a theft look harmless, so what is common is established only when it has lasted.
package prevalence

import "time"

// What is established stays so for this long after it was last common. Where sessions
// are made to expire, an OS vanishes each night and over a holiday.
const memory = 30 * 24 * time.Hour

// A Record says how long something has been common.
type Record struct {
	Established bool
	// Since is the first listing in a row that had it, until it is established. Last is the latest.
	Since, Last time.Time
}

// A Listing is one in which something is common.
type Listing struct {
	// At is its own time, so that time alone establishes nothing.
	At time.Time
	// Wait is how long that must last to be established.
	Wait time.Duration
	// ManySignedOut is set if it has a quarter fewer users than usual. What it lacks may then be back in the morning.
	ManySignedOut bool
}

// AtOnce returns the listing for what needs no wait.
func (l Listing) AtOnce() Listing {
	l.Wait = 0
	return l
}

// In returns the record after one more listing. The zero record is that of something new.
func (r Record) In(l Listing) Record {
	next := Record{Since: l.At, Last: l.At}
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

// Established yields each thing that is.
func (s Set[K]) Established(yield func(K) bool) {
	for key, r := range s {
		if r.Established && !yield(key) {
			return
		}
	}
}

// Remembered returns a new set with the records that outlast a listing in which they are not common.
func (s Set[K]) Remembered(l Listing) Set[K] {
	next := Set[K]{}
	for key, r := range s {
		if (r.Established || l.ManySignedOut) && l.At.Sub(r.Last) < memory {
			next[key] = r
		}
	}
	return next
}
