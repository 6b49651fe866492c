package e2e

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"slack_session_exporter/slackapi"
)

// The firm's tree mutes warnings, so each message here has also come through the branch.
func TestEachNewcomerIsAMessageAndSomebodyLeavingIsNoNews(t *testing.T) {
	t.Parallel()
	old, oldPhone := currentMac, currentIOS
	old.ClientVersion, oldPhone.OSVersion = "4.46.1", "15.8"
	slack := startSlack(t, firmWith())
	exporter := slack.exporter(t, "--policy.file="+tempFile(t, `{minimum_client_version: {desktop: "4.50"}, minimum_os_version: {ios: "17"}}`))
	get(t, "http://"+exporter+"/metrics")
	config := firmWithBranch(t)
	messages := mockReceivers(t, &config)
	startStack(t, stackConfig{exporters: []string{exporter}, inbox: &inbox{alertmanager: serveAlertmanager(t, config, "1s")}})

	// Each user keeps their place in this list. A current device stands for one who has updated.
	var devices []slackapi.Device
	expect := func(title string, counts ...string) {
		t.Helper()
		slack.SetData(firmWith(devices...))
		for timeout := patiently(t); ; {
			select {
			case m := <-messages:
				if isStandingCount := !strings.Contains(m.title, "("); !isStandingCount {
					equal(t, "to Slack: "+title, m.title)
					equal(t, counts, regexp.MustCompile(`(?m)^.*new session.*$`).FindAllString(m.text, -1))
					return
				}
			case <-timeout.Done():
				t.Fatalf("%s never came", title)
			}
		}
	}
	const (
		desktop, onDesktop = "Slack sessions: outdated_client (desktop 4.46", " new session(s) with outdated_client (desktop 4.46)."
		ios, onIOS         = ", outdated_os (ios 15", "1 new session(s) with outdated_os (ios 15)."
	)
	for n := 1; n <= 3; n++ {
		devices = append(devices, old)
		expect(desktop+")", fmt.Sprint(n, onDesktop))
	}
	devices[0] = currentMac
	expect("Partly resolved: "+desktop+")", "Down to 2"+onDesktop)
	devices = append(devices, old)
	expect(desktop+")", "3"+onDesktop)

	// One leaves as another comes, on another release.
	devices[1] = oldPhone
	expect(desktop+")"+ios+")", "Down to 2"+onDesktop, onIOS)
	devices[1] = currentIOS
	expect("Partly resolved: "+desktop+")"+ios+", resolved)", "2"+onDesktop, "Resolved: "+onIOS)
	devices[2], devices[3] = currentMac, currentMac
	expect("Resolved: "+desktop+")", "Resolved: 2"+onDesktop)
}
