package main

import (
	"fmt"
	"slices"
	"strings"
)

// The queries tell replicas from organisations by the team label, since Slack's
// IDs are unique. So they work whatever labels the targets have.

const (
	targets = `job=~"$job", instance=~"$instance"`
	byTeam  = `team=~"$team"`
	byOS    = `os=~"$os"`
)

func series(metric string, matchers ...string) string {
	return metric + "{" + strings.Join(append([]string{targets}, matchers...), ", ") + "}"
}

// listedAt is when each exporter last listed each team that metric names.
func listedAt(metric string) string {
	return fmt.Sprintf("0 * %s + on (job, instance) group_left () max by (job, instance) (%s)",
		series(metric, byTeam), series("slack_listing_last_success_timestamp_seconds"))
}

// newest keeps, for each team, the series of the replica that listed it last.
// A mix of replicas would count twice a session that changed between their listings.
func newest(metric string, matchers ...string) string {
	return fmt.Sprintf("%s\n  and on (job, instance, team) topk by (team) (1, %s)",
		series(metric, append([]string{byTeam}, matchers...)...), listedAt("slack_signed_in_users"))
}

func sumBy(expr string, labels ...string) string {
	return fmt.Sprintf("sum by (%s) (%s)", strings.Join(labels, ", "), expr)
}

// highest takes, for each team, the replica that counts the most, as the alerts
// do: a replica knows what is new only since its own first listing.
func highest(expr string, labels ...string) string {
	perTeam := slices.Concat([]string{"team"}, labels)
	perReplica := slices.Concat([]string{"job", "instance"}, perTeam)
	return sumBy(fmt.Sprintf("max by (%s) (%s)", strings.Join(perTeam, ", "), sumBy(expr, perReplica...)), labels...)
}

// orZero gives 0 for nothing only while there is a snapshot to vouch for it.
func orZero(expr string) string {
	return fmt.Sprintf("%s\n  or 0 * sum(%s)", expr, series("slack_listing_sessions"))
}

func ranked(expr string) string { return fmt.Sprintf("sort_desc(topk(15, %s))", expr) }

func perSecond(metric string, matchers ...string) string {
	return "rate(" + series(metric, matchers...) + "[$__rate_interval])"
}
