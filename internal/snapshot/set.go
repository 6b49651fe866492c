package snapshot

// A Set is some of one snapshot's sessions, as a bit for each position. The nil one is empty.
type Set []byte

// NewSet returns an empty one that can take any of the snapshot's sessions.
func (s *Snapshot) NewSet() Set { return make(Set, (s.Len()+7)/8) }

// Add puts a session in the set.
func (set Set) Add(s ListedSession) { set[s.Position/8] |= 1 << (s.Position % 8) }

// Has reports whether a session is in the set.
func (set Set) Has(s ListedSession) bool {
	at := s.Position / 8
	return at < len(set) && set[at]&(1<<(s.Position%8)) != 0
}

// LackedBy returns the sessions that a later snapshot does not have.
func (s *Snapshot) LackedBy(later *Snapshot) Set {
	lacked := s.NewSet()
	for pair := range Compare(s, later) {
		if pair.Presence == OnlyBefore {
			lacked.Add(pair.Before)
		}
	}
	return lacked
}
