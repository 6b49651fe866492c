package query

import (
	"fmt"
	"net/url"
	"testing"
	"testing/synctest"

	"slack_session_exporter/collector"
	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

func TestAWavesLineCoversNoIncidentThatItsListHides(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// A change of OS is a warning at the owner's address, and critical elsewhere.
		var data slacksim.Data
		for i, ip := range []string{"192.0.2.1", "192.0.2.1", "203.0.113.66"} {
			data.Sessions = append(data.Sessions, slackapi.Session{
				UserID: fmt.Sprint("U", i), TeamID: "E1", SessionID: 1,
				Created: slackapi.Device{OS: "OS X", ClientVersion: "143.0.0.0", IP: "192.0.2.1"},
				Recent:  slackapi.Device{OS: "Windows", ClientVersion: "143.0.0.0", IP: ip},
			})
		}
		sessions, err := collector.NewSessions(simtest.Connect(t, slacksim.New(data), simtest.Config(t)), collector.Options{})
		must(t, err)
		defer sessions.Close()
		v := sessions.Inventory().Complete(t.Context())

		for severities, want := range map[string]string{"warning": "[] true", "warning,critical": "[3] false"} {
			filter, err := FindingParams.Parse(url.Values{Detail: {"macos to windows"}, Severity: {severities}})
			must(t, err)
			w, err := filter.WaveIgnoreLines(&v)
			must(t, err)
			if got := fmt.Sprint(w.Covers, " ", w.TooWide); got != want {
				t.Errorf("%s: the lines %q cover, and are too wide: %s, want %s", severities, w.Lines, got, want)
			}
		}
	})
}
