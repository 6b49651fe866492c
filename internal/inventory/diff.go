package inventory

import (
	"maps"
	"slices"

	"slack_session_exporter/internal/detect"
)

// Activity is what has happened on one team since the process started.
type Activity struct {
	Team           string
	Opened, Closed int
	Found          map[detect.Reason]int
}

// follow compares s with the snapshot before it, and gives its findings their ages.
func (s *Snapshot) follow(previous *Snapshot, record func(team string) *Activity) {
	before := previous.cursor()
	closeOne := func() {
		record(before.TeamID()).Closed++
		before.advance()
	}
	for now := range s.Sessions() {
		order := 1
		for before.valid() {
			if order = before.t.compare(before.r, now.t, now.r); order >= 0 {
				break
			}
			closeOne()
		}
		var standing []Finding
		changed := true
		if order == 0 {
			standing, changed = before.Findings, len(now.Findings) > 0 && !before.Device().Same(now.Device())
			before.advance()
		} else {
			record(now.TeamID()).Opened++
		}
		for i := range now.Findings {
			f := &now.Findings[i]
			// A rare OS is not news again each time its browser updates.
			if at := slices.IndexFunc(standing, func(g Finding) bool { return g.Reason == f.Reason && g.Detail == f.Detail }); at >= 0 {
				f.since = standing[at].since
			} else if changed {
				f.since = s.At.UnixNano()
				record(now.TeamID()).Found[f.Reason]++
			}
		}
	}
	for before.valid() {
		closeOne()
	}
}

// A ledger keeps teams in the order that they were first seen, so whoever caps
// their number always keeps the same ones.
type ledger struct {
	teams []*Activity
	index map[string]*Activity
}

// newLedger starts from a copy of teams, which may have readers.
func newLedger(teams []*Activity) *ledger {
	l := &ledger{index: map[string]*Activity{}}
	for _, old := range teams {
		a := l.team(old.Team)
		a.Opened, a.Closed = old.Opened, old.Closed
		maps.Copy(a.Found, old.Found)
	}
	return l
}

func (l *ledger) team(name string) *Activity {
	a := l.index[name]
	if a == nil {
		a = &Activity{Team: name, Found: map[detect.Reason]int{}}
		l.index[name], l.teams = a, append(l.teams, a)
	}
	return a
}

// with starts the counts of s's teams at zero, and returns all teams.
func (l *ledger) with(s *Snapshot) []*Activity {
	for _, team := range s.teams {
		l.team(team)
	}
	return l.teams
}
