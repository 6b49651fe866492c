package query

import (
	"os"
	"strings"
	"testing"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/detect"
	"slack_session_exporter/slackapi"
)

// This is the list of what a new reason needs. The tests in alerts/ see to its
// rule and its runbook.
func TestEveryReasonIsComplete(t *testing.T) {
	fileHas := func(path, text string) bool {
		content, err := os.ReadFile("../../" + path)
		if err != nil {
			t.Fatal(err)
		}
		return strings.Contains(string(content), text)
	}
	for reason := range detect.ReasonCount {
		spec := reason.Spec()
		summary := (&Incident{Reason: spec.Name, UserID: "U1"}).Summary()
		planted := slacksim.NewOrg(1, 1).Plant(slacksim.Oddity(spec.Name), 0)
		for what, has := range map[string]bool{
			"a name, a severity and a subject in its spec": spec.Name != "" && spec.Severity != 0 && spec.Subject != 0,
			"a title":                       spec.Hygiene || spec.Title != "",
			"a summary that names the user": spec.Hygiene || strings.Contains(summary, "U1"),
			"a summary whose braces are all filled in": !strings.ContainsAny(summary, "{}"),
			"an example in docs/findings.md":           fileHas("docs/findings.md", " "+spec.Name+" ("),
			"a colour in dashboards/colors.go":         fileHas("dashboards/colors.go", `{"`+spec.Name+`", `),
			"a session that slacksim can plant":        planted.Created != slackapi.Device{},
		} {
			if !has {
				t.Errorf("reason %d (%s) lacks %s", reason, reason, what)
			}
		}
	}
}
