package history

import (
	"cmp"
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
)

// A State is where a finding is in its life.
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

// A Finding is an incident or a hygiene finding, as one history has it.
type Finding struct {
	// These are those of an incident's worst sighting, the latest among equals.
	detect.Finding
	Evidence detect.Session
	// EffectiveSeverity is the severity that users see.
	EffectiveSeverity detect.Severity

	// SessionID is Slack's, or 0.
	SessionID uint64
	// NewsAt is when it last was news. It is zero for one of the baseline's, or one
	// that came about with no change to the session.
	NewsAt time.Time
	State  State
	// Role is the last that the directory gave for its user.
	Role directory.Role

	// The rest is zero for a hygiene finding. Listed is when its session was last
	// seen, and Closed when it ended or was cleared.
	FirstSeen, LastSeen, LastListed, ClosedAt time.Time

	incident *Incident
	session  listedAt
}

// ID names an incident. A hygiene finding has none.
func (f *Finding) ID() string {
	if f.incident == nil {
		return ""
	}
	return f.incident.id()
}

// Incident returns a copy of an incident's record, with its times up to date.
func (f *Finding) Incident() *Incident {
	in := f.incident.edit()
	f.session.stamp(in)
	return in
}

// RaisedAt is when an incident last gave cause to alert.
func (f *Finding) RaisedAt() time.Time { return later(f.FirstSeen, f.NewsAt) }

// IsNew reports whether the finding is open, and was news within newFor of now.
func (f *Finding) IsNew(now time.Time, newFor time.Duration) bool {
	return f.State == Open && isRecent(f.NewsAt, now, newFor)
}

func isRecent(since, now time.Time, newFor time.Duration) bool {
	return !since.IsZero() && now.Before(since.Add(newFor))
}

// Alert returns how an incident alerts, if it does.
func (f *Finding) Alert() (a Alert, alerts bool) {
	if f.incident == nil {
		return a, false
	}
	return f.incident.Alert()
}

// A listedAt is where a snapshot has a session, and when. It is zero if the snapshot lacks it.
type listedAt struct {
	where detect.Endpoint
	when  Instant
}

func (p *listedAt) lastSeen(s *Sighting) Instant {
	if p.when > s.LastSeen && s.isAt(&p.where) {
		return p.when
	}
	return s.LastSeen
}

// stamp writes into an incident the times that the snapshot stood for.
func (p *listedAt) stamp(in *Incident) {
	in.LastListed = max(in.LastListed, p.when)
	for i := range in.Sightings {
		in.Sightings[i].LastSeen = p.lastSeen(&in.Sightings[i])
	}
}

// worst returns the position of the sighting that gives an incident its severity.
func (p *listedAt) worst(in *Incident) (worst int) {
	for i := 1; i < len(in.Sightings); i++ {
		a, b := &in.Sightings[i], &in.Sightings[worst]
		// The details of one address are equal in all of this, and the first of them leads.
		if cmp.Or(compareBools(a.stands(), b.stands()), cmp.Compare(a.EffectiveSeverity, b.EffectiveSeverity), cmp.Compare(p.lastSeen(a), p.lastSeen(b)),
			compareBools(a.to.ip != b.to.ip || !a.to.device.Same(b.to.device), false)) > 0 {
			worst = i
		}
	}
	return worst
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

func (p *listedAt) finding(in *Incident) Finding {
	worst, lastSeen := &in.Sightings[p.worst(in)], Instant(0)
	for i := range in.Sightings {
		lastSeen = max(lastSeen, p.lastSeen(&in.Sightings[i]))
	}
	return Finding{
		Finding: in.finding(worst), Evidence: in.evidence(worst), EffectiveSeverity: worst.EffectiveSeverity,
		SessionID: in.sessionID(), NewsAt: in.newsAt().Time(), State: in.State, Role: in.Role,
		FirstSeen: in.Sightings[0].FirstSeen.Time(), LastSeen: lastSeen.Time(), LastListed: max(in.LastListed, p.when).Time(), ClosedAt: in.ClosedAt.Time(),
		incident: in, session: *p,
	}
}

// Urgency is what findings are sorted by.
type Urgency struct {
	firstSeen int64
	state     State
	severity  detect.Severity
}

// Urgency returns the finding's.
func (f *Finding) Urgency() Urgency {
	return Urgency{f.FirstSeen.UnixNano(), min(f.State, Ended), f.EffectiveSeverity}
}

// Compare puts the open findings first, then the most severe, then the newest.
func (u Urgency) Compare(v Urgency) int {
	return cmp.Or(cmp.Compare(u.state, v.state), cmp.Compare(v.severity, u.severity), cmp.Compare(v.firstSeen, u.firstSeen))
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
