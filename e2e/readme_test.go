package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/slackapi"
)

// This file runs the README's section on an OS or a client version, as printed.

// inReadme returns the block of YAML that begins with a key.
func inReadme(t *testing.T, key string) string {
	t.Helper()
	return codeBlock(t, "README.md", "yaml", key+":")
}

var (
	currentMac = slackapi.Device{OS: "OS X", OSVersion: "26.1", ClientVersion: "4.52.1"}
	currentIOS = slackapi.Device{OS: "iOS", OSVersion: "26.1", ClientVersion: "26.11.10"}
	// These are the rows of the README's table.
	unwanted = []slackapi.Device{
		{OS: "FreeBSD", ClientVersion: "156.0"},
		{OS: "OS X", OSVersion: "26.1", ClientVersion: "4.20.0"},
		{OS: "iOS", OSVersion: "12.5", ClientVersion: "26.11.10"},
	}
)

// firmWith returns 200 users with current devices, and one more user for each of the given devices.
func firmWith(devices ...slackapi.Device) (data slacksim.Data) {
	for i, d := range slices.Concat(slices.Repeat([]slackapi.Device{currentMac, currentIOS}, 100), devices) {
		data.Sessions = append(data.Sessions, slackapi.Session{UserID: fmt.Sprintf("U%08d", i), TeamID: "E1", SessionID: 1, Created: d})
	}
	return data
}

// heardAs returns the name, severity and reason of each alert that took a status, sorted.
func (in *inbox) heardAs(status string) (texts []string) {
	for _, a := range in.heard {
		if a.Status == status {
			texts = append(texts, strings.TrimSpace(a.Labels["alertname"]+" "+a.Labels["severity"]+" "+a.Labels["reason"]))
		}
	}
	slices.Sort(texts)
	return texts
}

func TestWithNoPolicyOnlyNewSessionsAlertAsTheReadmeSays(t *testing.T) {
	t.Parallel()
	slack := startSlack(t, firmWith(unwanted...))
	s := startStack(t, stackConfig{exporters: []string{slack.exporter(t)}, signals: signals{
		"baseline": "slack_listing_sessions offset 5s == 203", "later": "slack_listing_sessions offset 5s == 206",
	}})
	s.awaitSignal("baseline")
	equal(t, nil, s.heardAs("firing"))

	slack.SetData(firmWith(slices.Concat(unwanted, unwanted)...))
	s.await(1, "SlackSessionRareOS", "firing")
	s.await(1, "SlackSessionOutdatedClient", "firing")
	s.awaitSignal("later")
	equal(t, []string{"SlackSessionOutdatedClient info outdated_client", "SlackSessionRareOS warning rare_os"}, s.heardAs("firing"))
}

func TestTheReadmesPolicyAndRuleWarnOfSessionsThatAreAlreadyThere(t *testing.T) {
	t.Parallel()
	vulnerable, similar := currentMac, currentMac
	vulnerable.ClientVersion = "4.46.100"
	similar.ClientVersion = "4.47.46"
	slack := startSlack(t, firmWith(append([]slackapi.Device{similar, vulnerable, vulnerable}, unwanted...)...))
	replica := func() string {
		return slack.exporter(t, "--policy.file="+tempFile(t, inReadme(t, "allowed_os")), "--storage.path="+t.TempDir())
	}
	s := startStack(t, stackConfig{exporters: []string{replica(), replica()}, ownRules: inReadme(t, "groups"), signals: signals{
		"both": "count(slack_listing_sessions offset 5s) == 2", "outage": "count(slack_up offset 5s == 0) == 2",
	}})
	all := []string{
		"SlackSessionPolicyViolation warning disallowed_os", "SlackSessionPolicyViolation warning outdated_client",
		"SlackSessionPolicyViolation warning outdated_os", "VulnerableSlackClient warning",
	}
	violation := s.await(3, "SlackSessionPolicyViolation", "firing")
	equal(t, true, strings.Contains(violation.Annotations["description"], "run: slack_session_exporter sessions --reason="))
	s.await(1, "VulnerableSlackClient", "firing")
	s.awaitSignal("both")
	equal(t, all, s.heardAs("firing"))

	// While Slack fails, nothing may look solved.
	slack.SetFaults(func(slacksim.Request) slacksim.Fault { return slacksim.SlackError("some_new_error") })
	s.awaitSignal("outage")
	equal(t, nil, s.heardAs("resolved"))

	slack.SetData(firmWith(similar))
	slack.SetFaults(nil)
	s.await(3, "SlackSessionPolicyViolation", "resolved")
	equal(t, "2 session(s) use Slack 4.46.", s.await(1, "VulnerableSlackClient", "resolved").Annotations["summary"])
	equal(t, all, s.heardAs("resolved"))
}
