package alerts

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const branchFile = "../deploy/alertmanager/route.yml"

// make e2e gives the branch to a real Alertmanager.
func TestTheBranchTakesTheAlertsOfEveryReleaseAndNoOthers(t *testing.T) {
	branch := load[[]struct{ Matchers []string }](t, branchFile)
	if len(branch) != 1 || len(branch[0].Matchers) != 1 {
		t.Fatalf("the branch should be one route with one matcher: %v", branch)
	}
	takes := regexp.MustCompile("^(?:" + strings.TrimPrefix(branch[0].Matchers[0], "alertname=~") + ")$").MatchString

	released, _ := filepath.Glob("../releases/*/" + ruleFile)
	for _, path := range append(released, ruleFile) {
		for _, match := range regexp.MustCompile(`- alert: (\w+)`).FindAllStringSubmatch(string(read(t, path)), -1) {
			if !takes(match[1]) {
				t.Errorf("%s lacks %s, of %s", branchFile, match[1], path)
			}
		}
	}
	for _, firmsOwn := range []string{"SlackBotDown", "SlackSessionStoreDown", "SlackExporterLag", "OurSlackExporterDown", ""} {
		if takes(firmsOwn) {
			t.Errorf("the branch takes %q", firmsOwn)
		}
	}
}

func TestTheDemosRoutesAreTheBranch(t *testing.T) {
	_, branch, _ := strings.Cut(string(read(t, branchFile)), "\n- ")
	indented := strings.ReplaceAll(strings.TrimSpace("- "+branch), "\n", "\n    ")
	if !strings.Contains(string(read(t, "../deploy/compose/alertmanager.yml")), indented+"\n\ninhibit_rules:") {
		t.Errorf("deploy/compose/alertmanager.yml has no current copy of %s", branchFile)
	}
}
