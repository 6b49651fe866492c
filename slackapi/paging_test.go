package slackapi_test

import (
	"compress/gzip"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

func pageWith(entries, cursor string) slacksim.Fault {
	return slacksim.Reply(200, fmt.Sprintf(`{"ok":true,"active_sessions":[%s],"response_metadata":{"next_cursor":%q}}`, entries, cursor))
}

func TestRequestIsAFormWithABearerToken(t *testing.T) {
	for _, base := range []string{"http://localhost/api", "http://localhost/api/"} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, 0, func(c *slackapi.Config) { c.APIURL = base })
			var got string
			r.sim.SetFaults(slacksim.Script(pageWith("", "a+b/c=="), func(w http.ResponseWriter, req *http.Request) {
				got = fmt.Sprintln(req.URL, req.Header.Get("Content-Type"), req.Header.Get("Authorization"), req.PostForm)
				pageWith("", "")(w, req)
			}))
			r.wantWholeList()
			want := "/api/admin.users.session.list application/x-www-form-urlencoded Bearer xoxp-0-simulated map[cursor:[a+b/c==] limit:[2]]\n"
			if got != want {
				t.Errorf("got %q", got)
			}
		})
	}
}

func TestEmptyPageWithACursorDoesNotEndTheList(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, 1)
		r.sim.SetFaults(slacksim.Script(pageWith("", "a"), pageWith(`{"user_id":"U0","team_id":"E1","session_id":1}`, "")))
		r.wantWholeList()
	})
}

func TestNoActiveSessionsAfterACursorIsAskedForOnceMore(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		none := slacksim.SlackError("no_active_sessions")
		for want, faults := range map[string][]slacksim.Fault{
			"0 sessions, 1 pages, cut false, 1 requests": {none},
			"6 sessions, 3 pages, cut false, 4 requests": {nil, none},
			"4 sessions, 2 pages, cut true, 4 requests":  {nil, nil, none, none},
		} {
			r := newRig(t, 6)
			r.sim.SetFaults(slacksim.Script(faults...))
			var sink gathered[slackapi.Session]
			l, err := r.ListSessions(t.Context(), &sink)
			got := fmt.Sprintf("%d sessions, %d pages, cut %t, %d requests", len(sink.all), l.Pages, l.MayBeCut, len(r.requests()))
			if err != nil || got != want || len(r.seen.errors) > 0 {
				t.Errorf("got %s and %v %v, want %s", got, err, r.seen.errors, want)
			}
		}
		r := newRig(t, 6)
		r.sim.SetFaults(slacksim.Script(nil, none, slacksim.SlackError("not_an_admin")))
		_ = r.wantFailure("not_an_admin")
	})
}

func TestExpiredCursorStartsOverOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		expired := slacksim.SlackError("invalid_cursor")
		r := newRig(t, 5)
		r.sim.SetFaults(slacksim.Script(nil, nil, expired))
		r.wantWholeList("invalid_cursor")

		r = newRig(t, 5)
		r.sim.SetFaults(slacksim.Script(nil, expired, nil, expired))
		_ = r.wantFailure("invalid_cursor")
	})
}

func TestEndlessPagingIsRefused(t *testing.T) {
	for name, tc := range map[string]struct {
		page     func(n int) slacksim.Fault
		requests int
	}{
		"the same cursor for ever": {func(int) slacksim.Fault { return pageWith("{}", "same") }, 2},
		"a ring of cursors":        {func(n int) slacksim.Fault { return pageWith("{}", fmt.Sprint(n%3)) }, 4},
		"new cursors, no entries":  {func(n int) slacksim.Fault { return pageWith("", fmt.Sprint(n)) }, 100},
	} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, 0)
			r.sim.SetFaults(func(req slacksim.Request) slacksim.Fault { return tc.page(req.N) })
			_ = r.wantFailure("cursor_loop")
			if len(r.requests()) != tc.requests {
				t.Errorf("%s: refused after %d requests, want %d", name, len(r.requests()), tc.requests)
			}
		})
	}
}

