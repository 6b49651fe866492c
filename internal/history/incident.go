package history

import (
	"cmp"
	"slices"
	"time"
	"unique"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
)

// An Incident is the record of one offence of one session. A step changes a clone, never the
// incident of the previous history. There can be a million incidents, so the struct is kept small.
type Incident struct {
	// Key is the session's latest key. ID comes from its first key, and never changes.
	Key    detect.Key
	ID     [detect.IDLength]byte
	Reason detect.Reason
	State  State
	// Role is the last that the directory gave for its user.
	Role directory.Role
	// TimesMissing counts the complete listings in a row that lacked the session, up to timesMissingToEnd.
	TimesMissing uint8
	// Alerted is set once it has alerted, and stays so. Such an incident is the last to be dropped.
	Alerted bool
	// NoID is set where the key's Identity stands in for a missing session ID.
	NoID bool
	// Family is the offending OS family for the reasons about an OS, and otherwise the empty string.
	Family unique.Handle[string]
	// LastListed is when Slack last showed its session.
	LastListed Instant
	// ClosedAt is when it ended or was cleared.
	ClosedAt Instant
	alert    unique.Handle[Alert]
	Changes  Changes
	// Sightings are oldest first, and there is at least one.
	Sightings []Sighting
}

func (in *Incident) id() string { return string(in.ID[:]) }

func (in *Incident) sessionID() uint64 {
	if in.NoID {
		return 0
	}
	return in.Key.Identity
}

// finding returns what one of its sightings showed.
func (in *Incident) finding(s *Sighting) detect.Finding {
	return detect.Finding{Reason: in.Reason, Family: in.Family.Value(), Detail: s.Detail, Severity: s.Severity, ByPolicy: in.Reason.Spec().ByPolicy}
}

func (in *Incident) evidence(s *Sighting) detect.EndpointPair {
	return detect.EndpointPair{Key: in.Key, From: s.From(), To: s.To()}
}

func (in *Incident) hasSighting(test func(*Sighting) bool) bool {
	for i := range in.Sightings {
		if test(&in.Sightings[i]) {
			return true
		}
	}
	return false
}

// stands reports whether any sighting is still a finding.
func (in *Incident) stands() bool { return in.hasSighting((*Sighting).stands) }

// hasNews reports whether the running step has found news in a sighting that stands.
func (in *Incident) hasNews() bool {
	return in.hasSighting(func(s *Sighting) bool { return s.inStep.isNews && s.stands() })
}

// worst returns the sighting that gives the incident its severity: the most severe
// of those that stand, and the latest among equals.
func (in *Incident) worst() *Sighting {
	worst := &in.Sightings[0]
	for i := 1; i < len(in.Sightings); i++ {
		s := &in.Sightings[i]
		order := cmp.Or(
			compareBools(s.stands(), worst.stands()),
			cmp.Compare(s.EffectiveSeverity, worst.EffectiveSeverity),
			cmp.Compare(s.LastSeen, worst.LastSeen))
		// One IP can be forbidden under several details, and then the first of them leads.
		if order > 0 || order == 0 && !s.isAt(worst.To()) {
			worst = s
		}
	}
	return worst
}

// newsAt returns when the incident last was news. If any sighting stands, only those that stand count.
func (in *Incident) newsAt() (latest Instant) {
	anyStands := in.stands()
	for i := range in.Sightings {
		if s := &in.Sightings[i]; s.stands() || !anyStands {
			latest = max(latest, s.NewsAt)
		}
	}
	return latest
}

func (in *Incident) isNew(now time.Time, newFor time.Duration) bool {
	return in.State == Open && isRecent(in.newsAt().Time(), now, newFor)
}

func (in *Incident) clone() *Incident {
	c := *in
	c.Sightings = slices.Clone(in.Sightings)
	return &c
}

// listedOn returns a clone of an incident whose session Slack has just shown.
func (in *Incident) listedOn(ob *observation) *Incident {
	c := in.clone()
	c.Key = ob.endpoints.Key
	c.TimesMissing = 0
	for i := range c.Sightings {
		if s := &c.Sightings[i]; s.isAt(ob.endpoints.To) {
			s.LastSeen = max(s.LastSeen, ob.at)
		}
	}
	return c
}

// isLatest reports whether a sighting is what the session showed when it was last listed.
func (in *Incident) isLatest(s *Sighting) bool { return s.LastSeen >= in.LastListed }

// capTimes moves times in the future back to now. They come from a state file that was saved under a wrong clock.
func (in *Incident) capTimes(now Instant) {
	in.LastListed = min(in.LastListed, now)
	in.ClosedAt = min(in.ClosedAt, now)
	for i := range in.Sightings {
		s := &in.Sightings[i]
		s.FirstSeen = min(s.FirstSeen, now)
		s.LastSeen = min(s.LastSeen, now)
		s.NewsAt = min(s.NewsAt, now)
	}
}
