package history

import (
	"cmp"
	"slices"
	"time"
	"unique"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
)

// An Incident is the record of one offence of one session. Histories share it, so
// a step changes a clone. There can be a million, so it is kept small.
type Incident struct {
	// Key is the session's latest. ID comes from its first, and never changes.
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
	// Family is the offending one for the reasons about an OS, and else the empty string.
	Family unique.Handle[string]
	// LastListed is when Slack last showed its session. It is not kept up to date
	// while the session stays where it is: see listedAt.
	LastListed Instant
	// ClosedAt is when it ended or was cleared.
	ClosedAt Instant
	alert    unique.Handle[Alert]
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

func (in *Incident) evidence(s *Sighting) detect.Session {
	return detect.Session{Key: in.Key, From: s.From(), To: s.To()}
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

// worst returns the sighting that gives the incident its severity: the most severe
// of those that stand, and the latest among equals.
func (in *Incident) worst(current listedAt) *Sighting {
	worst := &in.Sightings[0]
	for i := 1; i < len(in.Sightings); i++ {
		s := &in.Sightings[i]
		order := cmp.Or(
			compareBools(s.stands(), worst.stands()),
			cmp.Compare(s.EffectiveSeverity, worst.EffectiveSeverity),
			cmp.Compare(s.lastSeen(current), worst.lastSeen(current)))
		// One IP can be forbidden under several details, and then the first of them leads.
		if order > 0 || order == 0 && !s.isAt(worst.To()) {
			worst = s
		}
	}
	return worst
}

// newsAt is when the incident last was news, by the sightings that stand if any does.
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

// unlessSameAs returns the original in place of a clone that has not changed, so that
// two histories in memory cost little more than one. It compares each field that a step can change.
func (in *Incident) unlessSameAs(original *Incident) *Incident {
	same := in.Key == original.Key &&
		in.State == original.State &&
		in.Role == original.Role &&
		in.TimesMissing == original.TimesMissing &&
		in.Alerted == original.Alerted &&
		in.alert == original.alert &&
		in.LastListed == original.LastListed &&
		in.ClosedAt == original.ClosedAt &&
		slices.Equal(in.Sightings, original.Sightings)
	if same {
		return original
	}
	return in
}

// withTimesOf returns a clone whose times are up to date with a snapshot.
func (in *Incident) withTimesOf(current listedAt) *Incident {
	c := in.clone()
	c.LastListed = max(c.LastListed, current.when)
	for i := range c.Sightings {
		s := &c.Sightings[i]
		s.LastSeen = s.lastSeen(current)
	}
	return c
}

// capTimes mends an incident that was saved under a clock that ran ahead.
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
