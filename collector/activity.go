package collector

import (
	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/inventory"
)

var (
	sessionsOpened = counter("slack_sessions_opened_total",
		"Sessions that were in a listing and not in the one before.", "team")
	sessionsClosed = counter("slack_sessions_closed_total",
		"Sessions that were in a listing and not in the one after.", "team")
	findingsFound = counter("slack_unusual_sessions_found_total",
		"New findings, each counted once.", "team", "reason")
)

func (b *batch) activity(teams []*inventory.Activity) {
	// A counter must never fall, so the teams that fold are the last to have
	// been seen, and not the rarest of the day.
	label := func(i, seriesEach int) string {
		if fit := b.maxSeries / seriesEach; len(teams) > fit && i >= fit-1 {
			return other
		}
		return teams[i].Team
	}
	opened, closed, found := counts{}, counts{}, counts{}
	for i, team := range teams {
		opened.add(team.Opened, label(i, 1))
		closed.add(team.Closed, label(i, 1))
		for _, reason := range detect.Reasons {
			found.add(team.Found[reason], label(i, len(detect.Reasons)), string(reason))
		}
	}
	b.emit(sessionsOpened, opened)
	b.emit(sessionsClosed, closed)
	b.emit(findingsFound, found)
}
