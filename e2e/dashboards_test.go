package e2e

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/prometheus/common/model"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/geotest"
	"slack_session_exporter/slackapi"
)

func TestDashboardQueries(t *testing.T) {
	t.Parallel()
	org, other := slacksim.NewOrg(1, 300), slacksim.NewOrg(2, 100)
	// Each replica has a Slack of its own with the same data, so that each can be given a fault.
	slacks, deadSlack := []slack{startSlack(t, org.Data()), startSlack(t, org.Data())}, startSlack(t, other.Data())
	deadSlack.SetToken("xoxp-another")
	countries := filepath.Join(t.TempDir(), "countries.mmdb")
	must(t, geotest.Write(countries, map[string]geotest.Record{"192.0.2.0/24": geotest.Place("NL", 0, "")}))
	policy := tempFile(t, slacksim.OddPolicy)
	replica := func(s slack) string {
		return s.exporter(t, "--collector.workspaces", "--storage.path="+t.TempDir(), "--geoip.database="+countries, "--policy.file="+policy)
	}
	a, b, c, dead := replica(slacks[0]), replica(slacks[1]), startSlack(t, other.Data()).exporter(t), deadSlack.exporter(t)
	s := startStack(t, stackConfig{exporters: []string{a, b, c, dead}, signals: signals{
		"baseline": "count(slack_listing_sessions) == 3 and count(slack_directory_users) == 2",
		"changed": `count(slack_new_unusual_sessions{reason="os_changed"} offset 5s) == 2` +
			` and count(slack_api_errors_total{code="internal_error"} offset 5s > 0) == 2`,
	}})
	s.awaitSignal("baseline")
	oddities := append(slices.Clone(slacksim.Oddities), slacksim.OutdatedOS)
	for i, odd := range oddities {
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
	at := settled()

	for _, folder := range append(releaseFolders(t), "../dashboards") {
		for _, d := range loadDashboards(t, folder) {
			of := func(instances ...string) viewer {
				return s.view(d, at, map[string]string{"instance": strings.Join(instances, "|")})
			}
			onlyA, onlyB, both, everything := of(a), of(b), of(a, b), s.view(d, at, nil)
			queries := 0
			for _, p := range d.Panels {
				for _, q := range p.Targets {
					queries++
					first, second, two := onlyA.query(q), onlyB.query(q), both.query(q)
					if len(first) == 0 || len(everything.query(q)) == 0 {
						t.Errorf("%s: %q has no data: %s", folder, p.Title, q.Expr)
					}
					// Replicas list at different moments, so ages and rates may be either's.
					// In all else they agree. NaN equals neither.
					for _, sample := range two {
						if !has(first, sample) && !has(second, sample) {
							t.Errorf("%s: %q has %v with two replicas, but %v and %v with one", folder, p.Title, sample, first, second)
						}
					}
					if len(two) < len(first) {
						t.Errorf("%s: %q shows %v with two replicas, but %v with one", folder, p.Title, two, first)
					}
				}
			}
			// The session on an old OS is in two scopes of slack_sessions_alerting, and counts once. 0.1.0 has no such tile.
			if d.UID == "slack-sessions" && filepath.Base(folder) != "0.1.0" {
				equal(t, 2, sum(both.panel("Policy violations")))
			}
			t.Logf("%s/%s: %d queries", folder, d.UID, queries)
		}
	}

	onWindows := 0
	for _, session := range org.Sessions() {
		if session.Recent.OS == "Windows" || session.Recent.OS == "" && session.Created.OS == "Windows" {
			onWindows++
		}
	}
	sessions := loadDashboards(t, "../dashboards")["slack-sessions"]
	for _, test := range []struct {
		panel  string
		chosen map[string]string
		want   int
	}{
		{"Sessions by OS", nil, len(org.Sessions()) + len(other.Sessions())},
		{"Sessions by hardware", map[string]string{"team": other.ID()}, len(other.Sessions())},
		{"Sessions by client version", map[string]string{"team": org.ID(), "os": "Windows"}, onWindows},
		// The rare OS also breaks the policy.
		{"New findings", nil, len(oddities) + 1},
		{"New findings", map[string]string{"instance": c}, 0},
		{"Listing", nil, 0},
	} {
		if got := s.view(sessions, at, test.chosen).panel(test.panel); len(got) == 0 || sum(got) != float64(test.want) {
			t.Errorf("%q of %v is %v, want %v", test.panel, test.chosen, got, test.want)
		}
	}

	blind := s.view(sessions, at, map[string]string{"instance": dead})
	for _, title := range []string{"Critical", "Owners, admins", "Policy violations", "Clients current", "Data age", "Open incidents", "Sessions by OS", "New findings"} {
		if got := blind.panel(title); len(got) > 0 {
			t.Errorf("%q is %v of an exporter that has no snapshot", title, got)
		}
	}
}

func has(samples model.Vector, want *model.Sample) bool {
	return slices.ContainsFunc(samples, func(s *model.Sample) bool {
		return s.Metric.Equal(want.Metric) && math.Abs(float64(s.Value-want.Value)) <= 1e-9*math.Abs(float64(want.Value))
	})
}
