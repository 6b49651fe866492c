package history

import (
	"cmp"
	"slices"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/snapshot"
)

// A Restorer gives the sessions of a stored snapshot their findings again, one line of the file at a time.
type Restorer struct{ h *History }

// Restore returns a Restorer for the history of a snapshot.
func Restore(s *snapshot.Snapshot) Restorer { return Restorer{&History{Snapshot: s, at: s.At}} }

// AddIncident restores an incident. It must have at least one sighting.
func (r Restorer) AddIncident(in *Incident) {
	s, found := r.h.Snapshot.Find(in.Key)
	if !found {
		r.h.onMissing = append(r.h.onMissing, in)
		return
	}
	in.Key = s.Key() // whose strings are shared
	r.h.onListed = append(r.h.onListed, entry{incident: in, reason: in.Reason, position: uint32(s.Position)})
}

// AddHygiene restores a hygiene finding. It returns false if the snapshot lacks the session.
func (r Restorer) AddHygiene(key detect.Key, f HygieneFinding, effective detect.Severity) (ok bool) {
	s, found := r.h.Snapshot.Find(key)
	if found {
		r.h.onListed = append(r.h.onListed, entry{
			reason: f.Reason, severity: f.Severity, effectiveSeverity: effective, role: f.Role, byPolicy: f.ByPolicy,
			newsAt: InstantOf(f.NewsAt), position: uint32(s.Position),
		})
	}
	return found
}

// Finish returns the history as it was stored. A step brings it up to date.
func (r Restorer) Finish(m Memory) *History {
	r.h.Memory = m
	slices.SortStableFunc(r.h.onListed, func(a, b entry) int { return cmp.Compare(a.position, b.position) })
	slices.SortFunc(r.h.onMissing, compareIncidents)
	return r.h
}
