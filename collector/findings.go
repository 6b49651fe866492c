package collector

import (
	"slices"

	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/inventory"
)

var (
	findingLabels   = []string{"team", "reason", "os", "detail"}
	unusualSessions = gauge("slack_unusual_sessions",
		"Sessions with an open finding, once for each finding."+cached, findingLabels...)
	newUnusualSessions = gauge("slack_new_unusual_sessions",
		"Those of slack_unusual_sessions that came with a new or changed session within --findings.new-for. An outdated release counts only if its user was not known on it."+cached, findingLabels...)
	violatingSessions = gauge("slack_policy_violating_sessions",
		"Those of slack_unusual_sessions that break a rule of the policy file."+cached, findingLabels...)
	openFindings = gauge("slack_open_findings",
		"Open incidents and hygiene findings. Each reason has a series, even at 0. An incident counts as soon as it is found, and a hygiene finding when its listing is complete.", "team", "reason", "severity")
)

// countFindings makes a family that counts each open finding that passes a test.
func (b *builder) countFindings(f *family, labels func(history.Finding) row, passes func(history.Finding) bool) []prometheus.Metric {
	return b.sums(f, func(yield func(row, int) bool) {
		for found := range b.History.Findings() {
			if found.State == history.Open && passes(found) && !yield(labels(found), 1) {
				return
			}
		}
	})
}

// isInListing reports whether a complete listing has shown the finding. The families
// that count sessions leave out an incident that only a page has shown so far.
func (b *builder) isInListing(f history.Finding) bool { return !f.FirstSeen.After(b.Snapshot.At) }

func (b *builder) isNewInListing(f history.Finding) bool {
	return b.isInListing(f) && f.IsNew(b.Judged, b.NewFor)
}

func (b *builder) findings() []prometheus.Metric {
	labels := func(f history.Finding) row {
		return newRow(f.Evidence.Team, f.Reason.String(), f.Evidence.To.OS, f.Detail)
	}
	isViolation := func(f history.Finding) bool { return b.isInListing(f) && f.ByPolicy }
	return slices.Concat(
		b.sums(openFindings, b.findingsBySeverity),
		b.countFindings(unusualSessions, labels, b.isInListing),
		b.countFindings(newUnusualSessions, labels, b.isNewInListing),
		b.countFindings(violatingSessions, labels, isViolation),
	)
}

// findingsBySeverity yields a 0 for each team and reason, and then each open finding.
func (b *builder) findingsBySeverity(yield func(row, int) bool) {
	teams := b.Activity
	if len(teams) == 0 {
		teams = []inventory.Activity{{}}
	}
	for _, team := range teams {
		for reason := range detect.ReasonCount {
			usual := b.Judge.SeverityOr(reason, reason.Spec().Severity)
			if !yield(newRow(team.Team, reason.String(), usual.String()), 0) {
				return
			}
		}
	}
	for f := range b.History.Findings() {
		if f.State == history.Open && !yield(newRow(f.Evidence.Team, f.Reason.String(), f.EffectiveSeverity.String()), 1) {
			return
		}
	}
}
