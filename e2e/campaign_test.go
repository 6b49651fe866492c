package e2e

import (
	"encoding/csv"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/common/model"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/slackapi"
)

// This file runs docs/campaign.md, as printed.

func TestThePatchCampaignOfTheManual(t *testing.T) {
	t.Parallel()
	blocks := map[string][]string{}
	for _, block := range regexp.MustCompile("(?s)```(\\w+)\n(.*?)```").FindAllStringSubmatch(readFile(t, "../docs/campaign.md"), -1) {
		blocks[block[1]] = append(blocks[block[1]], block[2])
	}
	equal(t, []int{2, 4, 2}, []int{len(blocks["yaml"]), len(blocks["sh"]), len(blocks["promql"])})
	minimums, exception := blocks["yaml"][0], strings.Replace(blocks["yaml"][1], "2027", fmt.Sprint(time.Now().Year()+1), 1)
	check, list, listOfRelease, record := blocks["sh"][0], blocks["sh"][1], blocks["sh"][2], blocks["sh"][3]

	firm := func(desktop, ios string) slacksim.Data {
		data := firmWith(slackapi.Device{OS: "OS X", ClientVersion: desktop}, slackapi.Device{OS: "iOS", OSVersion: ios, ClientVersion: "26.11.10"}, currentIOS)
		for i := range 200 {
			data.Sessions[i].Created.OSVersion = "26.2"
		}
		data.Sessions[202].UserID, data.Sessions[202].Created.OSVersion = "U012AB3CD", "17.7"
		return data
	}
	slack, policy := startSlack(t, firm("4.51.180", "18.7.2")), tempFile(t, "{}")
	dir := filepath.Dir(policy)
	must(t, os.Symlink(policy, filepath.Join(dir, "policy.yml")))
	address, exporter := slack.linkedExporter(t, "http", "--policy.file="+policy, "--storage.path="+t.TempDir())
	run := func(command string) (string, error) {
		// The function keeps the commands away from the real Slack.
		shell := exec.Command("sh", "-c", `slack_session_exporter() { "$0" --slack.api-url="$SLACK" "$@"; }; `+strings.ReplaceAll(command, "localhost:10587", address), binary)
		shell.Dir, shell.Env = dir, []string{"PATH=" + os.Getenv("PATH"), "SLACK=" + slack.url, "SLACK_TOKEN=" + slacksim.Token}
		out, err := shell.CombinedOutput()
		return strings.Join(strings.Fields(string(out)), " "), err
	}
	saved := func(pattern string) (needs []string) {
		paths, _ := filepath.Glob(filepath.Join(dir, pattern))
		for _, path := range paths {
			rows, err := csv.NewReader(strings.NewReader(readFile(t, path))).ReadAll()
			must(t, err)
			for _, row := range rows {
				needs = append(needs, row[0]+": "+row[len(row)-1])
			}
		}
		return needs
	}
	s := startStack(t, stackConfig{exporters: []string{address}, signals: signals{
		"baseline": "slack_listing_sessions", "excused": `slack_sessions_alerting{scope="policy", reason="outdated_os"} == 1`,
	}})
	counts := func(query string) (texts []string) {
		value, _, _, err := s.Query(t.Context(), query, time.Now())
		must(t, err)
		for _, sample := range value.(model.Vector) {
			texts = append(texts, fmt.Sprint(sample.Metric["reason"], " ", sample.Value))
		}
		return slices.Sorted(slices.Values(texts))
	}
	s.awaitSignal("baseline")

	must(t, os.WriteFile(policy, []byte(minimums), 0o600))
	if out, err := run(check); err != nil || !strings.Contains(out, "minimum_os_version.ios 18.7.3, 26.2 2 100 0") {
		t.Errorf("%s gives %v: %s", check, err, out)
	}
	s.await(2, "SlackSessionPolicyViolation", "firing")
	_, err := run(list)
	must(t, err)
	behind := []string{"user_id: below_minimum", "U00000200: desktop 4.51 needs 4.52", "U00000201: ios 18 needs 18.7.3", "U012AB3CD: ios 17 needs 18.7.3"}
	equal(t, behind, saved("behind.csv"))

	must(t, os.WriteFile(policy, []byte(minimums+exception), 0o600))
	s.awaitSignal("excused")
	equal(t, []string{"outdated_client 1", "outdated_os 1"}, counts(blocks["promql"][0]))
	_, err = run(record)
	must(t, err)
	equal(t, behind[:3], saved("behind-*.csv"))

	slack.SetData(firm("4.52.178", "18.7.3"))
	s.await(2, "SlackSessionPolicyViolation", "resolved")
	equal(t, []string{"outdated_client 0", "outdated_os 0"}, counts(blocks["promql"][0]))
	equal(t, []string{"outdated_client 1", "outdated_os 2"}, counts(blocks["promql"][1]))
	equal(t, nil, s.releasesNotified())

	// One more phone on iOS 18 is patched, and only its app is behind.
	must(t, os.WriteFile(policy, []byte(strings.Replace(minimums, "{desktop:", `{mobile: "25.06", desktop:`, 1)+exception), 0o600))
	withOldApp := firm("4.52.178", "18.7.2")
	withOldApp.Sessions[1].Created = slackapi.Device{OS: "iOS", OSVersion: "18.7.3", ClientVersion: "24.01.10"}
	slack.SetData(withOldApp)
	s.await(4, "SlackSessionPolicyViolation", "firing")
	_, err = run(listOfRelease)
	must(t, err)
	equal(t, []string{behind[0], behind[2]}, saved("ios-18.csv"))

	// A record that fails must not look like a day on which nobody was behind.
	exporter.Stop()
	_, err = run(record)
	equal(t, true, err != nil)
	equal(t, behind[:3], saved("behind-*.csv"))
}
