package web

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/slacksim"
	"slack_session_exporter/internal/slacksim/simtest"
	"slack_session_exporter/slackapi"
)

func TestPageShowsWhoWhatChangedAndHowToEndIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, fiveSessions())
		s.inv.Complete(t.Context())
		simtest.Advance(90 * time.Second)
		page := s.get("/sessions?reason=os_changed", http.StatusOK).has(
			"1m30s ago", "1 to 1 of 1", `href="?reason=os_changed" aria-current="page"`, "<option selected>os_changed</option>",
			"Simulated User 1", "user1@example.com", ">owner<", "T1, Sales", "<mark>Windows<",
			"admin.users.session.invalidate", "session_id=1&amp;team_id=E1&amp;user_id=U1", `href="api/v1/sessions?format=csv&amp;reason=os_changed"`,
		).lacks("<mark>143", "<mark>192", "U2", "<script", slacksim.Token)
		if h := page.Header(); !strings.HasPrefix(h.Get("Content-Security-Policy"), "default-src 'none'; ") || h.Get("Cache-Control") != "no-store" {
			t.Errorf("headers: %v", h)
		}
		s.get("/sessions?limit=2&offset=2", http.StatusOK).has("3 to 4 of 5", `href="?limit=2" rel="prev"`, `href="?limit=2&amp;offset=4" rel="next"`)
		s.get("/sessions?limit=2&offset=50", http.StatusOK).has("5 to 5 of 5").lacks(`rel="next"`)
	})
}

func TestPageTellsItsStatesApart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const listing, trouble, nobody, table = `id="listing"`, `id="trouble"`, "Nobody is signed in", "<table"
		s := newSite(t, slacksim.Data{})
		s.sim.SetFaults(slacksim.Script(slacksim.Hang))
		s.get(pagePath, http.StatusOK).has(listing, `http-equiv="refresh"`).lacks(trouble, nobody, table)
		s.get(APIPath, http.StatusServiceUnavailable).has("is running")

		simtest.Advance(time.Minute)
		s.get(pagePath, http.StatusOK).has(nobody).lacks(listing, trouble, table, `http-equiv="refresh"`)

		s.sim.SetData(fiveSessions())
		simtest.Advance(5 * time.Minute)
		s.get(pagePath+"?os=haiku", http.StatusOK).has("No session matches").lacks(nobody, table)

		s.sim.SetToken("xoxp-0-another")
		simtest.Advance(5 * time.Minute)
		s.get(pagePath, http.StatusOK).has(trouble, "token_revoked", "may be out of date", table)
		simtest.Advance(time.Hour)
		s.get(pagePath, http.StatusOK).has(trouble, "does not mean that nobody").lacks(listing, nobody, table)
	})
}

func TestTextFromSlackStaysTextOnThePage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const text = `'$(id)"></textarea><script>` + "\u202e"
		d := slackapi.Device{Hardware: text, OS: text, OSVersion: text, ClientVersion: text, IP: text}
		s := newSite(t, slacksim.Data{
			Sessions: []slackapi.Session{{UserID: text, TeamID: text, SessionID: 1, Created: slackapi.Device{OS: "iOS"}, Recent: d}},
			Users:    []slackapi.User{{ID: text, FullName: text, Email: text, Workspaces: []string{text}}},
		})
		s.inv.Complete(t.Context())
		s.get(pagePath, http.StatusOK).has("&lt;script&gt;", "user_id=%27%24%28id%29").lacks("<script", "\u202e")
		s.get(pagePath+"?team="+url.QueryEscape(text+"x"), http.StatusOK).lacks("<script")
		s.get(pagePath+"?reason="+url.QueryEscape(text), http.StatusBadRequest).lacks("<script")
	})
}
