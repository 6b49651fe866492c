package main

import (
	"fmt"

	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
)

const (
	noOSFilter    = " The OS filter does not apply."
	onlyIncidents = `reason!~"outdated_client|outdated_os"`
	notKnown      = " Unknown while no exporter has fresh data."
)

// firstScreen answers whether anything is wrong, who it is, and whether the data
// can be trusted. It fits 1600 by 900, with Grafana's own bars.
func firstScreen() section {
	return section{lines: [][]panel{append(alarms(), trust()...), {incidents()}, devices()}}
}

func alarms() []panel {
	open := func(title, severity string) panel {
		expr := highest(series("slack_open_findings", byTeam, onlyIncidents, `severity="`+severity+`"`))
		return newPanel(title, "Open incidents of this severity."+notKnown+noOSFilter, alarm(colorOf(severityHues, severity)), now("", orAllClear(expr))).wide(2)
	}
	privileged := fmt.Sprintf("%s > 0\n  or (%s and on () %s)",
		highest(series("slack_open_findings_by_role", byTeam, onlyIncidents, `role=~"owner|admin"`)), vouched(), series("slack_directory_users"))
	byAge := func(ages string) string {
		return sumBy(newest("slack_active_sessions_by_client_age", `age=~"`+ages+`"`))
	}
	return []panel{
		open("Critical", "critical"), open("Warning", "warning"), open("Info", "info"),
		newPanel("Owners, admins", "Open incidents of owners and admins. Unknown without --collector.workspaces."+noOSFilter, alarm(bad), now("", privileged)),
		newPanel("Policy violations", "Findings that break a rule of the policy file."+notKnown, alarm(colorOf(severityHues, "warning")),
			now("", orAllClear(highest(series("slack_policy_violating_sessions", byTeam, byOS))))),
		newPanel("Clients current", "Of the sessions whose version can be compared, those within about three months of the fleet's reference."+noOSFilter,
			tile(fraction, from(0, "orange"), from(0.5, "yellow"), from(0.75, good)).Decimals(0),
			now("", fmt.Sprintf("(%s)\n  / %s", orZero(byAge("current")), byAge("current|behind|outdated")))),
	}
}

func trust() []panel {
	// Unlike the gauges, the counter stays when an old snapshot is withdrawn.
	age := fmt.Sprintf("time() - min(max by (team) (%s) > 0)\n  or time() - max(%s > 0)",
		listedAt("slack_sessions_opened_total"), series("slack_listing_last_success_timestamp_seconds"))
	return []panel{
		newPanel("Exporters", "Whether Prometheus can scrape them. One that is down counts whichever instance is chosen.",
			tile(plain).Mappings(words(word{"2", "All up", good}, word{"1", "Some down", "orange"}, word{"0", "All down", bad})),
			now("", fmt.Sprintf("min(%s)\n  + max(%[1]s)", scraped()))),
		newPanel("Listing", "The worst of the exporters that answer. The Exporter dashboard says which, and why.",
			tile(plain).Mappings(words(append(listingWords, word{"1", "OK", good}, word{"0", "Failing", bad})...)), now("", "min("+listingState()+")")),
		newPanel("Data age", "Time since the listing shown here ended. With several organisations, this is the oldest listing. The Listing panel shows when it is too old.",
			tile(seconds, from(0, neutral), from(2*3600, "orange"), from(6*3600, bad)).Decimals(0), now("", age)),
	}
}

func incidents() panel {
	// Replicas may differ in an incident's labels, so the one that saw it first speaks for it.
	expr := fmt.Sprintf("max by (finding, severity, reason, detail, os, role, url) (topk by (finding) (1, time() - %s))",
		series("slack_finding_first_seen_timestamp_seconds", byTeam))
	for rank, severity := range severityHues {
		expr = fmt.Sprintf(`label_replace(%s, "rank", "%d", "severity", %q)`, expr, rank, severity.pattern)
	}
	expr += "\n  or on () " + withLabel(withLabel(vouched()+" - 1", "severity", "none"), "reason", "No incident is open")
	view := rowsOf("first seen", []sortField{{"Value", false}, {"rank", false}}, "severity", "reason", "detail", "os", "role", "Value", "finding", "url").
		OverrideByName("first seen", properties{
			{Id: "unit", Value: seconds}, {Id: "decimals", Value: 0}, {Id: "displayName", Value: "age"}, {Id: "custom.align", Value: "left"},
			{Id: "mappings", Value: words(word{"-1", "-", neutral})},
		}).
		// With no page to link to, the exporter gives no url, and there is no such column.
		OverrideByName("evidence", properties{
			{Id: "mappings", Value: []dashboard.ValueMapping{byPattern("/^http.*/", dashboard.ValueMappingResult{Text: new("Who and where")})}},
			{Id: "links", Value: []link{{"Open the incident's page", "${__value.raw}", true}}},
		})
	return newPanel("Open incidents", "Sorted by severity, then newest first. It shows each incident that has its own alert. The newest others are added until their reason and severity has 20 in all. The links need --web.external-url and "+
		"--web.enable-sessions; without them, give the ID to the findings command."+noOSFilter, view, asRows(expr))
}

type link struct {
	Title  string `json:"title"`
	URL    string `json:"url"`
	NewTab bool   `json:"targetBlank"`
}

func devices() []panel {
	top := func(title, description, metric string, labels ...string) panel {
		return newPanel("Sessions by "+title, description, list(labels...), asRows(largest(sumBy(newest(metric, byOS), labels...), labels...)))
	}
	return []panel{
		top("team", "Slack often gives the organisation's ID here; then see Workspaces below.", "slack_active_sessions_by_client", "team").wide(5),
		top("OS", "As Slack spells it.", "slack_active_sessions_by_client", "os").wide(5),
		top("hardware", "Macs report Intel even on Apple silicon, and Android browsers report K.", "slack_active_sessions", "device_hardware").wide(6),
		top("client version", "The exporter infers the kind of client from the format of its version.", "slack_active_sessions_by_client_kind", "kind", "slack_client_version"),
	}
}
