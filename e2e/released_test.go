package e2e

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/collector"
	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/releases"
	"slack_session_exporter/slackapi"
)

func releaseFolders(t *testing.T) []string {
	t.Helper()
	folders, err := releases.Folders("..")
	must(t, err)
	return folders
}

func TestReleasedRulesStillFire(t *testing.T) {
	for _, folder := range releaseFolders(t) {
		t.Run(filepath.Base(folder), func(t *testing.T) {
			t.Parallel()
			r := newRecording(t, folder)
			synctest.Test(t, func(t *testing.T) { liveThroughTrouble(t, r) })
			r.check(t)
		})
	}
}

func liveThroughTrouble(t *testing.T, r *recording) {
	org := slacksim.NewOrg(1, 300)
	slack, cfg, others := slacksim.New(org.Data()), simtest.Config(t), prometheus.NewRegistry()
	api := collector.NewAPI(map[string]int{slackapi.MethodSessions: cfg.RequestsPerMinute})
	cfg.Observer = api
	others.MustRegister(api)
	sessions, err := collector.NewSessions(simtest.Connect(t, slack, cfg), collector.Options{
		TTL: time.Minute, Workspaces: true, PolicyFile: tempFile(t, slacksim.OddPolicy),
	})
	must(t, err)
	defer sessions.Close()

	r.start = time.Now()
	after := func(d time.Duration, firing ...string) {
		slack.SetData(org.Data())
		for range d / scrapeInterval {
			next := time.Now().Add(scrapeInterval)
			families, err := sessions.Gatherer(t.Context(), others).Gather()
			must(t, err)
			r.add(families)
			simtest.Advance(time.Until(next))
		}
		for _, name := range firing {
			r.expect(time.Now().Add(-scrapeInterval), fmt.Sprintf(`group(ALERTS{alertstate="firing", alertname=%q})`, name), true)
		}
	}
	after(2 * time.Hour)
	r.expect(time.Now().Add(-scrapeInterval), `count_over_time(ALERTS{alertstate="firing"}[1d])`, false)

	for i, odd := range []slacksim.Oddity{slacksim.OSChanged, slacksim.RareOS, slacksim.UnrecognizedClient, slacksim.OutdatedClient, slacksim.OutdatedOS} {
		org.Plant(odd, 1+i)
	}
	org.Plant(slacksim.ClientDowngraded, 0)
	org.Plant(slacksim.OutdatedClient, 0)
	after(15*time.Minute, "SlackSessionOSChanged", "SlackSessionRareOS", "SlackSessionUnusualClient", "SlackSessionOutdatedClient",
		"SlackSessionPolicyViolation", "SlackSessionOfOwnerOrAdmin", "SlackSessionOfOwnerOrAdminOutdated")
	// The session on an old OS is also in the scope new_policy, which must not change the count.
	now := time.Now().Add(-scrapeInterval)
	r.expect(now, `ALERTS{alertstate="firing", alertname="SlackSessionPolicyViolation", reason="outdated_os"}`, true)
	r.expect(now, `ALERTS{scope="new_policy"}`, strings.Contains(r.rules, "SlackSessionBelowMinimum"))

	if strings.Contains(r.rules, "SlackFindingsNotShown") {
		for i := range 25 {
			org.Plant(slacksim.OSChanged, 10+i)
		}
		after(15*time.Minute, "SlackFindingsNotShown")
	}

	var crowd []slackapi.Session
	for i := range 500 {
		crowd = append(crowd, org.Plant(slacksim.OutdatedClient, i))
	}
	after(20*time.Minute, "SlackSignInSurge")
	for _, s := range crowd {
		org.End(s)
	}
	after(25*time.Minute, "SlackSessionCountFell")

	slack.SetFaults(slacksim.Always(slackapi.MethodSessions, slacksim.RateLimited("30")))
	after(2*time.Hour, "SlackExporterRateLimited", "SlackExporterListingsFailing", "SlackExporterDataStale")
	slack.SetFaults(slacksim.Always(slackapi.MethodUsers, slacksim.SlackError("missing_scope")))
	after(3*time.Hour, "SlackExporterDirectoryFailing")
	slack.SetToken("xoxp-another")
	after(20*time.Minute, "SlackExporterTokenRejected")
}
