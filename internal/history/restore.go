package history

import (
	"cmp"
	"slices"

	"slack_session_exporter/internal/snapshot"
)

// A Restorer puts a stored history together again.
type Restorer struct{ h *History }

// Restore starts on the history of a snapshot.
func Restore(s *snapshot.Snapshot) Restorer {
	return Restorer{&History{Snapshot: s, gone: map[uint64]*Gone{}, lapsed: map[string][]Lapse{}}}
}

// Add takes a finding. One that is AsListed needs only the key of its evidence,
// and is refused if the snapshot has no such session.
func (r Restorer) Add(f Finding) (ok bool) {
	s, found := r.h.Snapshot.Find(f.Evidence.Key)
	if !found {
		r.h.absent = append(r.h.absent, new(f))
		return !f.AsListed
	}
	listed := s.Endpoints()
	if f.AsListed {
		f.Evidence, f.SessionID = listed, s.ID()
	}
	r.h.live = append(r.h.live, pack(&f, s, &listed))
	return true
}

// AddGone takes an entry of History.Gone.
func (r Restorer) AddGone(key uint64, g *Gone) { r.h.gone[key] = g }

// AddLapse takes an entry of History.Lapsed.
func (r Restorer) AddLapse(user string, l Lapse) { r.h.lapsed[user] = append(r.h.lapsed[user], l) }

// Finish returns the history as it was stored. A step brings it up to date.
func (r Restorer) Finish() *History {
	slices.SortStableFunc(r.h.live, func(a, b entry) int { return cmp.Compare(a.position, b.position) })
	return r.h
}
