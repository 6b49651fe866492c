package collector

import (
	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/inventory"
)

var (
	findingLabels   = []string{"team", "reason", "os", "detail"}
	unusualSessions = gauge("slack_unusual_sessions",
		"Sessions with an open finding, once for each finding."+cached, findingLabels...)
	newUnusualSessions = gauge("slack_new_unusual_sessions",
		"Those of slack_unusual_sessions that came with a new or changed session within --findings.new-for."+cached, findingLabels...)
	violatingSessions = gauge("slack_policy_violating_sessions",
		"Those of slack_unusual_sessions that break a rule of the policy file."+cached, findingLabels...)
	openFindings = gauge("slack_open_findings",
		"Open incidents and hygiene findings. Each reason has a series, if only a 0. An incident counts from its page on, and the rest is as of the last complete listing.", "team", "reason", "severity")
)

// open counts each open finding for which labels gives a row.
func (b *batch) open(labels func(f history.Finding) (r row, counted bool)) rows {
	return func(yield func(row, int) bool) {
		for f := range b.History.Findings() {
			if f.State != history.Open {
				continue
			}
			if r, counted := labels(f); counted && !yield(r, 1) {
				return
			}
		}
	}
}

// listed is like open, for the families that count sessions. An incident counts
// there only when a listing has ended since it was seen.
func (b *batch) listed(labels func(f history.Finding) (r row, counted bool)) rows {
	return b.open(func(f history.Finding) (row, bool) {
		r, counted := labels(f)
		return r, counted && b.isListed(&f)
	})
}

func (b *batch) isListed(f *history.Finding) bool { return !f.FirstSeen.After(b.Snapshot.At) }

func (b *batch) findings() []gathered {
	value := func(f *history.Finding) row {
		return newRow(f.Evidence.Team, f.Reason.String(), f.Evidence.To.OS, f.Detail)
	}
	// With a finding on each session, a pass that can find nothing is worth leaving out.
	var anyNew, anyViolation bool
	bySeverity := b.open(func(f history.Finding) (row, bool) {
		anyNew, anyViolation = anyNew || f.IsNew(b.Judged, b.NewFor), anyViolation || f.ByPolicy
		return newRow(f.Evidence.Team, f.Reason.String(), f.Rated.String()), true
	})
	open := b.sums(openFindings, func(yield func(row, int) bool) {
		if b.zeroOfEachReason(yield) {
			bySeverity(yield)
		}
	})
	return []gathered{
		open,
		b.sums(unusualSessions, b.listed(func(f history.Finding) (row, bool) { return value(&f), true })),
		b.sums(newUnusualSessions, onlyIf(anyNew, b.listed(func(f history.Finding) (row, bool) { return value(&f), f.IsNew(b.Judged, b.NewFor) }))),
		b.sums(violatingSessions, onlyIf(anyViolation, b.listed(func(f history.Finding) (row, bool) { return value(&f), f.ByPolicy }))),
	}
}

func onlyIf(wanted bool, all rows) rows {
	if !wanted {
		return func(func(row, int) bool) {}
	}
	return all
}

func (b *batch) zeroOfEachReason(yield func(row, int) bool) bool {
	teams := b.Activity
	if len(teams) == 0 {
		teams = inventory.Ledger{{}}
	}
	for _, team := range teams {
		for reason := range detect.ReasonCount {
			if !yield(newRow(team.Team, reason.String(), b.Judge.SeverityOr(reason, reason.Spec().Severity).String()), 0) {
				return false
			}
		}
	}
	return true
}
