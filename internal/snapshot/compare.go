package snapshot

import "iter"

// A Presence says which of two snapshots has a session.
type Presence int

// The presences.
const (
	OnlyBefore Presence = iota
	InBoth
	OnlyAfter
)

// A Pair is one session in two snapshots. Before and After mean nothing for a
// snapshot that lacks it. One that is in both may have another team in each.
type Pair struct {
	Presence      Presence
	Before, After ListedSession
}

// Compare yields each session of either snapshot, in the order of Sessions.
func Compare(before, after *Snapshot) iter.Seq[Pair] {
	return func(yield func(Pair) bool) {
		for i, j := 0, 0; i < before.Len() || j < after.Len(); {
			p := Pair{Before: ListedSession{before, i}, After: ListedSession{after, j}}
			p.Presence = presenceOfFirst(p.Before, p.After)
			switch p.Presence {
			case InBoth:
				i++
				j++
			case OnlyBefore:
				i++
				if _, changedTeam := counterpart(p.Before, after); changedTeam {
					continue // it is yielded under its new team
				}
			case OnlyAfter:
				j++
				if earlier, changedTeam := counterpart(p.After, before); changedTeam {
					p.Presence = InBoth
					p.Before = earlier
				}
			}
			if !yield(p) {
				return
			}
		}
	}
}

// presenceOfFirst returns which snapshots have the session whose key comes first.
// before and after are the next session of each, and either may be past the end.
func presenceOfFirst(before, after ListedSession) Presence {
	switch {
	case after.Position == after.in.Len():
		return OnlyBefore
	case before.Position == before.in.Len():
		return OnlyAfter
	}
	switch order := CompareKeys(before.Key(), after.Key()); {
	case order < 0:
		return OnlyBefore
	case order > 0:
		return OnlyAfter
	}
	return InBoth
}

// counterpart finds a session in a snapshot that has it only under another team.
func counterpart(s ListedSession, in *Snapshot) (ListedSession, bool) {
	other, found := in.FindOnAnyTeam(s.Key())
	if !found {
		return other, false
	}
	back, found := s.in.FindOnAnyTeam(other.Key())
	return other, found && back == s
}
