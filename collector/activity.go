package collector

import (
	"math"
	"slices"

	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/labelvalue"
)

var (
	sessionsOpened = counter("slack_sessions_opened_total",
		"Sessions that are in a listing for the first time. One that went missing and came back does not count again.", "team")
	sessionsClosed = counter("slack_sessions_closed_total",
		"Sessions that were in one listing and not in the next.", "team")
	findingsFound = counter("slack_unusual_sessions_found_total",
		"Findings that have become new.", "team", "reason")
	orgSessions = gauge("slack_org_sessions",
		"slack_listing_sessions with the organisation's ID, if Slack gives that."+cached, "org_id")
	orgSignIns = gauge("slack_org_hourly_sign_ins",
		"Sessions opened in the hour up to the last listing. After a longer gap between listings, they are spread evenly over the gap."+cached, "org_id")
)

func (b *builder) activity() []prometheus.Metric {
	// A counter must never fall, so the teams that fold are the last to have
	// been seen, and not the rarest of the day.
	teamLabel := func(i, seriesPerTeam int) string {
		teamsThatFit := b.maxSeries / seriesPerTeam
		if len(b.Activity) > teamsThatFit && i >= teamsThatFit-1 {
			return labelvalue.Other
		}
		return b.Activity[i].Team
	}
	opened, closed, found := counts{}, counts{}, counts{}
	for i, team := range b.Activity {
		opened[newRow(teamLabel(i, 1))] += team.Appeared
		closed[newRow(teamLabel(i, 1))] += team.WentMissing
		for reason, n := range team.Found {
			found[newRow(teamLabel(i, len(team.Found)), detect.ReasonNames[reason])] += n
		}
	}
	return slices.Concat(sessionsOpened.counted(opened), sessionsClosed.counted(closed), findingsFound.counted(found))
}

// organisation returns the metrics that the alerts on a surge and a fall read.
func organisation(v *inventory.View) []prometheus.Metric {
	if v.Snapshot == nil {
		return nil
	}
	org := v.OrgID()
	return []prometheus.Metric{orgSessions.metric(float64(v.Snapshot.Len()), org), orgSignIns.metric(math.Round(v.SignInsLastHour()), org)}
}
