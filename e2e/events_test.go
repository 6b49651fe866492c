package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ocsf/ocsf-toolkit/eventschema"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/geo"
	"slack_session_exporter/slackapi"
)

// validator returns what ocsf-toolkit finds wrong with a line.
func validator(t *testing.T) func(line string) []string {
	module, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/ocsf/ocsf-toolkit").Output()
	must(t, err)
	schema, err := eventschema.New(filepath.Join(strings.TrimSpace(string(module)), "test", "schema_v1.8.0.json"))
	must(t, err)
	pipeline, err := schema.NewEventProcessorPipeline(eventschema.NewValidation())
	must(t, err)
	return func(line string) (faults []string) {
		decoder := json.NewDecoder(strings.NewReader(line))
		decoder.UseNumber()
		var event map[string]any
		must(t, decoder.Decode(&event))
		result, err := pipeline.ProcessEvent(event)
		must(t, err)
		for _, fault := range result.Validation.Errors {
			faults = append(faults, fmt.Sprint(fault))
		}
		for _, fault := range result.Validation.Warnings {
			faults = append(faults, fmt.Sprint(fault))
		}
		return faults
	}
}

// hostile is a session in which each text is as long in JSON as it can be.
func hostile(team string) (slackapi.Session, slackapi.User) {
	text := strings.Repeat("\x01\"", 100)
	created := slackapi.Device{Hardware: text, OS: "Mac " + text, OSVersion: text, ClientVersion: text, IP: "2001:db8:1111:2222:3333:4444:5555:6666"}
	recent := created
	recent.OS, recent.IP = text, "192.0.2.200"
	return slackapi.Session{UserID: text, TeamID: team, SessionID: 1<<64 - 1, Created: created, Recent: recent}, slackapi.User{ID: text, FullName: text, Email: text}
}

func TestTheEventsOfEveryReasonActivityAndStateAreValidOCSF(t *testing.T) {
	t.Parallel()
	org, path := slacksim.NewOrg(7, 300), filepath.Join(t.TempDir(), "events.jsonl")
	slack, policy := startSlack(t, org.Data()), tempFile(t, slacksim.OddPolicy)
	address, p := slack.linkedExporter(t, "http", "--collector.workspaces", "--geoip.database="+geo.Simulated, "--events.file="+path, "--policy.file="+policy)
	odd, oddUser := hostile(org.ID())
	extra := []slackapi.Session{odd, {Created: slackapi.Device{OS: "OS X"}, Recent: slackapi.Device{OS: "Windows", IP: "no address"}}}
	list := func() {
		data := org.Data()
		data.Sessions, data.Users = slices.Concat(data.Sessions, extra), append(slices.Clip(data.Users), oddUser)
		slack.SetData(data)
		// A listing is due once the ttl of 1 ms is over, which the first scrape may be too early for.
		for range 2 {
			get(t, "http://"+address+"/metrics")
		}
	}
	list()
	var planted []slackapi.Session
	for reason := range detect.ReasonCount {
		planted = append(planted, org.Plant(slacksim.Oddity(reason.String()), int(reason)))
	}
	list()
	org.TakeTurn(planted[detect.ImpossibleTravel])
	list()
	for _, text := range []string{"ignore: [{team: " + org.ID() + "}]", slacksim.OddPolicy} {
		must(t, os.WriteFile(policy, []byte(text), 0o600))
		list()
	}
	for _, session := range planted {
		org.End(session)
	}
	list()
	list()
	p.Stop()

	validate, seen := validator(t), map[string]bool{}
	lines := slices.Collect(strings.Lines(readFile(t, path)))
	for _, line := range lines {
		if faults := validate(line); faults != nil || len(line) >= 8000 {
			t.Errorf("%d bytes, %v: %s", len(line), faults, line)
		}
		fields := regexp.MustCompile(`"activity_id":(\d).*"status_id":(\d).*"types":\["(\w+)"`).FindStringSubmatch(line)
		seen[fmt.Sprintf("%s: activity %s, status %s", fields[3], fields[1], fields[2])] = true
	}
	var all []string
	for reason := range detect.ReasonCount {
		for _, change := range []string{"activity 1, status 1", "activity 2, status 1", "activity 3, status 3", "activity 3, status 4"} {
			if !reason.Spec().Hygiene {
				all = append(all, reason.String()+": "+change)
			}
		}
	}
	slices.Sort(all)
	equal(t, all, slices.Sorted(maps.Keys(seen)))

	for _, spoil := range [][2]string{{`"type_uid":200401`, `"type_uid":200402`}, {`"finding_info":{"uid"`, `"finding_info":{"id"`}} {
		if validate(strings.Replace(lines[0], spoil[0], spoil[1], 1)) == nil {
			t.Errorf("the validator takes %s", spoil[1])
		}
	}
	equal(t, nil, validate(example(t, "json")))
}

// example returns the one of the manual's page in a language.
func example(t *testing.T, language string) string {
	t.Helper()
	return codeBlock(t, "docs/events.md", language, "")
}
