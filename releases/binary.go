package releases

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"slack_session_exporter/internal/testkit/child"
)

// A program is the path of a release's binary.
type program string

// No offer that is read from a command's output needs Slack.
const noSlack = "http://127.0.0.1:1/"

func binaryOffers(tree string) (offers []string, err error) {
	dir, err := os.MkdirTemp("", "survey")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	p := program(filepath.Join(dir, "exporter.exe"))
	if err := child.Build(tree, string(p)); err != nil {
		return nil, err
	}
	keys, keysErr := p.policyKeys(filepath.Join(dir, "policy.yml"))
	served, servedErr := p.served(tree, filepath.Join(dir, "minimum.yml"))
	return append(append(p.commandLine(), keys...), served...), errors.Join(keysErr, servedErr)
}

// output ignores the exit code, since some offers are read from error messages.
func (p program) output(args ...string) string {
	out, _ := child.Exporter(context.Background(), string(p), noSlack, "", args...).CombinedOutput()
	return string(out)
}

func (p program) commandLine() (offers []string) {
	for command := range strings.FieldsSeq(p.output("--completion-bash")) {
		offers = append(offers, "command "+command)
		for flag := range strings.FieldsSeq(p.output("--completion-bash", command, "--")) {
			// Only Linux has that one, and the toolkit brings it.
			if command != "help" && flag != "--web.systemd-socket" {
				offers = append(offers, "flag "+command+" "+flag)
			}
		}
	}
	return offers
}

var keysInError = regexp.MustCompile(`the keys are (.*)`)

// policyKeys gives each mapping a key that it lacks, and reads those that it has
// from the refusal.
func (p program) policyKeys(path string) (offers []string, err error) {
	for under, text := range map[string]string{
		"": "x: 1", "ignore.": "ignore: [x: 1]", "thresholds.": "thresholds: {x: 1}", "minimum_client_version.": "minimum_client_version: {x: 1}",
	} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			return nil, err
		}
		refusal := p.output("check", "--policy.file="+path)
		keys := keysInError.FindStringSubmatch(refusal)
		if keys == nil {
			return nil, fmt.Errorf("no keys are named in:\n%s", refusal)
		}
		for key := range strings.SplitSeq(keys[1], ", ") {
			offers = append(offers, "policy key "+under+key)
		}
	}
	return offers, nil
}