// inflating counts each entry as half a million, which reaches the real limit
// without the memory.
type inflating struct{ gathered[slackapi.Session] }

func (*inflating) Add(page []slackapi.Session) int { return len(page) * 500_000 }

func TestFiveMillionSessionsAreTheLimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		if _, err := newRig(t, 10).ListSessions(t.Context(), &inflating{}); err != nil {
			t.Errorf("at the limit: %v", err)
		}
		r := newRig(t, 100)
		_, err := r.ListSessions(t.Context(), &inflating{})
		if failure, ok := errors.AsType[*slackapi.Error](err); !ok || failure.Code != "too_many_sessions" || len(r.requests()) != 6 {
			t.Errorf("got %v after %d requests", err, len(r.requests()))
		}
	})
}

func TestOversizedRepliesAreRefusedAtOnce(t *testing.T) {
	padded := func(size int) string {
		const body = `{"ok":true,"active_sessions":[]}`
		return body + strings.Repeat(" ", size-len(body))
	}
	bomb := func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Encoding", "gzip")
		zw, _ := gzip.NewWriterLevel(w, gzip.BestSpeed)
		_, _ = zw.Write([]byte(padded(32<<20 + 1)))
		_ = zw.Close()
	}
	for name, fault := range map[string]slacksim.Fault{
		"declared":            slacksim.Reply(200, padded(32<<20+1)),
		"after decompression": bomb,
		"a million entries":   pageWith(strings.Repeat("{},", 1_000_000)+"{}", ""),
	} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, 0)
			r.sim.SetFaults(slacksim.Script(fault))
			_ = r.wantFailure("response_too_large")
			if len(r.requests()) != 1 {
				t.Errorf("%s: %d requests", name, len(r.requests()))
			}
		})
	}
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, 0)
		r.sim.SetFaults(slacksim.Script(slacksim.Reply(200, padded(32<<20))))
		r.wantWholeList()
	})
}

func TestRedirectsAndRefusalsFailAtOnce(t *testing.T) {
	for code, fault := range map[string]slacksim.Fault{
		"http_3xx": http.RedirectHandler("/api/admin.users.session.list", http.StatusTemporaryRedirect).ServeHTTP,
		"http_4xx": slacksim.Reply(404, `{"ok":false,"error":"no_active_sessions"}`),
	} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, 1)
			r.sim.SetFaults(slacksim.Script(fault))
			_ = r.wantFailure(code)
			if len(r.requests()) != 1 {
				t.Errorf("%s: %d requests", code, len(r.requests()))
			}
		})
	}
}

func TestUserLookupIsOneRequest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, 9)
		var sink gathered[slackapi.Session]
		_, err := r.ListUserSessions(t.Context(), "U7", "E1", &sink)
		if err != nil || !slices.Equal(sink.all, r.sessions[7:8]) || len(r.requests()) != 1 {
			t.Errorf("got %v, %v in %d requests", sink.all, err, len(r.requests()))
		}
	})
}

func TestDirectoryIsPagedAtItsOwnPace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, 0)
		data := slacksim.NewOrg(1, 5500).Data()
		r.sim.SetData(data)
		r.sim.SetFaults(slacksim.Script(slacksim.RateLimited("3000")))
		_ = r.wantFailure("ratelimited")

		start := time.Now()
		var users gathered[slackapi.User]
		var teams gathered[slackapi.Team]
		_, usersErr := r.ListUsers(t.Context(), &users)
		_, teamsErr := r.ListTeams(t.Context(), &teams)
		if err := errors.Join(usersErr, teamsErr); err != nil || !cmp.Equal(users.all, data.Users) || !slices.Equal(teams.all, data.Teams) {
			t.Fatalf("got %d users, %d teams, error %v", len(users.all), len(teams.all), err)
		}
		simtest.CheckPace(t, r.sim.Requests(slackapi.MethodUsers), 50)
		if took := time.Since(start); took > 63*time.Second {
			t.Errorf("55 pages took %s", took)
		}
	})
}
