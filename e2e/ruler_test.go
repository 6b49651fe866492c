package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"

	"slack_session_exporter/internal/demo/slacksim"
)

// These take a real exporter too long to come by.
const troubles = `slack_up 0
slack_problem{problem="listings_failing"} 1
slack_problem{problem="data_stale"} 1
slack_problem{problem="rate_limited",method="admin.users.session.list"} 1
slack_problem{problem="directory_failing"} 1
slack_problem{problem="policy_refused"} 1
slack_problem{problem="geoip_refused"} 1
slack_problem{problem="state_not_saved"} 1
slack_listing_unconfirmed 1
slack_findings_not_shown{team="E1",reason="os_changed",severity="critical",detail="macos to windows"} 4
slack_sessions_alerting{org_id="E1",scope="new_policy",reason="outdated_os",release="ios 15",severity="warning"} 2
slack_org_sessions 1000
slack_org_hourly_sign_ins 300
`

func TestAlertsFireUnderARulerThatAddsALabel(t *testing.T) {
	t.Parallel()
	org := slacksim.NewOrg(7, 300)
	slack := startSlack(t, org.Data())
	exporter, _ := slack.linkedExporter(t, "http", "--collector.workspaces", "--policy.file="+tempFile(t, slacksim.OddPolicy))
	var behind atomic.Int32
	behind.Store(15)
	troubled := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, troubles)
		fmt.Fprintln(w, `slack_sessions_alerting{org_id="E1",scope="policy",reason="outdated_os",severity="warning"}`, behind.Load())
	}))
	t.Cleanup(troubled.Close)

	hasty := withoutWaits(readFile(t, rulesFile(t, shipped)))
	in, database := startAlertmanager(t), freeAddress(t)
	start(t, exec.Command(program(t, "victoria-metrics"), "-httpListenAddr="+database, "-storageDataPath="+t.TempDir(),
		"-search.latencyOffset=1s", "-search.disableCache", "-promscrape.config="+tempFile(t, fmt.Sprintf(`
global: {scrape_interval: 2s}
scrape_configs:
- {job_name: slack, static_configs: [{targets: [%q]}]}
- {job_name: troubled, static_configs: [{targets: [%q]}]}
- {job_name: slack_session_exporter, static_configs: [{targets: [%q]}]}`, exporter, troubled.Listener.Addr(), deadAddress(t)))), "starting http server")
	start(t, exec.Command(program(t, "vmalert"), "-httpListenAddr=127.0.0.1:0", "-datasource.url=http://"+database, "-notifier.url=http://"+in.alertmanager,
		"-external.label=ruler=a", "-evaluationInterval=2s", "-datasource.queryStep=10s", "-rule="+tempFile(t, hasty),
		"-rule="+signals{"baseline": "slack_listing_sessions and slack_directory_users"}.file(t)), "starting http server")
	in.awaitSignal("baseline")
	in.await(1, "SlackSessionPolicyViolation", "firing")
	behind.Store(0)
	in.await(1, "SlackSessionPolicyViolation", "resolved")
	behind.Store(3)
	standing, _, _ := strings.Cut(in.await(2, "SlackSessionPolicyViolation", "firing").Annotations["description"], "\n")
	equal(t, "3 session(s) with outdated_os. The highest count of the last 7 days was 15.", standing)
	equal(t, "2", in.await(1, "SlackSessionBelowMinimum", "firing").Labels["at_least"]+in.await(2, "SlackSessionBelowMinimum", "firing").Labels["at_least"])

	stolen := org.Plant(slacksim.OSChanged, 3)
	for i, odd := range []slacksim.Oddity{slacksim.ClientChanged, slacksim.OutdatedOS, slacksim.DisallowedNetwork} {
		org.Plant(odd, 4+i)
	}
	org.Plant(slacksim.RareOS, 0)
	slack.SetData(org.Data())
	_, link, _ := strings.Cut(in.await(1, "SlackSessionOSChanged", "firing").Annotations["description"], "Evidence: ")
	showsEvidence(t, http.DefaultClient, link, stolen)

	slack.SetToken("xoxp-another")
	for _, name := range []string{
		"SlackSessionOSChanged", "SlackSessionClientChanged", "SlackSessionPolicyViolation", "SlackSessionDisallowedNetwork", "SlackSessionOfOwnerOrAdmin",
		"SlackFindingsNotShown", "SlackSignInSurge", "SlackExporterDown", "SlackExporterTokenRejected", "SlackExporterListingsFailing",
		"SlackExporterListingUnconfirmed", "SlackExporterDataStale", "SlackExporterRateLimited", "SlackExporterDirectoryFailing",
		"SlackExporterPolicyReloadFailed", "SlackExporterGeoIPReloadFailed", "SlackExporterStateNotSaved",
	} {
		if a := in.await(1, name, "firing"); a.Labels["ruler"] != "a" || !regexp.MustCompile(`^(critical|warning)$`).MatchString(a.Labels["severity"]) {
			t.Errorf("got %v", a)
		}
	}
}

// deadAddress is a target that never gives metrics.
func deadAddress(t *testing.T) string {
	server := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(server.Close)
	return server.Listener.Addr().String()
}
