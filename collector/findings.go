package collector

import (
	"time"

	"slack_session_exporter/internal/inventory"
)

var (
	findingLabels = []string{"team", "reason", "os", "detail"}

	unusualSessions = gauge("slack_unusual_sessions",
		"Active sessions with a finding, once for each of their reasons."+cached, findingLabels...)
	newUnusualSessions = gauge("slack_new_unusual_sessions",
		"Those of slack_unusual_sessions that came with a new or changed session within --findings.new-for."+cached, findingLabels...)
	violatingSessions = gauge("slack_policy_violating_sessions",
		"Those of slack_unusual_sessions that break a rule of the policy file."+cached, findingLabels...)
)

func (b *batch) findings(v *inventory.View) {
	all, fresh, violating := counts{}, counts{}, counts{}
	for f, n := range v.Snapshot.Totals.Findings {
		labels := []string{f.Team, string(f.Reason), f.OS, f.Detail}
		all.add(n, labels...)
		if b.isNew(v, f.Since) {
			fresh.add(n, labels...)
		}
		if f.ByPolicy {
			violating.add(n, labels...)
		}
	}
	b.sums(unusualSessions, all)
	b.sums(newUnusualSessions, fresh)
	b.sums(violatingSessions, violating)
}

// isNew also notes when the answer changes, so that a finding grows old on
// time even if no listing succeeds.
func (b *batch) isNew(v *inventory.View, since time.Time) bool {
	if !v.IsNew(since) {
		return false
	}
	if end := since.Add(v.NewFor); b.expires.IsZero() || end.Before(b.expires) {
		b.expires = end
	}
	return true
}
