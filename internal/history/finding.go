package history

import (
	"cmp"
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
)

// A State is where a finding is in its life. One that has ended or is cleared is closed.
type State uint8

// The states.
const (
	Open State = iota
	// Ended means that its session was missing from two listings in a row.
	Ended
	// Cleared means that none of its sightings stands.
	Cleared
)

// StateNames are in the order of the states' values.
var StateNames = []string{"open", "ended", "cleared"}

func (s State) String() string { return StateNames[s] }

// ParseState is the inverse of String.
func ParseState(name string) (s State, ok bool) {
	at := slices.Index(StateNames, name)
	return State(max(at, 0)), at >= 0
}

// A Finding is an incident or a hygiene finding, as other packages read it.
type Finding struct {
	// For an incident, these three are those of its worst sighting.
	detect.Finding
	Evidence          detect.EndpointPair
	EffectiveSeverity detect.Severity

	// SessionID is Slack's, or 0.
	SessionID uint64
	// NewsAt is when the finding last was news. It is zero if the finding
	// was in the baseline, or arose with no change to the session.
	NewsAt time.Time
	State  State
	// Role is the last that the directory gave for its user.
	Role directory.Role

	// The rest is zero for a hygiene finding.
	FirstSeen, LastSeen, LastListed, ClosedAt time.Time

	incident *Incident
}

// A HygieneFinding is what is remembered of one, apart from its session.
type HygieneFinding struct {
	detect.Finding
	NewsAt time.Time
	Role   directory.Role
}

// AsFinding returns the incident as other packages read it.
func (in *Incident) AsFinding() Finding {
	var lastSeen Instant
	for i := range in.Sightings {
		lastSeen = max(lastSeen, in.Sightings[i].LastSeen)
	}
	worst := in.worst()
	return Finding{
		Finding:           in.finding(worst),
		Evidence:          in.evidence(worst),
		EffectiveSeverity: worst.EffectiveSeverity,
		SessionID:         in.sessionID(),
		NewsAt:            in.newsAt().Time(),
		State:             in.State,
		Role:              in.Role,
		FirstSeen:         in.Sightings[0].FirstSeen.Time(),
		LastSeen:          lastSeen.Time(),
		LastListed:        in.LastListed.Time(),
		ClosedAt:          in.ClosedAt.Time(),
		incident:          in,
	}
}

// ID names an incident. A hygiene finding has none.
func (f *Finding) ID() string {
	if f.incident == nil {
		return ""
	}
	return f.incident.id()
}

// Incident returns an incident's record, which must not be changed.
func (f *Finding) Incident() *Incident { return f.incident }

// RaisedAt is when an incident last gave cause to alert: its latest news, or else its first sighting.
func (f *Finding) RaisedAt() time.Time { return later(f.FirstSeen, f.NewsAt) }

// IsNew reports whether the finding is open, and was news within newFor of now.
func (f *Finding) IsNew(now time.Time, newFor time.Duration) bool {
	return f.State == Open && isRecent(f.NewsAt, now, newFor)
}

// Alert returns how an incident alerts, if it does.
func (f *Finding) Alert() (a Alert, alerts bool) {
	if f.incident == nil {
		return a, false
	}
	return f.incident.Alert()
}

// HasOwnAlert reports whether an incident alerts, and is in no wave.
func (f *Finding) HasOwnAlert() bool { return f.incident != nil && f.incident.hasOwnAlert() }

// Urgency is what findings are sorted by.
type Urgency struct {
	firstSeen      int64
	closed, alerts bool
	severity       detect.Severity
}

// Urgency returns the key by which the finding is sorted.
func (f *Finding) Urgency() Urgency {
	_, alerts := f.Alert()
	return Urgency{f.FirstSeen.UnixNano(), f.State != Open, alerts, f.EffectiveSeverity}
}

// Compare puts the open findings first, then the most severe, then those that alert, then the newest.
func (u Urgency) Compare(v Urgency) int {
	return cmp.Or(compareBools(u.closed, v.closed), cmp.Compare(v.severity, u.severity), compareBools(v.alerts, u.alerts), cmp.Compare(v.firstSeen, u.firstSeen))
}

// compareBools puts false before true.
func compareBools(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}
