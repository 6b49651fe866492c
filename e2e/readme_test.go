package e2e

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/child"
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

// releasesNotified returns the releases that were firing in each notification of SlackSessionBelowMinimum.
func (in *inbox) releasesNotified() (texts []string) {
	for _, message := range in.received {
		var releases []string
		for _, a := range message.Alerts {
			if a.Status == "firing" {
				releases = append(releases, a.Labels["release"])
			}
		}
		if message.Alerts[0].Labels["alertname"] == "SlackSessionBelowMinimum" {
			slices.Sort(releases)
			texts = append(texts, message.Receiver+": "+strings.Join(releases, ", "))
		}
	}
	return texts
}

func TestANewSessionBelowTheReadmesMinimumNotifiesThoughOthersAreBelowIt(t *testing.T) {
	t.Parallel()
	slack, policy := startSlack(t, firmWith(unwanted...)), tempFile(t, inReadme(t, "allowed_os"))
	addresses, states := []string{freeAddress(t), freeAddress(t)}, []string{t.TempDir(), t.TempDir()}
	startReplicas := func() (replicas []*child.Process) {
		for i, address := range addresses {
			_, p := serve(t, slack.command("--policy.file="+policy, "--storage.path="+states[i], "--web.listen-address="+address,
				"--web.enable-sessions", "--web.external-url=http://"+addresses[0]), "Starting")
			replicas = append(replicas, p)
		}
		return replicas
	}
	replicas := startReplicas()
	// As with the shipped wait, alerts that begin together have time to arrive.
	s := startStack(t, stackConfig{exporters: addresses, inbox: startAlertmanagerWith(t, shippedRouting(t), "2s"), signals: signals{
		"baseline": "count(slack_listing_sessions offset 5s) == 2", "both know": "count(slack_listing_sessions offset 5s == 206) == 2",
		"down": "count(up == 0) == 2", "back": "count(changes(process_start_time_seconds[1h] offset 8s) > 0) == 2",
	}})
	s.await(3, "SlackSessionPolicyViolation", "firing")
	s.awaitSignal("baseline")
	equal(t, nil, s.releasesNotified())

	twice := slices.Concat(unwanted, unwanted)
	slack.SetData(firmWith(twice...))
	s.await(2, "SlackSessionBelowMinimum", "firing")
	s.awaitSignal("both know")
	s.await(1, "SlackSessionDisallowedOS", "firing")
	s.await(1, "SlackSessionRareOS", "firing")
	for _, p := range replicas {
		p.Stop()
	}
	s.awaitSignal("down")
	startReplicas()
	s.awaitSignal("back")
	equal(t, []string{"ticket: desktop 4.20, ios 12"}, s.releasesNotified())

	further := currentMac
	further.ClientVersion = "4.31.2"
	slack.SetData(firmWith(append(twice, further)...))
	text, link, _ := strings.Cut(s.await(3, "SlackSessionBelowMinimum", "firing").Annotations["description"], "\nWhose they are: ")
	equal(t, "1 new session(s) with outdated_client (desktop 4.31).", text)
	equal(t, []string{"U00000206"}, slices.Compact(regexp.MustCompile(`U\d{8}`).FindAllString(get(t, link), -1)))
	equal(t, []string{"ticket: desktop 4.20, ios 12", "ticket: desktop 4.20, desktop 4.31, ios 12"}, s.releasesNotified())

	slack.SetData(firmWith(unwanted...))
	s.await(3, "SlackSessionBelowMinimum", "resolved")
	equal(t, false, slices.ContainsFunc(s.heardAs("resolved"), func(text string) bool { return strings.Contains(text, "PolicyViolation") }))
}
