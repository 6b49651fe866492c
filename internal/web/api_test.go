package web

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/query"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

func (s *site) list(params string) (header query.Header, ids []uint64) {
	s.t.Helper()
	var reply struct {
		query.Header
		Sessions []query.Row
	}
	if err := json.Unmarshal(s.get(SessionsAPI+params, http.StatusOK).Body.Bytes(), &reply); err != nil {
		s.t.Fatal(err)
	}
	for _, row := range reply.Sessions {
		ids = append(ids, row.SessionID)
	}
	return reply.Header, ids
}

func TestFilters(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		before := fiveSessions()
		before.Sessions = before.Sessions[1:]
		s := newSite(t, before)
		s.inv.Complete(t.Context())
		s.sim.SetData(fiveSessions())
		simtest.Advance(5 * time.Minute)

		for params, want := range map[string]string{
			"": "[1 2 3 4 5]", "reason=&os=&user=": "[1 2 3 4 5]", "new=true": "[1]", "os=macos&os=iOS": "[2 3 4]",
		} {
			if header, ids := s.list("?" + params); fmt.Sprint(ids) != want || header.Total != len(ids) {
				t.Errorf("?%s gives %v of %d, want %s", params, ids, header.Total, want)
			}
		}
		if header, _ := s.list("?team=T1"); len(header.Notes) != 1 || !strings.Contains(header.Notes[0], "organisation's ID") {
			t.Errorf("a workspace given as the team draws no hint: %q", header.Notes)
		}
		if n := len(s.sim.Requests(slackapi.MethodSessions)); n != 2 {
			t.Errorf("%d requests to Slack for two listings", n)
		}
	})
}

func TestPagesAddUpToTheList(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, slacksim.Data{Sessions: slacksim.NewOrg(1, 300).Sessions()})
		_, whole := s.list("?client=desktop&limit=0")
		var paged []uint64
		pages := 0
		for next := "?client=desktop"; next != ""; pages++ {
			header, ids := s.list(next)
			paged, next = append(paged, ids...), header.Next
		}
		if pages != 3 || !slices.Equal(paged, whole) {
			t.Errorf("%d pages hold %d of %d sessions", pages, len(paged), len(whole))
		}
		if lines := strings.Count(s.get(SessionsAPI+"?client=desktop&format=csv", http.StatusOK).Body.String(), "\n"); lines != len(whole)+1 {
			t.Errorf("the CSV has %d lines for %d sessions", lines, len(whole))
		}
	})
}

func TestARequestThatCannotBeMetIsNeverAnEmptyList(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, slacksim.Data{Sessions: fiveSessions().Sessions})
		for params, want := range map[string]string{
			"resaon=rare_os": "no filter", "reason=rare": "rare_os", "client=tv": "desktop", "unusual=maybe": "true or false",
			"limit=-1": "whole number", "offset=99999999999": "whole number", "format=xml": "json or csv", "os=%zz": "cannot be read",
			"role=owner": "--collector.workspaces", "user=a@example.com": "--collector.workspaces", "user=Jane+Doe": "--collector.workspaces",
			"client-version=4.46.*": "its first numbers", "client-version=%3C4.40": "its first numbers", "client-version=4.5,4.x": "its first numbers",
		} {
			s.get(SessionsAPI+"?"+params, http.StatusBadRequest).has(`"error":`, want)
			s.get(sessionsPath+"?"+params, http.StatusBadRequest).has(`id="problem"`, want).lacks(`id="empty"`, "<table")
		}

		s.sim.SetToken("xoxp-0-another")
		simtest.Advance(5 * time.Minute)
		if header, ids := s.list(""); header.SlackUp || len(ids) != 5 {
			t.Errorf("in an outage: %+v with %v", header, ids)
		}
		simtest.Advance(time.Hour)
		s.get(SessionsAPI, http.StatusServiceUnavailable).has("token_revoked")
		s.get(FindingsAPI+"?user=U999", http.StatusServiceUnavailable).has("token_revoked")
		s.get(FindingsAPI, http.StatusOK).has("older than --cache.max-age")
	})
}

func BenchmarkAMillionSessions(b *testing.B) {
	s := newSite(b, slacksim.Data{Sessions: slacksim.NewOrg(1, 420_000).Sessions()[:1_000_000]})
	s.inv.Complete(b.Context())
	for _, target := range []string{sessionsPath, sessionsPath + "?reason=outdated_client&os=ios", SessionsAPI + "?user=U0", SessionsAPI + "?offset=999000"} {
		b.Run(target[1:], func(b *testing.B) {
			for b.Loop() {
				s.get(target, http.StatusOK)
			}
		})
	}
}

func TestTheFindingsAPIKeepsTheEvidenceOfAnIncidentThatEnded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		data := fiveSessions()
		data.Sessions[0].Recent.IP = "192.0.2.16"
		s := newSite(t, data)
		s.inv.Complete(t.Context())
		id := s.incidentID()
		s.get(SessionsAPI+"?user=U1", http.StatusOK).has(`"id":"` + id + `","severity":"critical"`)
		data.Sessions = data.Sessions[1:]
		s.next(data)
		s.next(data)
		s.get(FindingsAPI+"?id="+id, http.StatusOK).has(`"total":1,`, `"findings":[{"id":"`+id+`","reason":"os_changed","detail":"macos -> windows",`+
			`"severity":"critical","state":"ended","new":false,"violates_policy":false,"user_id":"U1","team_id":"E1","session_id":1,`+
			`"first_seen":"2000-01-01T00:00:00Z","last_seen":"2000-01-01T00:00:00Z","closed_at":"2000-01-01T00:10:00Z","session_listed":false,`+
			`"evidence":{"from":{"os":"OS X","slack_client_version":"143.0.0.0","ip":"192.0.2.1","country":"NL","asn":64496,"network":"Simulated Office"},`+
			`"to":{"os":"Windows","slack_client_version":"143.0.0.0","ip":"192.0.2.16","country":"US","asn":64498,"network":"Simulated Cable"}}`)
		s.get(FindingsAPI+"?limit=1", http.StatusOK).has(`"total":2,`, `&limit=1&offset=1"`, "client_downgraded").lacks(id)
		s.get(FindingsAPI+"?state=ended&format=csv", http.StatusOK).has("id,reason,detail,", "\n"+id+",os_changed,").lacks("client_downgraded", "\ufeff")

		s.sim.SetToken("xoxp-0-another")
		simtest.Advance(2 * time.Hour)
		s.get(FindingsAPI, http.StatusOK).has(id, `"slack_up":false`, "older than --cache.max-age")
	})
}

type brokenPipe struct{ *httptest.ResponseRecorder }

func (brokenPipe) Write([]byte) (int, error) { return 0, io.ErrClosedPipe }

func TestAFailedWriteAbortsTheAnswer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, fiveSessions())
		for _, target := range []string{SessionsAPI, SessionsAPI + "?format=csv", FindingsAPI} {
			func() {
				defer func() {
					if err, _ := recover().(error); !errors.Is(err, http.ErrAbortHandler) {
						t.Errorf("%s ends as if it were whole: %v", target, err)
					}
				}()
				s.handler.ServeHTTP(brokenPipe{httptest.NewRecorder()}, httptest.NewRequest(http.MethodGet, target, nil))
			}()
		}
	})
}
