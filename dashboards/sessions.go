package main

import (
	"fmt"

	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
)

func sessionsBoard() board {
	return board{
		uid: "slack-sessions", title: "Slack / Sessions", since: "30m",
		description: "Who is signed in to Slack from what, and what is unusual. Replicas of an exporter count once.",
		filters: []*dashboard.QueryVariableBuilder{
			variable("team", "Team", series("slack_sessions_opened_total")),
			variable("os", "OS", series("slack_active_sessions_by_client", byTeam)),
		},
		sections: []section{firstScreen(), fleet(), trends(), findings(), releases(), systems(), activity(), workspaces()},
	}
}

// A kind's release is the start of its version that the pattern captures.
type kind struct{ name, title, release string }

const major, minor = `([^.]*).*`, `([^.]*[.]?[^.]*).*`

var kinds = []kind{
	{"desktop", "Desktop app", minor}, {"ios_app", "iOS app", minor}, {"android_app", "Android app", minor},
	{"chromium", "Chrome, Edge, Opera", major}, {"firefox", "Firefox", major}, {"safari", "Safari", major},
}

func fleet() section {
	var ages []panel
	for _, k := range kinds {
		p := newPanel(k.title, "Sessions within about three months of the reference, further behind, and over a year behind or under the policy's minimum. "+
			"Unknown while too few users have this kind."+noOSFilter, bars()).colored(ageHues)
		of := func(ages string) string {
			return sumBy(newest("slack_active_sessions_by_client_age", `kind="`+k.name+`"`, `age=~"`+ages+`"`))
		}
		for _, age := range ageHues {
			p.queries = append(p.queries, now(age.pattern, fmt.Sprintf("%s\n  or 0 * %s", of(age.pattern), of("current|behind|outdated"))))
		}
		ages = append(ages, p)
	}
	return section{title: "Is the fleet up to date?", lines: [][]panel{ages, {
		newPanel("Reference versions", "The release that each kind of client is compared with: the median of the users' newest releases.",
			rowsOf("", []sortField{{"kind", false}}, "kind", "version"), asRows("group by (kind, version) ("+series("slack_reference_client_info")+")")).wide(6),
		newPanel("Sessions by client age", "Idle sessions keep the version that they last had."+noOSFilter, stacked(),
			overTime("{{age}}", sumBy(newest("slack_active_sessions_by_client_age", `age!="unknown"`), "age"))).colored(ageHues),
		newPanel("Sessions by country", "By each session's last IP. Unknown without --geoip.database."+noOSFilter, list("country"),
			asRows(sumBy(newest("slack_active_sessions_by_country"), "country"))).wide(6),
	}}}
}

func trends() section {
	open := highest(series("slack_open_findings", byTeam, onlyIncidents), "reason")
	return section{title: "Over time", lines: [][]panel{{
		newPanel("Open incidents by reason", "A gap means that no exporter had a listing to serve."+noOSFilter, stacked(), overTime("{{reason}}", open)).colored(reasonHues),
		newPanel("Sessions by OS over time", "A gap means that no exporter had a listing to serve.", stacked(),
			overTime("{{os}}", sumBy(newest("slack_active_sessions_by_client", byOS), "os"))).colored(familyHues),
	}}}
}

func findings() section {
	const whose = " The exporter's /sessions page or its sessions command says whose they are."
	columns := []string{"reason", "os", "detail"}
	byValue := func(metric string) string {
		return orSays(highest(series(metric, byTeam, byOS), columns...), "reason", "None")
	}
	return section{title: "Findings by value, with outdated clients and systems", lookUp: true, lines: [][]panel{{
		newPanel("New findings", "The detail is the offending value."+whose, list(columns...), asRows(byValue("slack_new_unusual_sessions"))),
		newPanel("All findings", "This includes old findings, of which every organisation has some."+whose, list(columns...), asRows(byValue("slack_unusual_sessions"))),
	}}}
}

func releases() section {
	var panels []panel
	for _, k := range kinds {
		expr := fmt.Sprintf(`label_replace(%s, "release", "$1", "slack_client_version", %q)`,
			newest("slack_active_sessions_by_client_kind", byOS, `kind="`+k.name+`"`), k.release)
		panels = append(panels, newPanel(k.title+" by release", "The number of sessions. All builds of one release count together.", stacked(), overTime("{{release}}", sumBy(expr, "release"))))
	}
	return section{title: "Releases", lookUp: true, lines: [][]panel{panels[:3], panels[3:]}}
}

func systems() section {
	versions := func(title, client string) panel {
		return newPanel(title, "Browsers are left out, since they freeze the OS version that they report.", list("os", "os_version"),
			asRows(sumBy(newest("slack_active_sessions_by_os_version", byOS, `client="`+client+`"`), "os", "os_version")))
	}
	return section{title: "Systems and hardware", lookUp: true, lines: [][]panel{{
		versions("Desktop systems", "desktop"), versions("Mobile systems", "mobile"),
		newPanel("All hardware", "As Slack gives it.", list("device_hardware"), asRows(sumBy(newest("slack_active_sessions", byOS), "device_hardware"))),
	}}}
}

func activity() section {
	return section{title: "Activity", lookUp: true, lines: [][]panel{{
		newPanel("Sessions and users", "A user counts once for each team that they have a session in. The OS filter applies to the sessions.", lines(count),
			overTime("sessions", orZero(sumBy(newest("slack_active_sessions_by_client", byOS)))), overTime("users", orZero(sumBy(newest("slack_signed_in_users"))))),
		newPanel("Sign-ins and sign-outs in the last hour", "Found by comparing listings, so a session that came and went between two is missed."+noOSFilter, lines(count),
			overTime("sign-ins", highest(lastHour("slack_sessions_opened_total", byTeam))), overTime("sign-outs", highest(lastHour("slack_sessions_closed_total", byTeam)))),
	}, {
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
	return section{title: "Workspaces (with --collector.workspaces)", lookUp: true, lines: [][]panel{{
		newPanel("Sessions by workspace", "All workspaces."+note, list("name"), asRows(named(sessions, "name"))),
		newPanel("Findings by workspace and role", "All open findings, new and old."+note+noOSFilter,
			list("name", "role", "reason"), asRows(named(unusual, "name", "role", "reason"))),
	}}}
}
