package stories

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/slackapi"
)

// This file plays the examples of docs/findings.md, and the advice on mutes in docs/alerts.md.

var (
	// An example is what Slack shows, what is found in that, and then a policy whose last line excuses it.
	example = regexp.MustCompile("(?s)```text\n(before:.*?)finds: +(.*?)\n```(.*?)```yaml\n(.*?)ignore:\n(.*?)\n```")
	shown   = regexp.MustCompile(`(?m)^(\w+): +(\D+?)(?: ([\d.]+))?, client (\S+), IP ([\d.]+)`)
)

const exampleUser = "U012AB3CD"

func (s *scene) findingsOfExampleUser() (found []string) {
	var answer struct {
		Sessions []struct{ Findings []incident }
	}
	s.must(json.Unmarshal([]byte(s.get("/api/v1/sessions?user="+exampleUser)), &answer))
	for _, session := range answer.Sessions {
		for _, f := range session.Findings {
			found = append(found, fmt.Sprintf("%s %s (%s)", f.Severity, f.Reason, f.Detail))
		}
	}
	return found
}

// show lists once for each of an example's lines.
func (s *scene) show(lines string) {
	var session *slackapi.Session
	for _, line := range shown.FindAllStringSubmatch(lines, -1) {
		device, ip := strings.Join(line[2:5], ","), line[5]
		if line[1] == "before" || line[1] == "new" {
			session = s.signIn(device, ip)
			session.UserID = exampleUser
		} else {
			use(device, ip, session)
		}
		s.list()
	}
}

func TestEachExampleOfTheManualFindsWhatItSaysAndItsLineExcusesThat(t *testing.T) {
	page, err := os.ReadFile("../docs/findings.md")
	if err != nil {
		t.Fatal(err)
	}
	var reasons []string
	for _, e := range example.FindAllStringSubmatch(string(page), -1) {
		lines, finding, prose, policy, ignoreLine := e[1], e[2], e[3], e[4], e[5]
		reasons = append(reasons, strings.Fields(finding)[1])
		play(t, func(s *scene) {
			s.writeDatabase("NL")
			s.setPolicy(cmp.Or(policy, "{}"))
			s.show(lines)
			want(s, lines, s.findingsOfExampleUser(), "["+finding+"]")

			// A hygiene finding has no page.
			if incidents := s.incidents("user=" + exampleUser); len(incidents) > 0 {
				// The story begins on 2000-01-01.
				offered := strings.Replace(s.ignoreLines("/findings/"+incidents[0].ID), "2000-01-15", "2027-01-31", 1)
				want(s, "the page's line", strings.Replace(offered, `, note: "why it is harmless"`, "", 1), ignoreLine)
				if strings.Contains(prose, "Incident ") {
					want(s, "the ID in its alert", strings.Count(prose, incidents[0].ID), "2")
				}
			}
			s.setPolicy(policy + "ignore:\n" + ignoreLine)
			s.list()
			want(s, "with "+ignoreLine, fmt.Sprint(s.findingsOfExampleUser(), s.stillFiring()), "[] []")
		})
	}
	if all := slices.Sorted(slices.Values(detect.ReasonNames)); !slices.Equal(slices.Sorted(slices.Values(reasons)), all) {
		t.Errorf("the page has examples of %v, and the reasons are %v", reasons, all)
	}
}

func TestTheManualsSettingKeepsAWarningFiringThroughAMutedWeekend(t *testing.T) {
	page, err := os.ReadFile("../docs/alerts.md")
	if err != nil {
		t.Fatal(err)
	}
	advised, err := time.ParseDuration(string(regexp.MustCompile(`--findings.new-for=(\w+)`).FindSubmatch(page)[1]))
	if err != nil {
		t.Fatal(err)
	}
	for newFor, onMonday := range map[time.Duration]string{day: "[]", advised: "[warning client_changed]"} {
		play(t, func(s *scene) {
			s.newFor = newFor
			victim := s.signIn(macApp, home)
			s.list()
			s.turn(macChrome, away, victim)
			// That was on Friday at 17:00, and the mute ends on Monday at 09:00.
			s.wait(64 * time.Hour)
			want(s, fmt.Sprint("with ", newFor), s.stillFiring(), onMonday)
		})
	}
}
