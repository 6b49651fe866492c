package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"slack_session_exporter/internal/demo/slacksim"
)

// This file has the dashboards in set-ups that are not ours.

// startFlakySlack fails every other request, so that each rate panel has something to show.
func startFlakySlack(t *testing.T, data slacksim.Data) slack {
	s := startSlack(t, data)
	var requests atomic.Int32
	s.SetFaults(func(slacksim.Request) slacksim.Fault {
		if requests.Add(1)%2 == 0 {
			return slacksim.SlackError("internal_error")
		}
		return nil
	})
	return s
}

// This takes up to two minutes, since that job is scraped once a minute.
func TestTheRatePanelsHaveDataWithTheReadmesJob(t *testing.T) {
	t.Parallel()
	exporter := startFlakySlack(t, slacksim.NewOrg(1, 100).Data()).exporter(t)
	// The stack loads the same rule file.
	_, job, _ := strings.Cut(inReadme(t, "rule_files"), "\n")
	s := startStack(t, stackConfig{scraping: strings.Replace(job, "localhost:10587", exporter, 1), signals: signals{
		"two scrapes": "count_over_time(slack_up[5m] offset 5s) >= 2",
	}})
	s.awaitSignal("two scrapes")
	v, rates := s.view(loadDashboards(t, "../dashboards")["slack-session-exporter"], settled(), nil), 0
	for _, p := range v.Panels {
		for _, q := range p.Targets {
			if strings.Contains(q.Expr, "rate(") {
				rates++
				if len(v.query(q)) == 0 {
					t.Errorf("%q has no data: %s", p.Title, q.Expr)
				}
			}
		}
	}
	equal(t, 7, rates)
}

func TestTwoPrometheusServersThatAreNotDeduplicatedCountOnce(t *testing.T) {
	t.Parallel()
	org := slacksim.NewOrg(1, 300)
	org.Plant(slacksim.OSChanged, 3)
	exporter := startSlack(t, org.Data()).exporter(t, "--collector.workspaces")
	s := startStack(t, stackConfig{scraping: fmt.Sprintf(`
global: {scrape_interval: 2s}
scrape_configs: [{job_name: slack, honor_labels: true, static_configs: [
  {targets: [%q], labels: {prometheus_replica: a}}, {targets: [%[1]q], labels: {prometheus_replica: b}}]}]`, exporter),
		signals: signals{"both": "count(slack_listing_sessions offset 10s and slack_directory_users offset 10s) == 2"},
	})
	s.awaitSignal("both")
	at, dashboards := settled(), loadDashboards(t, "../dashboards")
	for _, d := range dashboards {
		v := s.view(d, at, nil)
		for _, p := range d.Panels {
			for _, q := range p.Targets {
				from := func(server string) target {
					only := q
					only.Expr = strings.ReplaceAll(q.Expr, `job=~"$job"`, `job=~"$job", prometheus_replica="`+server+`"`)
					return only
				}
				first, second, both := v.query(from("a")), v.query(from("b")), v.query(q)
				equal(t, len(first), len(both))
				for _, sample := range both {
					if !has(first, sample) && !has(second, sample) {
						t.Errorf("%q has %v under two servers, but %v and %v under one", p.Title, sample, first, second)
					}
				}
			}
		}
	}
	sessions := s.view(dashboards["slack-sessions"], at, nil)
	equal(t, float64(len(org.Sessions())), sum(sessions.panel("Sessions by OS")))
	equal(t, []string{"1 red"}, sessions.tile("Critical"))
}

func TestAnExporterThatNeverAnsweredShowsAsDown(t *testing.T) {
	t.Parallel()
	neverAnswers := func() string {
		server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }))
		t.Cleanup(server.Close)
		return server.Listener.Addr().String()
	}
	s := startStack(t, stackConfig{scraping: fmt.Sprintf(`
global: {scrape_interval: 2s}
scrape_configs:
  - {job_name: slack_session_exporter, static_configs: [{targets: [%q]}]}
  - {job_name: node, static_configs: [{targets: [%q]}]}`, neverAnswers(), neverAnswers()),
		signals: signals{"tried": "count(up offset 5s) == 2"},
	})
	s.awaitSignal("tried")
	at, dashboards := settled(), loadDashboards(t, "../dashboards")
	equal(t, []string{"All down red"}, s.view(dashboards["slack-sessions"], at, nil).tile("Exporters"))
	equal(t, []string{"Down red"}, s.view(dashboards["slack-session-exporter"], at, nil).tile("Exporter"))
}
