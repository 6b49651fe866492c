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
	// servers are the usual labels of two Prometheus servers whose series are not deduplicated.
	servers = "prometheus_replica, replica"
	// source is one exporter, as one Prometheus server sees it.
	source = "job, instance, " + servers
)

func series(metric string, matchers ...string) string {
	return metric + "{" + strings.Join(append([]string{targets}, matchers...), ", ") + "}"
}

// listedAt is when each exporter last listed each team that metric names.
func listedAt(metric string) string {
	return fmt.Sprintf("0 * %s + on (%s) group_left () max by (%[2]s) (%s)",
		series(metric, byTeam), source, series("slack_listing_last_success_timestamp_seconds"))
}

// newest keeps, for each team, the series of the replica that listed it last.
// A mix of replicas would count twice a session that changed between their listings.
func newest(metric string, matchers ...string) string {
	return fmt.Sprintf("%s\n  and on (%s, team) topk by (team) (1, %s)",
		series(metric, append([]string{byTeam}, matchers...)...), source, listedAt("slack_signed_in_users"))
}

func sumBy(expr string, labels ...string) string {
	return fmt.Sprintf("sum by (%s) (%s)", strings.Join(labels, ", "), expr)
}

// highest takes, for each team, the replica that counts the most, as the alerts
// do: a replica knows what is new only since its own first listing.
func highest(expr string, labels ...string) string {
	perTeam := slices.Concat([]string{"team"}, labels)
	perReplica := slices.Concat([]string{source}, perTeam)
	return sumBy(fmt.Sprintf("max by (%s) (%s)", strings.Join(perTeam, ", "), sumBy(expr, perReplica...)), labels...)
}

// byInstance sums for each exporter. Of two Prometheus servers, it takes the one that counts more.
func byInstance(expr string, labels ...string) string {
	kept := strings.Join(append([]string{"instance"}, labels...), ", ")
	return fmt.Sprintf("max by (%s) (%s)", kept, sumBy(expr, kept, servers))
}

func snapshots() string { return series("slack_listing_sessions") }

// orZero gives 0 for nothing only while there is a snapshot to vouch for it.
func orZero(expr string) string { return fmt.Sprintf("%s\n  or 0 * sum(%s)", expr, snapshots()) }

// vouched is 0 while some exporter has a snapshot that is not stale.
func vouched() string {
	return fmt.Sprintf("0 * sum(%s unless on (job, instance) %s == 1)", snapshots(), series("slack_problem", `problem="data_stale"`))
}

// orAllClear is like orZero for bad news, of which stale data cannot say that there is none.
func orAllClear(expr string) string { return fmt.Sprintf("%s > 0\n  or %s", expr, vouched()) }

// orSays gives a table with no rows one that has a text in a column, unless the data is stale.
func orSays(expr, column, text string) string {
	return expr + "\n  or on () " + withLabel(vouched(), column, text)
}

// scraped is up for each exporter. The variables know only those that answered within the dashboard's
// range, so the job's dead ones are added. If none answered, no job is known, and any job's are.
func scraped() string {
	const isExporter = `(present_over_time(slack_up[1d]) or up{job=~".*slack.session.*"})`
	return fmt.Sprintf(`max by (instance) (%s
  or (up{job=~"$job"} == 0 and %s)
  or on () (up == 0 and %[2]s))`, series("up"), isExporter)
}

// largest fills a table of the usual height, which has room for six rows: the
// five largest, and then the rest in one.
func largest(expr string, columns ...string) string {
	rest := fmt.Sprintf("sum(%s) - sum(topk(5, %[1]s)) > 0", expr)
	for i, column := range columns {
		rest = withLabel(rest, column, []string{"all the rest", "-"}[min(i, 1)])
	}
	return withLabel("topk(5, "+expr+")", "rank", "0") + "\n  or " + withLabel(rest, "rank", "1")
}

func withLabel(expr, label, value string) string {
	return fmt.Sprintf(`label_replace(%s, %q, %q, "", "")`, expr, label, value)
}

func lastHour(metric string, matchers ...string) string {
	return "round(increase(" + series(metric, matchers...) + "[1h]))"
}

func perSecond(metric string, matchers ...string) string {
	return "rate(" + series(metric, matchers...) + "[$__rate_interval])"
}
