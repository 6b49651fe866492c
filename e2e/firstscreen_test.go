package e2e

import (
	"net/http"
	"testing"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/slackapi"
)

func TestTheFirstScreenInEachState(t *testing.T) {
	t.Parallel()
	org := slacksim.NewOrg(7, 300)
	slack := startSlack(t, org.Data())
	answer := make(chan struct{})
	slack.SetFaults(func(r slacksim.Request) slacksim.Fault {
		if r.Method == slackapi.MethodSessions {
			select {
			case <-answer:
			case <-t.Context().Done():
			}
		}
		return nil
	})
	flags := []string{"--collector.workspaces", "--slack.timeout=5m", "--scrape.max-wait=100ms", "--policy.file=" + tempFile(t, slacksim.OddPolicy)}
	a, first := slack.linkedExporter(t, "http", flags...)
	b, second := slack.linkedExporter(t, "http", flags...)
	s := startStack(t, stackConfig{exporters: []string{a, b}, signals: signals{
		"started":  "count(slack_up offset 5s) == 2",
		"healthy":  "count(slack_listing_sessions offset 5s and slack_directory_users offset 5s) == 2",
		"theft":    `count(slack_open_findings{reason="os_changed"} offset 5s == 2) == 2`,
		"one-dead": "count(up offset 5s == 0) == 1",
		"all-dead": "count(up offset 5s == 0) == 2",
	}})
	dashboards := loadDashboards(t, "../dashboards")
	var sessions, exporter viewer
	look := func(signal string) {
		t.Helper()
		s.awaitSignal(signal)
		at := settled()
		sessions, exporter = s.view(dashboards["slack-sessions"], at, nil), s.view(dashboards["slack-session-exporter"], at, nil)
	}
	tiles := func(want ...string) {
		t.Helper()
		var got []string
		for _, title := range []string{"Critical", "Warning", "Info", "Owners, admins", "Policy violations", "Exporters", "Listing"} {
			got = append(got, sessions.tile(title)...)
		}
		equal(t, want, got)
	}
	const noCount, unknown = "? purple", "Unknown purple"

	look("started")
	tiles(noCount, noCount, noCount, noCount, noCount, "All up green", "First listing purple")
	equal(t, 0, len(sessions.panel("Open incidents")))

	close(answer)
	look("healthy")
	tiles("0 green", "0 green", "0 green", "0 green", "0 green", "All up green", "OK green")
	equal(t, "No incident is open", string(sessions.panel("Open incidents")[0].Metric["reason"]))
	for _, title := range []string{"team", "OS", "hardware", "client version"} {
		equal(t, float64(len(org.Sessions())), sum(sessions.panel("Sessions by "+title)))
	}
	equal(t, 1, len(sessions.panel("Data age")))
	// A sample has the time at which its scrape began. If a listing ends during that scrape, the age is a little below zero.
	if share, age := sum(sessions.panel("Clients current")), sum(sessions.panel("Data age")); share < 0.75 || share > 0.95 || age < -1 || age > time.Minute.Seconds() {
		t.Errorf("%v of the clients are current, in data that is %v s old", share, age)
	}
	// Seconds after the start, every graph of the open rows has points.
	for _, title := range []string{"Sessions by client age", "Open incidents by reason", "Sessions by OS over time"} {
		if len(sessions.panel(title)) == 0 {
			t.Errorf("%q is blank", title)
		}
	}

	stolen := map[string]slackapi.Session{"owner": org.Plant(slacksim.OSChanged, 0), "member": org.Plant(slacksim.OSChanged, 3)}
	org.Plant(slacksim.ClientDowngraded, 4)
	org.Plant(slacksim.OutdatedOS, 5)
	slack.SetData(org.Data())
	look("theft")
	tiles("2 red", "1 orange", "0 green", "1 red", "1 orange", "All up green", "OK green")
	rows := sessions.panel("Open incidents")
	equal(t, 3, len(rows))
	for _, row := range rows {
		if row.Metric["rank"] == "0" {
			showsEvidence(t, http.DefaultClient, string(row.Metric["url"]), stolen[string(row.Metric["role"])])
			delete(stolen, string(row.Metric["role"]))
		}
	}
	equal(t, 0, len(stolen))

	first.Stop()
	look("one-dead")
	tiles("2 red", "1 orange", "0 green", "1 red", "1 orange", "Some down orange", "OK green")
	equal(t, []string{"Down red", "Up green"}, exporter.tile("Exporter"))
	equal(t, []string{"OK green", unknown}, exporter.tile("Session listing"))

	second.Stop()
	look("all-dead")
	tiles(noCount, noCount, noCount, noCount, noCount, "All down red", unknown)
	equal(t, []string{"Down red", "Down red"}, exporter.tile("Exporter"))
	equal(t, []string{unknown, unknown}, exporter.tile("Session listing"))
}
