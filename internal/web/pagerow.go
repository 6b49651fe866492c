package web

import (
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/query"
)

// A pageRow is a session as the page's table shows it.
type pageRow struct {
	*query.Row
	// Now is nil when the session has not changed.
	Then, Now *deviceCell
	// Invalidate is the shell command that ends the session.
	Invalidate string
}

type deviceCell struct{ Hardware, OS, OSVersion, ClientVersion, IP value }

type value struct {
	Text    string
	Changed bool
}

func newPageRow(row *query.Row, invalidateURL string) pageRow {
	r := pageRow{Row: row, Then: newDeviceCell(row.Created, query.Device{})}
	if row.Recent != (query.Device{}) {
		r.Now = newDeviceCell(row.Recent, row.Created)
	}
	if row.SessionID != 0 && row.UserID != "" {
		form := url.Values{"user_id": {row.UserID}, "session_id": {strconv.FormatUint(row.SessionID, 10)}}
		if row.TeamID != "" {
			form.Set("team_id", row.TeamID)
		}
		r.Invalidate = fmt.Sprintf("curl -sS %s \\\n  -H \"Authorization: Bearer $SLACK_WRITE_TOKEN\" \\\n  -d %s", shellQuote(invalidateURL), shellQuote(form.Encode()))
	}
	return r
}

func newDeviceCell(d, before query.Device) *deviceCell {
	compare := func(text, was string) value { return value{text, inventory.Changed(was, text)} }
	return &deviceCell{
		compare(d.Hardware, before.Hardware), compare(d.OS, before.OS), compare(d.OSVersion, before.OSVersion),
		compare(d.ClientVersion, before.ClientVersion), compare(d.IP, before.IP),
	}
}

func shellQuote(s string) string { return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'" }
