package e2e

import (
	"io"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"slack_session_exporter/internal/slacksim"
)

func TestAlertsReachTheWebhookOnceFromTwoReplicas(t *testing.T) {
	t.Parallel()
	org := slacksim.NewOrg(7, 300)
	slack := startSlack(t, org.Data())
	flags := []string{"--web.enable-sessions", "--collector.workspaces"}
	s := startStack(t, []string{slack.exporter(t, flags...), slack.exporter(t, flags...)}, map[string]string{
		"baseline": "count(slack_listing_sessions and slack_directory_users) == 2",
	})
	s.awaitSignal("baseline")

	stolen := org.Plant(slacksim.OSChanged, 3)
	slack.SetData(org.Data())
	a := s.await("SlackSessionOSChanged", "firing")
	want := map[string]string{"alertname": "SlackSessionOSChanged", "severity": "critical", "job": "slack", "org_id": org.ID(), "reason": "os_changed"}
	if diff := cmp.Diff(want, a.Labels); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
	description := a.Annotations["description"]
	if !strings.HasPrefix(description, "1 session(s) with os_changed.\n- 1: macos to windows on Windows\n") {
		t.Errorf("the alert says %q", description)
	}
	resp, err := http.Get(regexp.MustCompile(`http://127\.0\.0\.1:\S+`).FindString(description))
	must(t, err)
	defer resp.Body.Close()
	if page, _ := io.ReadAll(resp.Body); !strings.Contains(string(page), stolen.UserID) {
		t.Errorf("the alert's link does not lead to %s", stolen.UserID)
	}
	org.End(stolen)
	slack.SetData(org.Data())
	s.await("SlackSessionOSChanged", "resolved")

	owners := org.Plant(slacksim.RareOS, 0)
	slack.SetData(org.Data())
	s.await("SlackSessionRareOS", "firing")
	s.await("SlackSessionOfOwnerOrAdmin", "firing")
	org.End(owners)
	slack.SetData(org.Data())
	s.await("SlackSessionRareOS", "resolved")
	s.await("SlackSessionOfOwnerOrAdmin", "resolved")

	slack.SetToken("xoxp-another")
	if a := s.await("SlackExporterTokenRejected", "firing"); a.Labels["code"] != "token_revoked" {
		t.Errorf("got %v", a)
	}
	slack.SetToken(slacksim.Token)
	s.await("SlackExporterTokenRejected", "resolved")

	var firing []string
	for _, a := range s.heard {
		if a.Status == "firing" {
			firing = append(firing, a.Labels["alertname"])
		}
	}
	slices.Sort(firing)
	if want := []string{"SlackExporterTokenRejected", "SlackSessionOSChanged", "SlackSessionOfOwnerOrAdmin", "SlackSessionRareOS"}; !slices.Equal(firing, want) {
		t.Errorf("the webhook heard %v, want each of %v once", firing, want)
	}
}
