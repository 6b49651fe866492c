package web

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/go-kit/log"
	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/goleak"

	"slack_session_exporter/collector"
	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/geo"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A site is the routes on a simulated Slack, for use in a synctest bubble.
type site struct {
	t       testing.TB
	sim     *slacksim.Server
	inv     *inventory.Inventory
	handler http.Handler
}

func newSite(t testing.TB, data slacksim.Data, adjust ...func(*Config)) *site {
	t.Helper()
	s := &site{t: t, sim: slacksim.New(data)}
	api := simtest.Config(t)
	api.RequestsPerMinute = 1_000_000
	sessions, err := collector.NewSessions(simtest.Connect(t, s.sim, api), collector.Options{
		MaxAge: time.Hour, NewFor: time.Hour, Workspaces: data.Users != nil, GeoIPDatabases: []string{geo.Simulated},
	})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(sessions.Close)
	s.inv = sessions.Inventory()
	cfg := Config{
		Scrape: s.inv.Scrape, Gatherer: func(ctx context.Context) prometheus.Gatherer { return sessions.Gatherer(ctx, nil) }, Logger: log.NewNopLogger(),
		TelemetryPath: "/metrics", InvalidateURL: "https://slack.example/api/admin.users.session.invalidate", Sessions: true,
	}
	for _, f := range adjust {
		f(&cfg)
	}
	if s.handler, err = NewHandler(cfg); err != nil {
		t.Fatal(err)
	}
	return s
}

// next lets the snapshot expire, and lists data.
func (s *site) next(data slacksim.Data) {
	s.sim.SetData(data)
	simtest.Advance(5 * time.Minute)
	s.inv.Complete(s.t.Context())
}

type answer struct {
	t testing.TB
	*httptest.ResponseRecorder
}

func (s *site) get(target string, status int) answer {
	s.t.Helper()
	w := httptest.NewRecorder()
	s.handler.ServeHTTP(w, httptest.NewRequest(http.MethodGet, target, nil))
	if w.Code != status {
		s.t.Errorf("%s: HTTP %d, want %d: %.300s", target, w.Code, status, w.Body)
	}
	return answer{s.t, w}
}

func (a answer) has(parts ...string) answer   { a.t.Helper(); return a.check(true, parts) }
func (a answer) lacks(parts ...string) answer { a.t.Helper(); return a.check(false, parts) }

func (a answer) check(want bool, parts []string) answer {
	a.t.Helper()
	for _, part := range parts {
		if strings.Contains(a.Body.String(), part) != want {
			a.t.Errorf("%q: present should be %v in:\n%s", part, want, strings.Replace(a.Body.String(), pageCSS, "", 1))
		}
	}
	return a
}

// fiveSessions has IDs 1 to 5. Number 1 changed its OS, and 3 was downgraded.
func fiveSessions() slacksim.Data {
	device := func(os, version string) slackapi.Device {
		return slackapi.Device{OS: os, ClientVersion: version, IP: "192.0.2.1"}
	}
	return slacksim.Data{
		Sessions: []slackapi.Session{
			{UserID: "U1", TeamID: "E1", SessionID: 1, Created: device("OS X", "143.0.0.0"), Recent: device("Windows", "143.0.0.0")},
			{UserID: "U1", TeamID: "E1", SessionID: 2, Created: device("iOS", "26.09.20")},
			{UserID: "U2", TeamID: "E1", SessionID: 3, Created: device("macOS", "4.52.1"), Recent: device("macOS", "4.51.180")},
			{UserID: "U2", TeamID: "T9", SessionID: 4, Created: device("OS X", "4.5.1")},
			{UserID: "U3", TeamID: "E1", SessionID: 5},
		},
		Users: []slackapi.User{
			{ID: "U1", FullName: "Simulated User 1", Email: "user1@example.com", Owner: true, Workspaces: []string{"T1", "T2"}},
			{ID: "U2", Workspaces: []string{"T1"}},
		},
		Teams: []slackapi.Team{{ID: "T2", Name: "Sales"}},
	}
}
