package web

import (
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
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
			"admin.users.session.invalidate", "-d &#39;session_id=1&amp;user_id=U1&#39;", `href="api/v1/sessions?bom=true&amp;format=csv&amp;reason=os_changed"`,
		).lacks("<mark>143", "<mark>192", "U2", "<script", slacksim.Token)
		if h := page.Header(); !strings.HasPrefix(h.Get("Content-Security-Policy"), "default-src 'none'; ") || h.Get("Cache-Control") != "no-store" {
			t.Errorf("headers: %v", h)
		}
		if csv := s.get(SessionsAPI+"?bom=true&format=csv", http.StatusOK).Body.String(); csv != "\ufeff"+s.get(SessionsAPI+"?format=csv", http.StatusOK).Body.String() {
			t.Errorf("the page's download is %q", csv)
		}
		s.get("/sessions?limit=2&offset=2", http.StatusOK).has("3 to 4 of 5", `href="?limit=2" rel="prev"`, `&amp;limit=2&amp;offset=4" rel="next"`)
		s.get("/sessions?limit=2&offset=50", http.StatusOK).has("5 to 5 of 5").lacks(`rel="next"`)
	})
}

func TestPageTellsItsStatesApart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const listing, trouble, nobody, table = `id="listing"`, `id="trouble"`, "Nobody is signed in", "<table"
		s := newSite(t, slacksim.Data{})
		s.sim.SetFaults(slacksim.Script(slacksim.Hang))
		s.get(sessionsPath, http.StatusOK).has(listing, `http-equiv="refresh"`).lacks(trouble, nobody, table)
		s.get(SessionsAPI, http.StatusServiceUnavailable).has("is running")

		simtest.Advance(time.Minute)
		s.get(sessionsPath, http.StatusOK).has(nobody).lacks(listing, trouble, table, `http-equiv="refresh"`)

		s.sim.SetData(fiveSessions())
		simtest.Advance(5 * time.Minute)
		s.get(sessionsPath+"?os=haiku", http.StatusOK).has("No session matches").lacks(nobody, table)

		s.sim.SetToken("xoxp-0-another")
		simtest.Advance(5 * time.Minute)
		s.get(sessionsPath, http.StatusOK).has(trouble, "token_revoked", "may be out of date", table)
		simtest.Advance(time.Hour)
		s.get(sessionsPath, http.StatusOK).has(trouble, "does not mean that nobody").lacks(listing, nobody, table)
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
		for _, page := range []string{sessionsPath, findingsPath + "/" + s.incidentID()} {
			s.get(page, http.StatusOK).has("&lt;script&gt;", "user_id=%27%24%28id%29").lacks("<script", "\u202e")
		}
		s.get(findingsPath, http.StatusOK).has("&lt;script&gt;").lacks("<script", "\u202e")
		s.get(findingsPath+"/"+url.PathEscape(text), http.StatusNotFound).lacks("<script")
		s.get(sessionsPath+"?team="+url.QueryEscape(text+"x"), http.StatusOK).lacks("<script")
		s.get(sessionsPath+"?reason="+url.QueryEscape(text), http.StatusBadRequest).lacks("<script")
	})
}

// incidentID is that of the most urgent one.
func (s *site) incidentID() string {
	return regexp.MustCompile(`href="findings/(\w+)"`).FindStringSubmatch(s.get(findingsPath, http.StatusOK).Body.String())[1]
}

func TestAnIncidentsPageHasAllThatAResponderNeeds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		data := fiveSessions()
		data.Sessions[0].Recent.IP = "192.0.2.16"
		s := newSite(t, data)
		s.inv.Complete(t.Context())
		id := s.incidentID()
		data.Sessions = slices.Clone(data.Sessions)
		data.Sessions[0].Recent = data.Sessions[0].Created
		s.next(data)
		page := findingsPath + "/" + id
		s.get(page+".", http.StatusOK).has(
			"A session of Simulated User 1 that was on OS X was then used on Windows, at another IP address.", "still signed in",
			"<mark>192.0.2.16<", "US, AS64498 Simulated Cable", "26.09.20", "session_id=1&amp;user_id=U1", "- {finding: "+id+", client: chromium, network: 192.0.2.0/24, note:",
			`href="./../sessions?user=U1"`,
		).lacks("team_id", "U2")
		data.Sessions = data.Sessions[1:]
		s.next(data)
		s.get(page, http.StatusOK).has("The last listing lacks the session", "session_id=1&")
		s.next(data)
		s.get(page, http.StatusOK).has("The session is gone", "192.0.2.16").lacks("session_id=1&", "end the session")
		s.get(findingsPath, http.StatusOK).has("1 to 1 of 1", "client_downgraded").lacks(id)
		s.get(findingsPath+"?state=ended&state=cleared", http.StatusOK).has(id, `cleared" aria-current`)
		s.get(findingsPath+"?severity=critical", http.StatusOK).has("No incident matches")
		s.get(findingsPath+"?reason=outdated_client", http.StatusBadRequest).has("filter the sessions")
		s.get(findingsPath+"/aaaaaaaaaa", http.StatusNotFound).has("knows no incident")
	})
}

func TestNoFindingsPageSaysAllIsWellBeforeAListing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, slacksim.Data{})
		s.sim.SetToken("xoxp-0-another")
		s.get(findingsPath, http.StatusOK).has("token_revoked").lacks("No incident")
		s.get(findingsPath+"/aaaaaaaaaa", http.StatusServiceUnavailable).lacks("knows no incident")
		s.get(FindingsAPI, http.StatusServiceUnavailable)
	})
}

func TestASlashAfterAPageLeadsToIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, fiveSessions())
		for target, want := range map[string]string{"/findings/": "../findings", "/sessions/?os=ios": "../sessions?os=ios", "/findings/abc/": "../abc"} {
			if got := s.get(target, http.StatusFound).Header().Get("Location"); got != want {
				t.Errorf("%s leads to %s", target, got)
			}
		}
	})
}

func TestThePagesSayWhichFlagsTheyLack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		bare, named := newSite(t, slacksim.Data{Sessions: fiveSessions().Sessions}), newSite(t, fiveSessions())
		incident := findingsPath + "/" + bare.incidentID()
		for _, page := range []string{sessionsPath, findingsPath, incident} {
			bare.get(page, http.StatusOK).has("--collector.workspaces")
			named.get(page, http.StatusOK).lacks("--collector.workspaces")
		}
		bare.get(incident, http.StatusOK).has("restart it with <code>--policy.file").lacks("SIGHUP")
		bare.get(sessionsPath+"?user=Will", http.StatusOK).has("found only by their ID")
	})
}
