package main

import (
	"fmt"

	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
)

const noOSFilter = " The OS filter does not apply."

func sessionsBoard() board {
	return board{
		uid: "slack-sessions", title: "Slack / Sessions", since: "7d",
		description: "Who is signed in to Slack from what, and what is unusual. Replicas of an exporter count once.",
		filters: []*dashboard.QueryVariableBuilder{
			variable("team", "Team", series("slack_signed_in_users")),
			variable("os", "OS", series("slack_active_sessions_by_client", byTeam)),
		},
		sections: []section{headlines(), findings(), devices(), adoption(), systems(), activity(), workspaces()},
	}
}

func headlines() section {
	// Unlike the gauges, the counter stays when an old snapshot is withdrawn.
	age := fmt.Sprintf("time() - min(max by (team) (%s) > 0)\n  or time() - max(%s > 0)",
		listedAt("slack_sessions_opened_total"), series("slack_listing_last_success_timestamp_seconds"))
	return section{"Now", [][]panel{{
		newPanel("Active sessions", "As of the last complete listing. No data means that there is none, not that nobody is signed in.",
			number(count), now("", orZero(sumBy(newest("slack_active_sessions_by_client", byOS))))),
		newPanel("Signed-in users", "Users with a session, once for each team that they have one in."+noOSFilter,
			number(count), now("", orZero(sumBy(newest("slack_signed_in_users"))))),
		newPanel("Findings", "Unusual sessions, once for each reason. Every organisation has a standing tail of them.",
			number(count), now("", orZero(highest(series("slack_unusual_sessions", byTeam, byOS))))),
		newPanel("New findings", "Findings on sessions that appeared or changed within --findings.new-for.",
			number(count, from(0, "green"), from(1, "orange")), now("", orZero(highest(series("slack_new_unusual_sessions", byTeam, byOS))))),
		newPanel("Data age", "Time since the listing shown here ended; of several organisations, the oldest. Up to --cache.ttl plus one listing is normal.",
			number(seconds, from(2*3600, "orange"), from(6*3600, "red")), now("", age)),
		newPanel("Listings", "Failing if the last listing of any chosen exporter failed. The Exporter dashboard says why.",
			health(), now("", "min("+series("slack_up")+")")),
	}}}
}

func findings() section {
	const whose = " The exporter's /sessions page or its sessions command says whose they are."
	columns := []string{"reason", "os", "detail"}
	all, fresh := series("slack_unusual_sessions", byTeam, byOS), series("slack_new_unusual_sessions", byTeam, byOS)
	return section{"Findings", [][]panel{{
		newPanel("New findings by value", "What the alerts look at. The detail is the offending value."+whose,
			list(columns...), asRows(highest(fresh, columns...))),
		newPanel("All findings by value", "New and standing findings."+whose,
			list(columns...), asRows(highest(all, columns...))),
	}, {
		newPanel("New findings by reason", "A finding stays new for --findings.new-for.",
			stacked(), overTime("{{reason}}", highest(fresh, "reason"))),
		newPanel("All findings by reason", "Outdated clients grow in steps, as the fleet leaves idle sessions behind.",
			stacked(), overTime("{{reason}}", highest(all, "reason"))),
	}}}
}

func devices() section {
	top := func(title, description, metric, label string) panel {
		return newPanel(title, description+" The 15 largest.", bars(), asRows(ranked(sumBy(newest(metric, byOS), label))))
	}
	return section{"Sessions", [][]panel{{
		top("By team", "Slack often gives the organisation's ID here; then see Workspaces below.", "slack_active_sessions_by_client", "team"),
		top("By OS", "As Slack spells it.", "slack_active_sessions_by_client", "os"),
		top("By hardware", "Macs say Intel on Apple silicon too, and Android browsers say K.", "slack_active_sessions", "device_hardware"),
		top("By client kind", "Told from the OS and the shape of the version.", "slack_active_sessions_by_client_kind", "kind"),
	}, {
		newPanel("Sessions by OS over time", "A gap is a time with no snapshot.",
			stacked(), overTime("{{os}}", sumBy(newest("slack_active_sessions_by_client", byOS), "os"))),
	}}}
}

func adoption() section {
	const major, minor = `([^.]*).*`, `([^.]*[.]?[^.]*).*`
	versions := func(title, kind, release string) panel {
		expr := fmt.Sprintf(`label_replace(%s, "release", "$1", "slack_client_version", %q)`,
			newest("slack_active_sessions_by_client_kind", byOS, `kind="`+kind+`"`), release)
		return newPanel(title, "Sessions by release, with its builds together. Idle sessions keep the version that they last had.",
			stacked(), overTime("{{release}}", sumBy(expr, "release")))
	}
	return section{"Version adoption", [][]panel{
		{versions("Desktop app", "desktop", minor), versions("iOS app", "ios_app", minor), versions("Android app", "android_app", minor)},
		{versions("Chrome, Edge and Opera", "chromium", major), versions("Firefox", "firefox", major), versions("Safari", "safari", major)},
	}}
}

func systems() section {
	versions := func(title, client string) panel {
		return newPanel(title, "Browsers are left out, since they freeze the OS version that they report.", list("os", "os_version"),
			asRows(sumBy(newest("slack_active_sessions_by_os_version", byOS, `client="`+client+`"`), "os", "os_version")))
	}
	return section{"OS versions of the apps", [][]panel{{versions("Desktop systems", "desktop"), versions("Mobile systems", "mobile")}}}
}

func activity() section {
	hourly := func(metric string) string { return "3600 * " + highest(perSecond(metric, byTeam)) }
	return section{"Activity", [][]panel{{
		newPanel("Sign-ins and sign-outs an hour", "Found by comparing listings, so a session that came and went between two is missed."+noOSFilter,
			lines(rate).Interval("15m"),
			overTime("sign-ins", hourly("slack_sessions_opened_total")), overTime("sign-outs", hourly("slack_sessions_closed_total"))),
		newPanel("Sessions changed since they began", "By the field that differs between created and recent."+noOSFilter,
			lines(count), overTime("{{field}}", sumBy(newest("slack_changed_sessions"), "field"))),
		newPanel("Most sessions of one user", "A steady climb suggests a script that signs in again and again."+noOSFilter,
			lines(count), overTime("sessions", "max("+newest("slack_user_sessions_max")+")")),
	}}}
}

func workspaces() section {
	const note = " A session counts once in each workspace of its user."
	// A workspace goes by its name where that is known, and else by its ID.
	named := func(expr string, labels ...string) string {
		names := fmt.Sprintf("topk by (workspace) (1, max by (workspace, name) (%s))", series("slack_workspace_info"))
		return sumBy(fmt.Sprintf("%s * on (workspace) group_left (name) %s\n  or on (workspace) label_replace(%[1]s, \"name\", \"$1\", \"workspace\", \"(.*)\")",
			expr, names), labels...)
	}
	sessions := highest(series("slack_workspace_sessions", byTeam, byOS), "workspace")
	unusual := highest(series("slack_workspace_unusual_sessions", byTeam), "workspace", "role", "reason")
	return section{"Workspaces (with --collector.workspaces)", [][]panel{{
		newPanel("By workspace", "The 15 largest."+note, bars(), asRows(ranked(named(sessions, "name")))),
		newPanel("Findings by workspace and role", "New and standing findings."+note+noOSFilter,
			list("name", "role", "reason"), asRows(named(unusual, "name", "role", "reason"))),
	}}}
}
