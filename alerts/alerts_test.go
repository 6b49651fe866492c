// Package alerts holds the Prometheus rules. promtool runs their tests; this
// one sees that no alert is left without any, or without a runbook.
package alerts

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"text/template"

	"go.yaml.in/yaml/v3"

	"slack_session_exporter/internal/detect"
)

var update = flag.Bool("update", false, "rewrite the rule file from its template")

const ruleFile = "slack_session_exporter.rules.yml"

func TestTheRuleFileEqualsItsTemplate(t *testing.T) {
	var want strings.Builder
	titles := map[string]string{}
	for reason := range detect.ReasonCount {
		titles[reason.String()] = reason.Spec().Title
	}
	functions := template.FuncMap{"title": func(reason string) string { return titles[reason] }}
	source, err := template.New("").Delims("[[", "]]").Funcs(functions).Parse(string(read(t, "rules.tmpl")))
	if err == nil {
		err = source.Execute(&want, nil)
	}
	if err == nil && *update {
		err = os.WriteFile(ruleFile, []byte(want.String()), 0o644)
	}
	if err != nil || string(read(t, ruleFile)) != want.String() {
		t.Errorf("%s is stale; run make generate: %v", ruleFile, err)
	}
}

type rule struct {
	Alert, Expr         string
	Labels, Annotations map[string]string
}

func read(t *testing.T, path string) []byte {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func load[T any](t *testing.T, path string) (v T) {
	t.Helper()
	if err := yaml.Unmarshal(read(t, path), &v); err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return v
}

func alerts(t *testing.T) (all []rule) {
	t.Helper()
	for _, group := range load[struct{ Groups []struct{ Rules []rule } }](t, ruleFile).Groups {
		all = append(all, group.Rules...)
	}
	if len(all) == 0 {
		t.Fatal("the rule file has no rules")
	}
	return all
}

// A ruler may add a label to what it records, which then joins with nothing.
func TestNoRuleRecords(t *testing.T) {
	for _, r := range alerts(t) {
		if r.Alert == "" {
			t.Errorf("this is no alert: %s", r.Expr)
		}
	}
}

func TestEveryAlertIsTestedFiringAndQuiet(t *testing.T) {
	type testFile struct {
		Tests []struct {
			Cases []struct {
				Alertname string
				Expected  []yaml.Node `yaml:"exp_alerts"`
			} `yaml:"alert_rule_test"`
		}
	}
	paths, _ := filepath.Glob("tests/*.test.yml")
	firing, quiet := map[string]bool{}, map[string]bool{}
	for _, path := range paths {
		for _, test := range load[testFile](t, path).Tests {
			for _, c := range test.Cases {
				if len(c.Expected) > 0 {
					firing[c.Alertname] = true
				} else {
					quiet[c.Alertname] = true
				}
			}
		}
	}
	for _, a := range alerts(t) {
		if !firing[a.Alert] || !quiet[a.Alert] {
			t.Errorf("%s: tested firing %t, tested quiet %t", a.Alert, firing[a.Alert], quiet[a.Alert])
		}
		delete(quiet, a.Alert)
	}
	for name := range quiet {
		t.Errorf("%s is quiet in a test only because there is no such alert", name)
	}
}

func TestEveryAlertHasARunbookThatGivesItsSeverity(t *testing.T) {
	runbooks := string(read(t, "../docs/alerts.md"))
	for _, a := range alerts(t) {
		if want := "docs/alerts.md#" + strings.ToLower(a.Alert); a.Annotations["runbook_url"] != want {
			t.Errorf("%s: the runbook_url is not %s", a.Alert, want)
		}
		// Where the exporter gives the severity, the runbook names the usual one.
		severity := strings.Replace(a.Labels["severity"], "{{ $labels.severity }}", "", 1)
		if want := "\n### " + a.Alert + "\n\n**" + severity; !strings.Contains(runbooks, want) {
			t.Errorf("docs/alerts.md lacks %q", want)
		}
	}
}

// promtool's tests bring their own series, so they would pass on a misspelt name.
func TestRulesUseOnlyMetricsThatTheExporterHas(t *testing.T) {
	exposition := string(read(t, "../testdata/golden.prom"))
	for _, r := range alerts(t) {
		for _, match := range regexp.MustCompile(`(?:^|[^:\w])(slack_\w+)`).FindAllStringSubmatch(r.Expr+strings.ReplaceAll(r.Annotations["description"], "slack_session_exporter", ""), -1) {
			if !strings.Contains(exposition, "# TYPE "+match[1]+" ") {
				t.Errorf("there is no metric %s, in %s", match[1], r.Expr)
			}
		}
	}
}

var reasonMatcher = regexp.MustCompile(`slack_finding_alerting\{reason=~?"([^"]+)"`)

func TestEveryReasonHasTheAlertThatItsSpecNames(t *testing.T) {
	selectedBy, names := map[string][]string{}, map[string]bool{}
	for _, a := range alerts(t) {
		names[a.Alert] = true
		if match := reasonMatcher.FindStringSubmatch(a.Expr); match != nil {
			for reason := range strings.SplitSeq(match[1], "|") {
				selectedBy[reason] = append(selectedBy[reason], a.Alert)
			}
		}
	}
	for reason := range detect.ReasonCount {
		spec := reason.Spec()
		if !names[spec.Alert] {
			t.Errorf("%s: rules.tmpl has no alert %q", reason, spec.Alert)
		}
		if got := strings.Join(selectedBy[spec.Name], " "); !spec.Hygiene && got != spec.Alert {
			t.Errorf("%s is selected by %q, and should be by %s alone", reason, got, spec.Alert)
		}
	}
}

// A YAML alias would tie one rule to another.
func TestAnyRuleCanBeCutOut(t *testing.T) {
	const start = "      - alert: "
	text := string(read(t, ruleFile))
	for _, a := range alerts(t) {
		cut := regexp.MustCompile(start+a.Alert+`\n(?: {8}.*\n)+`).ReplaceAllString(text, "")
		var rest struct{ Groups []struct{ Rules []rule } }
		if err := yaml.Unmarshal([]byte(cut), &rest); err != nil || strings.Count(cut, start) != strings.Count(text, start)-1 {
			t.Errorf("without %s: %v", a.Alert, err)
		}
	}
}
