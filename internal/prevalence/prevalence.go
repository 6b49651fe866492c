// Package prevalence remembers what many users of a fleet have, for how long, and how large the fleet usually is.
// A thief with many victims must not look normal, so something common is established only after it has lasted.
package prevalence

import (
	"cmp"
	"slices"
	"time"
)

const (
	// What is established stays so for this long after it was last common. Where sessions
	// are made to expire, an OS vanishes each night and over a holiday.
	memory = 30 * 24 * time.Hour
	// After an absence of this length, the count of something that is not yet established starts again.
	longestPause = 7 * 24 * time.Hour
)

// A Record says how long something has been common.
type Record struct {
	Established bool
	// CommonFor adds up the time between each two listings in a row in
	// which it was common. It is zero once the record is established.
	CommonFor time.Duration
	// Last is when it was last common.
	Last time.Time
}

// A Listing describes the listing for which records are updated.
type Listing struct {
	// At is when the listing was made, and Previous when the one before it was.
	// All the time between the two counts for what both show, also if listings failed in between.
	At, Previous time.Time
	// Wait is how long something must be common before it is established.
	Wait time.Duration
	// IsFull is set if most of the fleet is signed in, as on a working day.
	IsFull bool
}

// AtOnce returns the listing with no wait.
func (l Listing) AtOnce() Listing {
	l.Wait = 0
	return l
}

// In returns the record after one more listing in which the thing is common. The zero record stands for a new thing.
func (r Record) In(l Listing) Record {
	var commonFor time.Duration
	switch {
	case r.Last.IsZero():
	case r.Last.Equal(l.Previous):
		commonFor = r.CommonFor + max(l.At.Sub(r.Last), 0)
	case r.isRemembered(l):
		commonFor = r.CommonFor
	}
	if r.Established || commonFor >= l.Wait {
		return Record{Established: true, Last: l.At}
	}
	return Record{CommonFor: commonFor, Last: l.At}
}

// isRemembered reports whether the record is kept even if its thing is not common in the listing.
func (r Record) isRemembered(l Listing) bool {
	absence := l.At.Sub(r.Last)
	if r.Established {
		return absence < memory
	}
	// What a single listing showed has no time to keep.
	return r.CommonFor > 0 && absence < longestPause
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
		if r.isRemembered(l) {
			next[key] = r
		}
	}
	return next
}

// LimitWaiting deletes all but n of the records that are not established. Those that have been
// common for longest stay. Among equals, compare makes replicas choose the same ones.
func (s Set[K]) LimitWaiting(n int, compare func(a, b K) int) {
	var waiting []K
	for key, r := range s {
		if !r.Established {
			waiting = append(waiting, key)
		}
	}
	if len(waiting) <= n {
		return
	}
	slices.SortFunc(waiting, func(a, b K) int { return cmp.Or(cmp.Compare(s[b].CommonFor, s[a].CommonFor), compare(a, b)) })
	for _, key := range waiting[n:] {
		delete(s, key)
	}
}
