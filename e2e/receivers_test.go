package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"slack_session_exporter/internal/demo/slacksim"
)

// A message is what a person reads in Slack or PagerDuty.
type message struct{ title, text string }

// startMock stands in for both services.
func startMock(t *testing.T) (url string, messages <-chan message) {
	heard := make(chan message, 100)
	mock := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		var body struct {
			Attachments []struct{ Title, Fallback, Text string }
			Payload     struct {
				Summary string
				Details map[string]string `json:"custom_details"`
			}
		}
		if err := json.NewDecoder(r.Body).Decode(&body); err != nil {
			t.Errorf("reading a notification: %v", err)
		}
		if len(body.Attachments) > 0 {
			// A phone's notification shows the fallback.
			equal(t, body.Attachments[0].Title, body.Attachments[0].Fallback)
			heard <- message{"to Slack: " + body.Attachments[0].Title, body.Attachments[0].Text}
		} else {
			heard <- message{"to PagerDuty: " + body.Payload.Summary, body.Payload.Details["what_happened"]}
		}
		fmt.Fprint(w, "ok")
	}))
	t.Cleanup(mock.Close)
	return mock.URL, heard
}

// mockReceivers gives a configuration the receivers to copy, and points them at a mock.
func mockReceivers(t *testing.T, config *routing) <-chan message {
	url, messages := startMock(t)
	receivers := strings.NewReplacer(
		"/etc/alertmanager/pagerduty-routing-key", tempFile(t, "key")+"\n        url: "+url,
		"/etc/alertmanager/slack-webhook-url", tempFile(t, url),
	).Replace(readFile(t, "../deploy/alertmanager/receivers.yml"))
	// Without its url, the receiver would call the real PagerDuty.
	if !strings.Contains(receivers, "url: "+url) {
		t.Fatal("the receiver for PagerDuty was not pointed at the mock")
	}
	config.Receivers = parseRouting(t, receivers+"  - name: drop\n").Receivers
	return messages
}

func TestTheReceiversToCopySayWhatHappened(t *testing.T) {
	t.Parallel()
	config := shippedRouting(t)
	messages := mockReceivers(t, &config)

	data, users := withSessions(slacksim.NewOrg(7, 300), 2, linuxChrome)
	slack := startSlack(t, slacksim.Data{})
	slack.serve(data)
	exporter, _ := slack.linkedExporter(t, "http")
	get(t, "http://"+exporter+"/metrics")
	users[0].Recent = thief
	users[1].Recent = linuxChrome
	users[1].Recent.ClientVersion, users[1].Recent.IP = "156.0", thief.IP
	slack.serve(data)
	startStack(t, stackConfig{exporters: []string{exporter}, inbox: &inbox{alertmanager: serveAlertmanager(t, config, "0s")}})

	awaitMessages(t, messages, map[string]string{
		"to PagerDuty: Slack sessions: os_changed in session ": `^A Slack session moved to another OS.*\nIncident \w+: os_changed \(linux to windows\).*\nEvidence: http://\S+$`,
		"to Slack: Slack sessions: client_changed in session ": `^A Slack session is being used in another client.*\nIncident \w+: client_changed \(chromium to firefox\).*\nEvidence: http://\S+$`,
	})

	data.Sessions = data.Sessions[:len(data.Sessions)-1]
	slack.serve(data)
	awaitMessages(t, messages, map[string]string{
		"to Slack: Resolved: Slack sessions: client_changed in session ": `^Resolved: A Slack session is being used in another client`,
	})
}

// awaitMessages waits for one message with each title, up to its last word. Its text must match the pattern.
func awaitMessages(t *testing.T, messages <-chan message, awaited map[string]string) {
	t.Helper()
	for timeout := patiently(t); len(awaited) > 0; {
		select {
		case m := <-messages:
			title := m.title[:strings.LastIndex(m.title, " ")+1]
			if text, isAwaited := awaited[title]; !isAwaited || !regexp.MustCompile(text).MatchString(m.text) {
				t.Fatalf("got %q", m)
			}
			delete(awaited, title)
		case <-timeout.Done():
			t.Fatalf("these never came: %v", awaited)
		}
	}
}
