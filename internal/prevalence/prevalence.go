// Package prevalence remembers what many users of a fleet have, since when, and how large the fleet usually is.
// A thief with many victims must not look normal, so something common is established only after it has lasted.
package prevalence

import "time"

// What is established stays so for this long after it was last common. Where sessions
// are made to expire, an OS vanishes each night and over a holiday.
const memory = 30 * 24 * time.Hour

// A Record says how long something has been common.
type Record struct {
	Established bool
	// Since is when it began to be common without a break. It is zero
	// once the record is established. Last is when it was last common.
	Since, Last time.Time
}

// A Listing describes the listing for which records are updated.
type Listing struct {
	// At is when the listing was made. The clock is not used, so that nothing is established while listings fail.
	At time.Time
	// Wait is how long something must be common before it is established.
	Wait time.Duration
	// ManySignedOut is set if it has a quarter fewer users than usual. What it lacks may then be back in the morning.
	ManySignedOut bool
}

// AtOnce returns the listing with no wait.
func (l Listing) AtOnce() Listing {
	l.Wait = 0
	return l
}

// In returns the record after one more listing in which the thing is common. The zero record stands for a new thing.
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

// IsEstablished reports whether a thing has a record that is established.
func (s Set[K]) IsEstablished(key K) bool { return s[key].Established }

// Established yields each thing that is established.
func (s Set[K]) Established(yield func(K) bool) {
	for key, r := range s {
		if r.Established && !yield(key) {
			return
		}
	}
}

// Remembered returns a new set with the records that are kept even if their thing is not common in this listing.
func (s Set[K]) Remembered(l Listing) Set[K] {
	next := Set[K]{}
	for key, r := range s {
		if (r.Established || l.ManySignedOut) && l.At.Sub(r.Last) < memory {
			next[key] = r
		}
	}
	return next
}
