package collector

import (
	"cmp"

	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/labelvalue"
)

// The dashboard gets a series for this many open incidents of one
// reason and severity, in addition to those with an alert of their own.
const maxShown = 20

var (
	findingAlerting = gauge("slack_finding_alerting",
		"1 while an incident has an alert of its own, then 0 for an hour. The incidents of one session share the label session.",
		"finding", "session", "team", "reason", "severity", "os", "detail", "role")
	findingsNotShown = gauge("slack_findings_not_shown",
		"Incidents that share the alert of a wave, and so have no series in slack_finding_alerting.", "team", "reason", "severity", "detail")
	findingFirstSeen = gauge("slack_finding_first_seen_timestamp_seconds",
		"When an open incident was first seen, and its page if there is one. It covers the incidents with an alert of their own. The newest others are added until their reason and severity has 20 in all.",
		"finding", "session", "team", "reason", "severity", "os", "detail", "role", "url")
)

func incidentLabels(f *history.Finding) []string {
	e := &f.Evidence
	return []string{
		f.ID(), e.Hash(), cmp.Or(e.Team, labelvalue.Unknown), f.Reason.String(), f.EffectiveSeverity.String(),
		labelvalue.OS(e.To.Profile), labelvalue.Detail(f.Reason, f.Detail), f.Role.String(),
	}
}

// shown returns the incidents that have series of their own.
func (b *builder) shown() (shown []history.Finding) {
	type group struct {
		reason   detect.Reason
		severity detect.Severity
	}
	ownAlerts, others := map[group]int{}, map[group]*firstN[history.Finding]{}
	for f := range b.History.Findings() {
		if f.State != history.Open || f.Reason.Spec().Hygiene {
			continue
		}
		g := group{f.Reason, f.EffectiveSeverity}
		if f.HasOwnAlert() {
			shown = append(shown, f)
			ownAlerts[g]++
			continue
		}
		if others[g] == nil {
			others[g] = &firstN[history.Finding]{n: maxShown, compare: newestFirst}
		}
		others[g].add(f)
	}
	for g, newest := range others {
		room := max(maxShown-ownAlerts[g], 0)
		sorted := newest.sorted()
		shown = append(shown, sorted[:min(len(sorted), room)]...)
	}
	return shown
}

func newestFirst(a, b history.Finding) int {
	return cmp.Or(b.RaisedAt().Compare(a.RaisedAt()), cmp.Compare(a.ID(), b.ID()))
}

func firstSeen(shown []history.Finding, pagesURL string) (metrics []prometheus.Metric) {
	for _, f := range shown {
		metrics = append(metrics, findingFirstSeen.metric(timestamp(f.FirstSeen), append(incidentLabels(&f), link(pagesURL, "/findings/"+f.ID()))...))
	}
	return metrics
}

// link returns the URL of a page, or the empty string if pagesURL is not set.
func link(pagesURL, path string) string {
	if pagesURL == "" {
		return ""
	}
	return pagesURL + path
}

func ownAlerts(shown []history.Finding) (alerts []alertMetric) {
	for _, f := range shown {
		if f.HasOwnAlert() {
			a := findingAlerting.alertMetric(1, incidentLabels(&f)...)
			a.raisedAt = f.RaisedAt()
			a.lastListed = f.LastListed
			alerts = append(alerts, a)
		}
	}
	return alerts
}

func (b *builder) waves() (metrics []alertMetric) {
	details := labelvalue.WaveDetails{}
	members := func(yield func(row, int) bool) {
		for f := range b.History.Findings() {
			alert, alerts := f.Alert()
			if !alerts {
				continue
			}
			labels := newRow(f.Evidence.Team, f.Reason.String(), f.EffectiveSeverity.String(), details.Of(f.Reason, alert.Detail))
			// An incident with an alert of its own gives its wave a series of 0.
			size := 0
			if alert.InWave {
				size = 1
			}
			if !yield(labels, size) {
				return
			}
		}
	}
	// Only the team may fold, since the other labels are the alert's.
	for r, n := range b.fold(members, []string{"team"}, sum) {
		metrics = append(metrics, findingsNotShown.alertMetric(float64(n), r[:]...))
	}
	return metrics
}
