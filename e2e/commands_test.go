package e2e

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/slackapi"
)

var commandInAlert = regexp.MustCompile(`(?m)run: slack_session_exporter (.*)$`)

// The thieves have gone when the commands run, and there is no token to list afresh with.
func TestEveryCommandThatAnAlertGivesWorksAsWritten(t *testing.T) {
	for name, flag := range map[string]string{
		"with a state file": "--storage.path=" + filepath.Join(t.TempDir(), "the exporter's state"), "with the API": "--web.enable-sessions",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			org := slacksim.NewOrg(7, 300)
			data, users := withSessions(org, 30, linuxChrome)
			slack := startSlack(t, slacksim.Data{})
			slack.serve(data)
			exporter := slack.exporter(t, flag, "--collector.workspaces", "--policy.file="+tempFile(t, slacksim.OddPolicy))
			s := startStack(t, stackConfig{exporters: []string{exporter}, signals: signals{
				"baseline": "slack_listing_sessions and slack_directory_users",
				"left":     `slack_active_sessions{os="Windows", device_hardware="gone"} offset 5s`,
			}})
			s.awaitSignal("baseline")

			for i := range users {
				users[i].Recent = thief
			}
			ownersOld, old := org.Plant(slacksim.OutdatedClient, 0), org.Plant(slacksim.OutdatedOS, 5)
			data.Sessions = append(slices.Clip(data.Sessions), ownersOld, old)
			slack.serve(data)
			s.await(1, "SlackFindingsNotShown", "firing")
			for i := range users {
				data.Sessions[len(data.Sessions)-3-i].Recent = slackapi.Device{}
			}
			data.Sessions = append(data.Sessions, slackapi.Session{UserID: "U1", TeamID: org.ID(), Created: slackapi.Device{OS: "Windows", Hardware: "gone"}})
			slack.serve(data)
			s.awaitSignal("left")

			for name, want := range map[string]struct {
				text string
				rows int
			}{
				"SlackSessionOSChanged": {thief.IP, 1}, "SlackFindingsNotShown": {thief.IP, 30}, "SlackSessionPolicyViolation": {old.UserID, 1},
				"SlackSessionOutdatedClient": {ownersOld.UserID, 1}, "SlackSessionOfOwnerOrAdminOutdated": {ownersOld.UserID, 1},
			} {
				description := s.await(1, name, "firing").Annotations["description"]
				command := commandInAlert.FindStringSubmatch(description)
				if command == nil {
					t.Fatalf("%s says %q", name, description)
				}
				shell := exec.Command("sh", "-c", `"$0" `+command[1], binary)
				shell.Env = []string{}
				out, err := shell.Output()
				if lines := strings.Count(string(out), "\n"); err != nil || lines != 1+want.rows || strings.Count(string(out), want.text) != want.rows {
					t.Errorf("%s gives %v:\n%s", command[1], err, out)
				}
			}
		})
	}
}
