package web

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/query"
	"slack_session_exporter/internal/slacksim"
	"slack_session_exporter/internal/slacksim/simtest"
	"slack_session_exporter/slackapi"
)

func (s *site) list(params string) (header query.Header, ids []uint64) {
	s.t.Helper()
	var reply struct {
		query.Header
		Sessions []query.Row
	}
	if err := json.Unmarshal(s.get(APIPath+params, http.StatusOK).Body.Bytes(), &reply); err != nil {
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
			"":                                    "[1 2 3 4 5]",
			"reason=&os=&user=":                   "[1 2 3 4 5]",
			"reason=OS_CHANGED":                   "[1]",
			"reason=os_changed,client_downgraded": "[1 3]",
			"reason=rare_os":                      "[]",
			"unusual":                             "[1 3]",
			"unusual=false":                       "[1 2 3 4 5]",
			"new=true":                            "[1]",
			"new=true&reason=client_downgraded":   "[]",
			"os=OS+X":                             "[3 4]",
			"os=macos&os=iOS":                     "[2 3 4]",
			"os=unknown":                          "[5]",
			"client=browser":                      "[1]",
			"client=ios_app":                      "[2]",
			"client-version=4.5":                  "[4]",
			"client_version=4.51.180":             "[3]",
			"client-version=unknown":              "[5]",
			"user=u2":                             "[3 4]",
			"user=user1@example.com":              "[1 2]",
			"user=U2&team=E1":                     "[3]",
			"workspace=sales":                     "[1 2]",
			"workspace=T1&role=member":            "[3 4]",
			"workspace=unknown":                   "[5]",
			"role=unknown":                        "[5]",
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
		if lines := strings.Count(s.get(APIPath+"?client=desktop&format=csv", http.StatusOK).Body.String(), "\n"); lines != len(whole)+1 {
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
			"role=owner": "--collector.workspaces", "user=a@example.com": "--collector.workspaces",
		} {
			s.get(APIPath+"?"+params, http.StatusBadRequest).has(`"error":`, want)
			s.get(pagePath+"?"+params, http.StatusBadRequest).has(`id="problem"`, want).lacks(`id="empty"`, "<table")
		}

		s.sim.SetToken("xoxp-0-another")
		simtest.Advance(5 * time.Minute)
		if header, ids := s.list(""); header.SlackUp || len(ids) != 5 {
			t.Errorf("in an outage: %+v with %v", header, ids)
		}
		simtest.Advance(time.Hour)
		s.get(APIPath, http.StatusServiceUnavailable).has("token_revoked")
	})
}

func BenchmarkAMillionSessions(b *testing.B) {
	s := newSite(b, slacksim.Data{Sessions: slacksim.NewOrg(1, 420_000).Sessions()[:1_000_000]})
	s.inv.Complete(b.Context())
	for _, target := range []string{pagePath, pagePath + "?reason=outdated_client&os=ios", APIPath + "?user=U0", APIPath + "?offset=999000"} {
		b.Run(target[1:], func(b *testing.B) {
			for b.Loop() {
				s.get(target, http.StatusOK)
			}
		})
	}
}
