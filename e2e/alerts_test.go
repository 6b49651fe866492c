package e2e

import (
	"fmt"
	"regexp"
	"testing"

	"github.com/prometheus/common/config"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/child"
	"slack_session_exporter/slackapi"
)

func TestEachTheftReachesTheWebhookOnceWithItsEvidence(t *testing.T) {
	t.Parallel()
	cert, key, err := child.Certificate(t.TempDir())
	must(t, err)
	visitor, err := config.NewClientFromConfig(config.HTTPClientConfig{TLSConfig: config.TLSConfig{CAFile: cert}}, "visitor")
	must(t, err)
	org := slacksim.NewOrg(7, 300)
	slack := startSlack(t, org.Data())
	webConfig := tempFile(t, fmt.Sprintf("tls_server_config: {cert_file: %q, key_file: %q}", cert, key))
	replica := func() string {
		address, _ := slack.linkedExporter(t, "https", "--collector.workspaces", "--web.config.file="+webConfig)
		return address
	}
	bothKnow := func(thefts int) string {
		return fmt.Sprintf(`count(count by (instance) (slack_finding_alerting{reason="os_changed"}) == %d) == 2`, thefts)
	}
	s := startStack(t, stackConfig{exporters: []string{replica(), replica()}, ca: cert, targetLabels: "team: it, role: web, os: linux", signals: signals{
		"baseline": "count(slack_listing_sessions and slack_directory_users) == 2",
		"theft-1":  bothKnow(1), "theft-2": bothKnow(2), "theft-3": bothKnow(3),
	}})
	s.awaitSignal("baseline")

	var thefts []slackapi.Session
	steal := func() {
		thefts = append(thefts, org.Plant(slacksim.OSChanged, 3+len(thefts)))
		slack.SetData(org.Data())
		s.awaitSignal(fmt.Sprint("theft-", len(thefts)))
		a := s.await(len(thefts), "SlackSessionOSChanged", "firing")
		equal(t, map[string]string{
			"alertname": "SlackSessionOSChanged", "severity": "critical", "job": "slack", "org_id": org.ID(), "team": org.ID(),
			"reason": "os_changed", "finding": a.Labels["finding"], "session": a.Labels["session"],
		}, a.Labels)
	}
	steal()
	// The count stays at one, and then the owner's turn hides a theft from the listing.
	org.End(thefts[0])
	steal()
	org.TakeTurn(thefts[1])
	steal()
	ended := s.await(1, "SlackSessionOSChanged", "resolved")
	for i, stolen := range thefts {
		a := s.await(i+1, "SlackSessionOSChanged", "firing")
		if (a.Labels["finding"] == ended.Labels["finding"]) != (i == 0) {
			t.Errorf("theft %d is %s, and %s was resolved", i, a.Labels["finding"], ended.Labels["finding"])
		}
		link := regexp.MustCompile(`\(macos to windows\)\. OS: Windows\..*\nEvidence: (https://\S+)$`).FindStringSubmatch(a.Annotations["description"])
		if link == nil {
			t.Fatalf("the alert says %q", a.Annotations["description"])
		}
		showsEvidence(t, visitor, link[1], stolen)
	}

	owners := org.Plant(slacksim.RareOS, 0)
	slack.SetData(org.Data())
	equal(t, "critical", s.await(1, "SlackSessionOfOwnerOrAdmin", "firing").Labels["severity"])
	org.End(owners)
	slack.SetData(org.Data())
	s.await(1, "SlackSessionOfOwnerOrAdmin", "resolved")

	slack.SetToken("xoxp-another")
	equal(t, "token_revoked", s.await(1, "SlackExporterTokenRejected", "firing").Labels["code"])
	slack.SetToken(slacksim.Token)
	s.await(1, "SlackExporterTokenRejected", "resolved")

	equal(t, []string{"SlackExporterTokenRejected", "SlackSessionOSChanged", "SlackSessionOSChanged", "SlackSessionOSChanged", "SlackSessionOfOwnerOrAdmin"}, s.fired())
}
