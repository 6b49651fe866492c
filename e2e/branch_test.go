package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"slack_session_exporter/internal/demo/slacksim"
)

// This file follows the set-up in docs/alerts.md, as printed, inside trees that are not ours.

// firmsTree routes on team, mutes warnings and drops the rest. Here it is always the weekend.
const firmsTree = `
time_intervals: [{name: weekend, time_intervals: [{weekdays: ["sunday:saturday"]}]}]
route:
  receiver: drop
  group_by: [team]
  repeat_interval: 4d
  routes:
    - {matchers: [severity=warning], receiver: ticket, mute_time_intervals: [weekend]}
    - {matchers: [team=security], receiver: page}
`

// withBranch pastes the branch first under a tree's routes.
func withBranch(t *testing.T, tree string) string {
	branch := regexp.MustCompile(`(?m)^`).ReplaceAllString(strings.TrimSpace(readFile(t, "../deploy/alertmanager/route.yml")), "    ")
	return strings.Replace(tree, "\n  routes:\n", "\n  routes:\n"+branch+"\n", 1)
}

func firmWithBranch(t *testing.T) routing {
	return parseRouting(t, withBranch(t, firmsTree)+codeBlock(t, "docs/alerts.md", "yaml", "inhibit_rules:"))
}

func TestEveryAlertReachesItsReceiverInAnyTreeByItsNameAndSeverity(t *testing.T) {
	names := regexp.MustCompile(`- alert: (\w+)`).FindAllStringSubmatch(readFile(t, rulesFile(t, shipped)), -1)
	for name, tree := range map[string]string{"a firm's": firmsTree, "kube-prometheus-stack's": stackDefaults} {
		for severity, receiver := range map[string]string{"critical": "page", "warning": "ticket", "info": "nobody"} {
			t.Run(name+" "+severity, func(t *testing.T) {
				t.Parallel()
				in := startAlertmanagerWith(t, parseRouting(t, withBranch(t, tree)), "0s")
				want := map[string]string{"SlackBotDown": "drop"}
				// The firm's tree would mute a warning, and then nothing could show where it went.
				in.post(map[string]string{"alertname": "SlackBotDown", "severity": strings.Replace(severity, "warning", "minor", 1)})
				for _, name := range names {
					in.post(map[string]string{"alertname": name[1], "severity": severity})
					want[name[1]] = receiver
				}
				in.until("every alert", func() bool { return len(in.heard) == len(want) })
				equal(t, want, in.receivers())
			})
		}
	}
}

// receivers returns those of the alerts, by name.
func (in *inbox) receivers() map[string]string {
	byName := map[string]string{}
	for _, message := range in.received {
		for _, a := range message.Alerts {
			byName[a.Labels["alertname"]] = message.Receiver
		}
	}
	return byName
}

// runIn runs a command of the manual in a new folder that has one file.
func runIn(t *testing.T, command, name, content string) (dir, out string, err error) {
	dir = t.TempDir()
	must(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700))
	must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	shell := exec.Command("sh", "-c", command)
	shell.Dir = dir
	text, err := shell.CombinedOutput()
	return dir, string(text), err
}

func TestTheManualsProofPassesOnlyWithTheBranchAndItsReceivers(t *testing.T) {
	t.Parallel()
	proof := codeBlock(t, "docs/alerts.md", "sh", "amtool")
	receivers := readFile(t, "../deploy/alertmanager/receivers.yml") + "  - name: drop\n"
	for _, c := range []struct {
		config, says string
		passes       bool
	}{
		{withBranch(t, firmsTree) + receivers, "page\n", true},
		{firmsTree + receivers, "drop\n", false},
		{withBranch(t, firmsTree) + "receivers: [name: drop, name: page, name: ticket]", `undefined receiver "nobody"`, false},
	} {
		if _, out, err := runIn(t, proof, "alertmanager.yml", c.config); (err == nil) != c.passes || !strings.Contains(out, c.says) {
			t.Errorf("want %q, got %v: %s", c.says, err, out)
		}
	}
}

func TestTheManualsDrillPagesInAFirmsTree(t *testing.T) {
	t.Parallel()
	drill := strings.Fields(codeBlock(t, "docs/alerts.md", "sh", "slack_session_exporter --demo"))
	address := freeAddress(t)
	equal(t, []string{"--demo", "--web.listen-address=:10588"}, drill[1:])
	start(t, exec.Command(binary, drill[1], "--web.listen-address="+address), "Listening")
	own := startSlack(t, firmWith()).exporter(t)
	s := startStack(t, stackConfig{exporters: []string{own, address}, targetLabels: "team: security", inbox: startAlertmanagerWith(t, firmWithBranch(t), "0s")})

	theft := s.await(1, "SlackSessionOSChanged", "firing")
	equal(t, "page", s.receivers()["SlackSessionOSChanged"])
	equal(t, "E0SIM000001", theft.Labels["team"])
	equal(t, true, strings.Contains(readFile(t, "../docs/alerts.md"), "silence `org_id="+theft.Labels["org_id"]+"`"))
}

func TestTheManualsCommandLabelsEveryAlertForAnotherTeamsRoutes(t *testing.T) {
	t.Parallel()
	command := codeBlock(t, "docs/alerts.md", "sh", "awk")
	label := func(rules string) string {
		dir, out, err := runIn(t, command, "alerts/slack_session_exporter.rules.yml", rules)
		if err != nil {
			t.Fatalf("%v: %s", err, out)
		}
		return readFile(t, filepath.Join(dir, "slack.rules.yml"))
	}
	var file struct {
		Groups []struct {
			Rules []struct{ Labels map[string]string }
		}
	}
	must(t, yaml.Unmarshal([]byte(label(readFile(t, rulesFile(t, shipped)))), &file))
	for _, rule := range slices.Concat(file.Groups[0].Rules, file.Groups[1].Rules) {
		equal(t, "security true", fmt.Sprint(rule.Labels["team"], " ", rule.Labels["severity"] != ""))
	}

	data, users := withSessions(slacksim.NewOrg(7, 300), 1, linuxChrome)
	users[0].Recent = thief
	s := startStack(t, stackConfig{
		exporters: []string{startSlack(t, data).exporter(t)}, adjust: label, inbox: startAlertmanagerWith(t, parseRouting(t, firmsTree), "0s"),
	})
	s.await(1, "SlackSessionOSChanged", "firing")
	equal(t, "page", s.receivers()["SlackSessionOSChanged"])
}
