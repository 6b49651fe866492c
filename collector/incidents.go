package collector

import (
	"cmp"
	"slices"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/listing"
)

// So many incidents of one reason and severity have series of their own.
const maxShown = 20

var (
	findingAlerting = gauge("slack_finding_alerting",
		"1 while an incident should alert, then 0 for an hour. At most 20 are 1 for a reason and severity: the newest, then by ID.",
		"finding", "team", "reason", "severity", "os", "detail", "role")
	findingsNotShown = gauge("slack_findings_not_shown",
		"Incidents that should alert, and are beyond the 20 of slack_finding_alerting.", "team", "reason", "severity")
	findingFirstSeen = gauge("slack_finding_first_seen_timestamp_seconds",
		"When an open incident was first seen, and its page if there is one. It has 20 for a reason and severity, those that alert first.",
		"finding", "team", "reason", "severity", "os", "detail", "role", "url")
)

type incident struct {
	history.Finding
	id     string
	alerts bool
}

func (i *incident) labels() []string {
	e := &i.Evidence
	return []string{i.id, cmp.Or(e.Team, listing.Unknown), i.Reason.String(), i.Rated.String(), plainOS(e.To.Profile), plainDetail(&i.Finding.Finding), i.Role.String()}
}

func (b *batch) mostUrgent() (shown []incident) {
	var groups [detect.ReasonCount][detect.Critical + 1]*best[incident]
	for f := range b.History.Findings() {
		if f.State != history.Open || f.Reason.Spec().Hygiene {
			continue
		}
		top := &groups[f.Reason][f.Rated]
		if *top == nil {
			*top = &best[incident]{n: maxShown, compare: func(a, b *incident) int {
				return cmp.Or(cmp.Compare(truth(b.alerts), truth(a.alerts)), b.NewAt().Compare(a.NewAt()), cmp.Compare(a.id, b.id))
			}}
		}
		(*top).add(incident{f, f.ID(), f.Alerts(b.Judged, b.NewFor)})
	}
	for _, ofReason := range groups {
		for _, top := range ofReason {
			if top != nil {
				shown = append(shown, top.sorted()...)
			}
		}
	}
	return shown
}

func (b *batch) firstSeen(shown []incident, pagesURL string) gathered {
	var samples []sample
	for _, i := range shown {
		samples = append(samples, findingFirstSeen.sample(timestamp(i.FirstSeen), append(i.labels(), link(pagesURL, "/findings/"+i.id))...))
	}
	return findingFirstSeen.with(samples...)
}

// link is empty where there is no page to link to.
func link(pagesURL, path string) string {
	if pagesURL == "" {
		return ""
	}
	return pagesURL + path
}

func (b *batch) incidentAlerts(shown []incident) (signals []signal) {
	labels := func(f *history.Finding) row {
		return newRow(b.team(f.Evidence.Team), f.Reason.String(), f.Rated.String())
	}
	alerting := onlyIf(slices.ContainsFunc(shown, func(i incident) bool { return i.alerts }),
		b.open(func(f history.Finding) (row, bool) { return labels(&f), f.Alerts(b.Judged, b.NewFor) }))
	notShown := func(yield func(row, int) bool) {
		for _, i := range shown {
			if i.alerts && !yield(labels(&i.Finding), -1) {
				return
			}
		}
		alerting(yield)
	}
	for r, n := range fold(notShown, findingsNotShown.labels, b.maxSeries, func(a, b int) int { return a + b }) {
		signals = append(signals, signal{sample: findingsNotShown.sample(float64(n), r[:len(findingsNotShown.labels)]...)})
	}
	for _, i := range shown {
		if i.alerts {
			signals = append(signals, signal{sample: findingAlerting.sample(1, i.labels()...), newAt: i.NewAt(), listed: i.Listed})
		}
	}
	return signals
}
