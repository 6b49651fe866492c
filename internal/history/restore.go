package history

import (
	"cmp"
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/snapshot"
)

// A Restorer puts a stored history together again.
type Restorer struct{ h *History }

// Restore starts on the history of a snapshot.
func Restore(s *snapshot.Snapshot) Restorer {
	return Restorer{&History{
		Snapshot: s, at: s.At, Latest: s.At,
		missing: map[uint64]*MissingSession{}, formerFamilies: map[string][]FormerFamily{}, common: map[detect.Trait]Common{},
		trails: map[uint64][]Stop{}, abroad: map[string][]ForeignAS{},
	}}
}

// AddIncident takes an incident that has a sighting.
func (r Restorer) AddIncident(in *Incident) {
	s, found := r.h.Snapshot.Find(in.Key)
	if !found {
		r.h.onMissing = append(r.h.onMissing, in)
		return
	}
	in.Key = s.Key() // whose strings are shared
	r.h.onListed = append(r.h.onListed, entry{incident: in, reason: in.Reason, position: uint32(s.Position)})
}

// AddHygiene takes a hygiene finding, and refuses it if the snapshot lacks its session.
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

// AddMissing takes an entry of History.MissingSessions.
func (r Restorer) AddMissing(key uint64, m *MissingSession) { r.h.missing[key] = m }

// AddFormerFamily takes an entry of History.FormerFamilies.
func (r Restorer) AddFormerFamily(user string, f FormerFamily) {
	r.h.formerFamilies[user] = append(r.h.formerFamilies[user], f)
}

// AddCommon takes an entry of History.Common.
func (r Restorer) AddCommon(trait detect.Trait, c Common) { r.h.common[trait] = c }

// AddOwnAlert takes an entry of History.OwnAlerts.
func (r Restorer) AddOwnAlert(own OwnAlert) { r.h.ownAlerts = append(r.h.ownAlerts, own) }

// AddTrail takes an entry of History.Trails.
func (r Restorer) AddTrail(key uint64, trail []Stop) { r.h.trails[key] = trail }

// AddAbroad takes an entry of History.Abroad.
func (r Restorer) AddAbroad(user string, systems []ForeignAS) { r.h.abroad[user] = systems }

// SetLatest takes History.Latest.
func (r Restorer) SetLatest(t time.Time) { r.h.Latest = t }

// Finish returns the history as it was stored. A step brings it up to date.
func (r Restorer) Finish() *History {
	slices.SortStableFunc(r.h.onListed, func(a, b entry) int { return cmp.Compare(a.position, b.position) })
	slices.SortFunc(r.h.onMissing, compareIncidents)
	return r.h
}
