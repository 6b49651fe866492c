package web

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"slack_session_exporter/internal/query"
	"slack_session_exporter/internal/snapshot"
)

// A sessionRow is a session as the pages' table shows it.
type sessionRow struct {
	*query.Row
	Page *frame
	// Now is nil when the session has not changed.
	Then, Now *deviceCell
	// Invalidate is the shell command that ends the session.
	Invalidate string
}

// An incidentRow is an incident as the pages show it.
type incidentRow struct {
	*query.Incident
	// Now is nil when the evidence is one device.
	Then, Now *deviceCell
}

type deviceCell struct{ Hardware, OS, OSVersion, ClientVersion, IP, Place value }

type value struct {
	Text    string
	Changed bool
}

func (cfg *Config) sessionRows(page *frame, sessions []*query.Row) (rows []sessionRow) {
	for _, s := range sessions {
		r := sessionRow{Row: s, Page: page, Then: newDeviceCell(s.Created, query.Device{}), Invalidate: cfg.invalidation(s.UserID, s.SessionID)}
		if s.Recent != (query.Device{}) {
			r.Now = newDeviceCell(s.Recent, s.Created)
		}
		rows = append(rows, r)
	}
	return rows
}

func newIncidentRow(i *query.Incident) incidentRow {
	r := incidentRow{Incident: i, Then: newDeviceCell(i.Evidence.From, query.Device{})}
	if i.Evidence.To != i.Evidence.From {
		r.Now = newDeviceCell(i.Evidence.To, i.Evidence.From)
	}
	return r
}

func newDeviceCell(d, before query.Device) *deviceCell {
	compare := func(text, was string) value { return value{text, snapshot.Changed(was, text)} }
	return &deviceCell{
		compare(d.Hardware, before.Hardware), compare(d.OS, before.OS), compare(d.OSVersion, before.OSVersion),
		compare(d.ClientVersion, before.ClientVersion), compare(d.IP, before.IP), compare(d.Place(), before.Place()),
	}
}

// invalidation sends no team_id, which Slack does not take beside a user_id.
func (cfg *Config) invalidation(userID string, sessionID uint64) string {
	if sessionID == 0 || userID == "" {
		return ""
	}
	form := url.Values{"user_id": {userID}, "session_id": {strconv.FormatUint(sessionID, 10)}}
	return fmt.Sprintf("curl -sS %s \\\n  -H \"Authorization: Bearer $SLACK_WRITE_TOKEN\" \\\n  -d %s", shellQuote(cfg.InvalidateURL), shellQuote(form.Encode()))
}

func shellQuote(s string) string { return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'" }
