package history

import (
	"slices"
	"strings"
	"time"
	"unique"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
)

// An Incident is the record of one offence of one session. Histories share it, so
// a step changes a copy. There can be a million, so it is kept small.
type Incident struct {
	// Key is the session's latest. ID comes from its first, and never changes.
	Key    detect.Key
	ID     [detect.IDLength]byte
	Reason detect.Reason
	State  State
	// Role is the last that the directory gave for its user.
	Role directory.Role
	// TimesMissing counts the complete listings in a row that lacked the session, up to missesToEnd.
	TimesMissing uint8
	// Alerted is set once it has alerted.
	Alerted bool
	// NoID is set where the key's Identity stands in for a missing session ID.
	NoID bool
	// Family is the offending one for the reasons about an OS, and else the empty string.
	Family unique.Handle[string]
	// LastListed is when its session was last seen. While a history's snapshot has that, the snapshot's time counts too.
	LastListed Instant
	// ClosedAt is when it ended or was cleared.
	ClosedAt Instant
	alert    unique.Handle[Alert]
	// Sightings are oldest first, and there is at least one.
	Sightings []Sighting
}

// A Sighting is one device at one IP with which a session showed an offence.
type Sighting struct {
	from, to endpoint
	Detail   string
	// While a history's snapshot has the session here, the snapshot's time counts as LastSeen too.
	FirstSeen, LastSeen Instant
	// NewsAt is when it last was news, or zero.
	NewsAt Instant
	// Severity is by the evidence alone, and Rated is the one that users see.
	Severity, EffectiveSeverity detect.Severity
	Verdict                     detect.Verdict
	// Habit is set once many users have shown the same.
	Habit bool
	// SuspectIP is set if the session came to this address with the offence, and so perhaps with a thief.
	SuspectIP bool
}

// NewSighting returns one that has only its evidence.
func NewSighting(from, to detect.Endpoint) Sighting {
	var s Sighting
	s.from, s.to = storeBoth(from, to)
	return s
}

// From is the device that the session had before, or was signed in on.
func (s *Sighting) From() detect.Endpoint { return s.from.load() }

// To is the device that offends.
func (s *Sighting) To() detect.Endpoint { return s.to.load() }

func (s *Sighting) isAt(e *detect.Endpoint) bool {
	return s.to.ip == e.IP && s.to.device.Same(e.Profile)
}

func (s *Sighting) stands() bool { return s.Verdict == detect.Stands }

// An endpoint is a detect.Endpoint that outlives its snapshot. Its place is what
// the databases said at the time.
type endpoint struct {
	device *detect.Profile
	ip     string
	place  unique.Handle[detect.Place]
}

var nowhere unique.Handle[detect.Place]

func storeBoth(from, to detect.Endpoint) (endpoint, endpoint) {
	first := store(from)
	if to == from {
		return first, first
	}
	return first, store(to)
}

func store(e detect.Endpoint) endpoint {
	stored := endpoint{device: e.Profile, ip: strings.Clone(e.IP)}
	stored.setPlace(e.Place)
	return stored
}

func (e *endpoint) setPlace(place detect.Place) {
	if place != (detect.Place{}) {
		e.place = unique.Make(place)
	}
}

func (e endpoint) load() detect.Endpoint {
	loaded := detect.Endpoint{Profile: e.device, IP: e.ip}
	if e.place != nowhere {
		loaded.Place = e.place.Value()
	}
	return loaded
}

// An Instant is a time in a third of the space. Its zero is the zero time.
type Instant int64

// InstantOf is the inverse of Time.
func InstantOf(t time.Time) Instant {
	if t.IsZero() {
		return 0
	}
	return Instant(t.UnixNano())
}

// Time returns the instant as a time.
func (i Instant) Time() time.Time {
	if i == 0 {
		return time.Time{}
	}
	return time.Unix(0, int64(i))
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

// stands reports whether any sighting is still a finding.
func (in *Incident) stands() bool {
	return slices.ContainsFunc(in.Sightings, func(s Sighting) bool { return s.stands() })
}

// newsAt is when the incident last was news, by the sightings that stand if any does.
func (in *Incident) newsAt() (newsAt Instant) {
	anyStands := in.stands()
	for i := range in.Sightings {
		if s := &in.Sightings[i]; s.stands() || !anyStands {
			newsAt = max(newsAt, s.NewsAt)
		}
	}
	return newsAt
}

func (in *Incident) isNew(now time.Time, newFor time.Duration) bool {
	return in.State == Open && isRecent(in.newsAt().Time(), now, newFor)
}

func (in *Incident) alerts(now time.Time, newFor time.Duration) bool {
	return in.State == Open && in.Reason.Spec().AlertsWhileOpen || in.isNew(now, newFor)
}

// edit returns a copy to change.
func (in *Incident) edit() *Incident {
	edited := *in
	edited.Sightings = slices.Clone(in.Sightings)
	return &edited
}

// unlessSame returns the incident before if an edit has changed nothing, so that
// two histories in memory cost little more than one.
func (in *Incident) unlessSame(before *Incident) *Incident {
	same := in.Key == before.Key && in.State == before.State && in.Role == before.Role && in.TimesMissing == before.TimesMissing &&
		in.Alerted == before.Alerted && in.alert == before.alert && in.LastListed == before.LastListed && in.ClosedAt == before.ClosedAt && slices.Equal(in.Sightings, before.Sightings)
	if same {
		return before
	}
	return in
}

// notAfter mends the times of an incident that was saved under a clock that ran ahead.
func (in *Incident) notAfter(now Instant) {
	in.LastListed, in.ClosedAt = min(in.LastListed, now), min(in.ClosedAt, now)
	for i := range in.Sightings {
		s := &in.Sightings[i]
		s.FirstSeen, s.LastSeen, s.NewsAt = min(s.FirstSeen, now), min(s.LastSeen, now), min(s.NewsAt, now)
	}
}
