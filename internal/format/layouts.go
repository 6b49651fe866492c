package format

import (
	"slices"
	"strconv"
	"time"

	"slack_session_exporter/internal/query"
)

// Sessions is the layout of sessions. A new column of the CSV goes last.
var Sessions = &Layout[query.Row]{
	Key: "sessions",
	csvHeading: slices.Concat([]string{"user_id", "team_id", "session_id", "os_family", "client", "client_kind", "findings"},
		deviceHeading("created_"), deviceHeading("recent_"), memberCSVHeading, prefixed("created_", placeFields), prefixed("recent_", placeFields),
		[]string{"created_flags", "recent_flags", "below_minimum"}),
	csv: func(r *query.Row) []string {
		return slices.Concat([]string{r.UserID, r.TeamID, number(r.SessionID), r.OSFamily, r.Client, r.Kind, findings(r)},
			deviceCells(r.Created), deviceCells(r.Recent), memberCSV(r.Member), placeCells(r.Created), placeCells(r.Recent), flagCells(r.Created, r.Recent),
			[]string{belowMinimum(r)})
	},
	tableHeading: []string{"USER", "SESSION", "TEAM", "CLIENT", "CREATED", "CREATED IP", "RECENT", "RECENT IP", "FINDINGS"},
	table: func(r *query.Row) []string {
		return append([]string{
			r.UserID, number(r.SessionID), r.TeamID, r.Kind, describe(r.Created), r.Created.Where(), describe(r.Recent), r.Recent.Where(),
			join("; ", findings(r), belowMinimum(r)),
		}, memberCells(r.Member)...)
	},
	screenHeading: []string{"FINDING", "WHAT CHANGED", "USER", "SESSION"},
	screen: func(r *query.Row) [][]line {
		var found []line
		for _, f := range r.Findings {
			found = append(found, line{join(" ", f.Severity, ifNew(f.New)), severityStyles[f.Severity]}, line{text: f.Reason}, line{f.Detail, quiet})
			if needs := f.Needs(); needs != "" {
				found = append(found, line{needs, quiet})
			}
		}
		for _, f := range r.Ignored {
			found = append(found, line{"ignored", quiet}, line{f.Reason, quiet}, line{f.Detail, quiet})
		}
		return [][]line{found, change(r.Created, r.Recent), who(r.UserID, r.Member), {{text: number(r.SessionID)}, {r.Kind, quiet}}}
	},
}

func findings(row *query.Row) string {
	var texts []string
	for _, f := range row.Findings {
		texts = append(texts, join(" ", ifNew(f.New), f.Reason, "("+f.Detail+")"))
	}
	for _, f := range row.Ignored {
		texts = append(texts, join(" ", "ignored", f.Reason, "("+f.Detail+")"))
	}
	return join(", ", texts...)
}

func belowMinimum(row *query.Row) string {
	texts := make([]string, len(row.Findings))
	for i, f := range row.Findings {
		texts[i] = f.Needs()
	}
	return join(", ", texts...)
}

// Incidents is the layout of incidents. A new column of the CSV goes last.
var Incidents = &Layout[query.Incident]{
	Key: "findings",
	csvHeading: slices.Concat(
		[]string{"id", "reason", "detail", "severity", "state", "new", "user_id", "team_id", "session_id", "first_seen", "last_seen"},
		deviceHeading("from_"), deviceHeading("to_"), memberCSVHeading, prefixed("from_", placeFields), prefixed("to_", placeFields),
		[]string{"from_flags", "to_flags"}),
	csv: func(i *query.Incident) []string {
		return slices.Concat([]string{
			i.ID, i.Reason, i.Detail, i.Severity, i.State, strconv.FormatBool(i.New), i.UserID, i.TeamID, number(i.SessionID),
			i.FirstSeen.Format(time.RFC3339), i.LastSeen.Format(time.RFC3339),
		}, deviceCells(i.Evidence.From), deviceCells(i.Evidence.To), memberCSV(i.Member), placeCells(i.Evidence.From), placeCells(i.Evidence.To),
			flagCells(i.Evidence.From, i.Evidence.To))
	},
	tableHeading: []string{"ID", "SEVERITY", "STATE", "REASON", "DETAIL", "USER", "SESSION", "FROM", "FROM IP", "TO", "TO IP", "FIRST SEEN", "LAST SEEN"},
	table: func(i *query.Incident) []string {
		from, to := i.Evidence.From, i.Evidence.To
		return append([]string{
			i.ID, i.Severity, join(",", i.State, ifNew(i.New)), i.Reason, i.Detail, i.UserID, number(i.SessionID),
			describe(from), from.Where(), describe(to), to.Where(), i.FirstSeen.Format(time.RFC3339), i.LastSeen.Format(time.RFC3339),
		}, memberCells(i.Member)...)
	},
	screenHeading: []string{"FINDING", "WHAT CHANGED", "USER", "ID, FIRST SEEN"},
	screen: func(i *query.Incident) [][]line {
		return [][]line{
			{{join(" ", i.Severity, ifNew(i.New)), severityStyles[i.Severity]}, {text: i.Reason}, {i.Detail, quiet}},
			change(i.Evidence.From, i.Evidence.To),
			append(who(i.UserID, i.Member), line{number(i.SessionID), quiet}),
			{{text: i.ID}, {i.FirstSeen.Format("Jan 02 15:04Z"), quiet}, {i.State, quiet}},
		}
	},
}

// Timeline returns one line for each sighting of an incident. The lines hold text from Slack.
func Timeline(i *query.Incident) (lines []string) {
	for _, s := range i.Sightings {
		when, verdict := s.FirstSeen.Format(time.RFC3339), s.Severity
		if s.LastSeen.After(s.FirstSeen) {
			when += " to " + s.LastSeen.Format(time.RFC3339)
		}
		if s.Ignored {
			verdict = "ignored"
		}
		lines = append(lines, "  "+join(": ", when, join(" ", verdict, "("+s.Detail+")"), join(" at ", describe(s.Device), s.Device.Where())))
	}
	return lines
}
