package slacksim

import (
	"math/rand/v2"
	"slices"
)

// A Habit is a way for a listing to be wrong with no error to show for it.
type Habit int

// The habits.
const (
	Faithful Habit = iota
	// Shifting pages lose a few sessions and repeat others, as when sessions end
	// and begin while the listing runs.
	Shifting
	// Cut answers no_active_sessions when a tenth to nine tenths have been listed.
	Cut
	// Empty answers no_active_sessions to the first request.
	Empty
)

// With returns the data as a listing with the habit shows it.
func (d Data) With(habit Habit, rng *rand.Rand) Data {
	n := len(d.Sessions)
	switch habit {
	case Faithful:
	case Shifting:
		d.Sessions = slices.Clone(d.Sessions)
		for range min(n, 1+n/50) {
			at := rng.IntN(n)
			d.Sessions[at] = d.Sessions[max(at-1, 0)]
		}
	case Cut:
		d.Sessions = d.Sessions[:n*(10+rng.IntN(81))/100]
		d.EndsInError = true
	case Empty:
		d.Sessions = nil
	}
	return d
}
