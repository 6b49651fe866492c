package snapshot

import "iter"

// A Fate is what became of a session from one listing to the next.
type Fate int

// The fates.
const (
	Closed Fate = iota - 1
	Kept
	Opened
)

// A Change is one session in two listings. Before means nothing if it was
// opened, and After nothing if it was closed. One that is kept may have another team.
type Change struct {
	Fate          Fate
	Before, After Session
}

// Compare yields each session of either snapshot, in the order of Sessions.
func Compare(before, after *Snapshot) iter.Seq[Change] {
	return func(yield func(Change) bool) {
		for i, j := 0, 0; i < before.Len() || j < after.Len(); {
			c := Change{Before: Session{before, i}, After: Session{after, j}}
			switch {
			case j == after.Len():
				c.Fate = Closed
			case i == before.Len():
				c.Fate = Opened
			default:
				c.Fate = Fate(CompareKeys(c.Before.Key(), c.After.Key()))
			}
			if c.Fate != Opened {
				i++
			}
			if c.Fate != Closed {
				j++
			}
			if c.Fate == Closed {
				if _, moved := counterpart(c.Before, after); moved {
					continue
				}
			}
			if c.Fate == Opened {
				if earlier, moved := counterpart(c.After, before); moved {
					c.Fate, c.Before = Kept, earlier
				}
			}
			if !yield(c) {
				return
			}
		}
	}
}

// counterpart finds a session in a snapshot that has it only under another team.
func counterpart(s Session, in *Snapshot) (Session, bool) {
	other, found := in.FindOnAnyTeam(s.Key())
	if !found {
		return other, false
	}
	back, found := s.in.FindOnAnyTeam(other.Key())
	return other, found && back == s
}
