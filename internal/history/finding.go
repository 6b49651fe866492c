package history

import (
	"cmp"
	"slices"
	"strings"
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
	// Cleared means that its evidence, judged by today's fleet and policy, is no finding.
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

// A Finding is one reason that a session is unusual, over time.
type Finding struct {
	detect.Finding
	// Evidence is the session as it was when the finding was first seen.
	Evidence detect.Session
	// SessionID is Slack's, or 0.
	SessionID uint64
	// Since is the end of the listing that it was new in. It is zero for one of
	// the baseline's, or one that came about with no change to the session.
	Since time.Time
	// These are the ends of the first and the last listing that showed the
	// finding, and of the last that had its session.
	FirstSeen, LastSeen, Listed time.Time
	// Closed is when it ended or was cleared.
	Closed time.Time
	State  State
	// Rated is the severity that users see.
	Rated detect.Severity
	// Role is the last that the directory gave for its user.
	Role directory.Role
	// AsListed is set when the evidence is just what the snapshot shows.
	AsListed bool
}

// ID names an incident. A hygiene finding has none.
func (f *Finding) ID() string {
	if f.Reason.Spec().Hygiene {
		return ""
	}
	return f.Finding.ID(f.Evidence.Key)
}

// IsNew reports whether the finding is open, and came within newFor of now.
func (f *Finding) IsNew(now time.Time, newFor time.Duration) bool {
	return f.State == Open && !f.Since.IsZero() && now.Before(f.Since.Add(newFor))
}

// Alerts reports whether an incident should alert at a time.
func (f *Finding) Alerts(now time.Time, newFor time.Duration) bool {
	return !f.Reason.Spec().Hygiene && (f.IsNew(now, newFor) || f.State == Open && f.Reason.Spec().AlertsWhileOpen)
}

// Urgency is what findings are sorted by.
type Urgency struct {
	firstSeen int64
	state     State
	severity  detect.Severity
}

// Urgency returns the finding's.
func (f *Finding) Urgency() Urgency {
	return Urgency{f.FirstSeen.UnixNano(), min(f.State, Ended), f.Rated}
}

// Compare puts the open findings first, then the most severe, then the newest.
func (u Urgency) Compare(v Urgency) int {
	return cmp.Or(cmp.Compare(u.state, v.state), cmp.Compare(v.severity, u.severity), cmp.Compare(v.firstSeen, u.firstSeen))
}

// kept cuts the finding loose from its snapshot, which it outlives.
func (f Finding) kept() *Finding {
	f.Evidence.From.IP, f.Evidence.To.IP, f.AsListed = strings.Clone(f.Evidence.From.IP), strings.Clone(f.Evidence.To.IP), false
	return &f
}

// notAfter mends the times of a finding that was saved under a clock that ran ahead.
func (f *Finding) notAfter(now time.Time) {
	for _, t := range [...]*time.Time{&f.Since, &f.FirstSeen, &f.LastSeen, &f.Listed, &f.Closed} {
		*t = earlier(*t, now)
	}
}

func earlier(a, b time.Time) time.Time {
	if b.Before(a) {
		return b
	}
	return a
}
