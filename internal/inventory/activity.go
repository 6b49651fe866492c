package inventory

import (
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/labelvalue"
	"slack_session_exporter/internal/snapshot"
)

// Activity is what has happened on one team since the process started.
type Activity struct {
	Team                  string
	Appeared, WentMissing int
	Found                 [detect.ReasonCount]int
}

// Activities have the teams in the order that they were first seen. So the teams
// that fold are always the same, and no counter falls.
type Activities []Activity

// with returns a copy with a step's report added, and the snapshot's teams
// started at zero. Teams beyond the first maxTeams share one entry.
func (a Activities) with(s *snapshot.Snapshot, report history.Report, maxTeams int) Activities {
	next, positions := slices.Clone(a), make(map[string]int, len(a))
	for i := range next {
		positions[next[i].Team] = i
	}
	of := func(team string) *Activity {
		at, known := positions[team]
		if !known && len(next) >= maxTeams {
			team = labelvalue.Other
			at, known = positions[team]
		}
		if !known {
			at = len(next)
			positions[team] = at
			next = append(next, Activity{Team: team})
		}
		return &next[at]
	}
	for i := range s.Totals.Teams {
		of(s.Totals.Teams[i].Team)
	}
	for team, n := range report.Appeared {
		of(team).Appeared += n
	}
	for team, n := range report.WentMissing {
		of(team).WentMissing += n
	}
	for key, n := range report.Found {
		of(key.Team).Found[key.Reason] += n
	}
	return next
}

// signIns are the sessions that appeared between each two listings of the last hour.
type signIns []interval

type interval struct {
	from, to time.Time
	appeared int
}

func (s signIns) with(from, to time.Time, appeared int) signIns {
	latest := interval{from, to, appeared}
	return append(slices.DeleteFunc(slices.Clone(s), func(i interval) bool { return to.Sub(i.to) >= time.Hour }), latest)
}

// lastHour returns the sign-ins in the hour up to the last listing. Slack gives no
// times, so the sign-ins of a longer gap, as after an outage, are spread evenly over it.
func (s signIns) lastHour(now time.Time) (n float64) {
	if len(s) == 0 || now.Sub(s[len(s)-1].to) > time.Hour {
		return 0
	}
	start := s[len(s)-1].to.Add(-time.Hour)
	for _, i := range s {
		share := 1.0
		if i.from.Before(start) {
			share = i.to.Sub(start).Seconds() / i.to.Sub(i.from).Seconds()
		}
		n += share * float64(i.appeared)
	}
	return n
}
