package e2e

import (
	"maps"
	"math"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"slack_session_exporter/internal/slacksim"
	"slack_session_exporter/slackapi"
)

func TestDashboardQueries(t *testing.T) {
	t.Parallel()
	org, other := slacksim.NewOrg(1, 300), slacksim.NewOrg(2, 100)
	// Each replica has a Slack of its own with the same data, so that each can be given a fault.
	slacks, deadSlack := []slack{startSlack(t, org.Data()), startSlack(t, org.Data())}, startSlack(t, other.Data())
	deadSlack.SetToken("xoxp-another")
	replica := func(s slack) string { return s.exporter(t, "--collector.workspaces", "--storage.path="+t.TempDir()) }
	a, b, c, dead := replica(slacks[0]), replica(slacks[1]), startSlack(t, other.Data()).exporter(t), deadSlack.exporter(t)
	s := startStack(t, []string{a, b, c, dead}, map[string]string{
		"baseline": "count(slack_listing_sessions) == 3 and count(slack_directory_users) == 2",
		"changed": `count(slack_new_unusual_sessions{reason="os_changed"} offset 5s) == 2` +
			` and count(slack_api_errors_total{code="internal_error"} offset 5s > 0) == 2`,
	})
	s.awaitSignal("baseline")
	for i, odd := range slacksim.Oddities {
		org.Plant(odd, i)
	}
	for _, slack := range slacks {
		slack.SetData(org.Data())
		var failed atomic.Bool
		slack.SetFaults(func(r slacksim.Request) slacksim.Fault {
			if r.Method == slackapi.MethodSessions && !failed.Swap(true) {
				return slacksim.SlackError("internal_error")
			}
			return nil
		})
	}
	s.awaitSignal("changed")
	// Scrapes under way are stamped with their start, so the last seconds can still change.
	at := time.Now().Add(-3 * time.Second).Truncate(time.Second)
	dashboards := loadDashboards(t)

	for _, d := range dashboards {
		of := func(instances ...string) viewer {
			return s.view(d, at, map[string]string{"instance": strings.Join(instances, "|")})
		}
		onlyA, onlyB, both, everything := of(a), of(b), of(a, b), s.view(d, at, nil)
		queries := 0
		for _, p := range d.Panels {
			for _, q := range p.Targets {
				queries++
				first, second, two := onlyA.query(q.Expr, q.Instant), onlyB.query(q.Expr, q.Instant), both.query(q.Expr, q.Instant)
				if len(first) == 0 || len(everything.query(q.Expr, q.Instant)) == 0 {
					t.Errorf("%q has no data: %s", p.Title, q.Expr)
				}
				// Replicas list at different moments, so ages and rates may be either's.
				// In all else they agree. NaN equals neither.
				for labels, value := range two {
					if !near(first, labels, value) && !near(second, labels, value) {
						t.Errorf("%q %s is %v with two replicas, but %v and %v with one", p.Title, labels, value, first[labels], second[labels])
					}
				}
				if len(two) < len(first) {
					t.Errorf("%q shows %v with two replicas, but %v with one", p.Title, two, first)
				}
			}
		}
		t.Logf("%s: %d queries", d.UID, queries)
	}

	onWindows := 0
	for _, session := range org.Sessions() {
		if session.Recent.OS == "Windows" || session.Recent.OS == "" && session.Created.OS == "Windows" {
			onWindows++
		}
	}
	total := func(n int) map[string]float64 { return map[string]float64{"{}": float64(n)} }
	for _, test := range []struct {
		panel  string
		chosen map[string]string
		want   map[string]float64
	}{
		{"Active sessions", nil, total(len(org.Sessions()) + len(other.Sessions()))},
		{"Active sessions", map[string]string{"team": other.ID()}, total(len(other.Sessions()))},
		{"Active sessions", map[string]string{"team": org.ID(), "os": "Windows"}, total(onWindows)},
		{"New findings", nil, total(len(slacksim.Oddities))},
		{"New findings", map[string]string{"instance": c}, total(0)},
		{"Listings", nil, total(0)},
	} {
		if got := s.view(dashboards["slack-sessions"], at, test.chosen).panel(test.panel); !maps.Equal(got, test.want) {
			t.Errorf("%q of %v is %v, want %v", test.panel, test.chosen, got, test.want)
		}
	}

	blind := viewer{s, dashboards["slack-sessions"], at, strings.NewReplacer("$job", "slack", "$instance", dead, "$team", ".*", "$os", ".*")}
	for _, title := range []string{"Active sessions", "Signed-in users", "Findings", "New findings", "Data age"} {
		if got := blind.panel(title); len(got) > 0 {
			t.Errorf("%q is %v of an exporter that has no snapshot", title, got)
		}
	}
}

func near(values map[string]float64, labels string, value float64) bool {
	want, ok := values[labels]
	return ok && math.Abs(want-value) <= 1e-9*math.Abs(want)
}
