package chart

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"
)

const withRules = "--set=demo=true,prometheusRule.enabled=true"

// labelsByAlert returns the labels of each alert.
func (r rules) labelsByAlert() map[string]map[string]string {
	byAlert := map[string]map[string]string{}
	for _, group := range r.Groups {
		for _, rule := range group.Rules {
			byAlert[rule.Alert] = rule.Labels
		}
	}
	return byAlert
}

func TestAlertLabelsAreOnEveryAlertThatIsNotDisabled(t *testing.T) {
	var file rules
	must(t, yaml.Unmarshal(read(t, "alerts/slack_session_exporter.rules.yml"), &file))
	want := file.labelsByAlert()
	delete(want, "SlackExporterAbsent")
	delete(want, "SlackSessionOSChanged")
	for _, labels := range want {
		labels["team"], labels["tier"], labels["paging"] = "security", "1", "true"
	}
	r := render(t, withRules, "--set=prometheusRule.disabled={SlackExporterAbsent,SlackSessionOSChanged}",
		"--set=prometheusRule.alertLabels.team=security,prometheusRule.alertLabels.tier=1,prometheusRule.alertLabels.paging=true")
	equal(t, want, r.rule.Spec.labelsByAlert())
}

func TestAGroupWithNoAlertLeftIsLeftOut(t *testing.T) {
	all := render(t, withRules).rule.Spec.Groups
	var names []string
	for _, rule := range all[1].Rules {
		names = append(names, rule.Alert)
	}
	equal(t, all[:1], render(t, withRules, "--set=prometheusRule.disabled={"+strings.Join(names, ",")+"}").rule.Spec.Groups)
}

// With --reuse-values, an upgrade has none of the newer values.
func TestTheRulesNeedNeitherValue(t *testing.T) {
	values := filepath.Join(t.TempDir(), "values.yaml")
	must(t, os.WriteFile(values, []byte("prometheusRule: {alertLabels: null, disabled: null}"), 0o600))
	equal(t, render(t, withRules).rule, render(t, withRules, "--values="+values).rule)
}

func TestBadLabelsAndAlertsAreRefusedByName(t *testing.T) {
	for value, want := range map[string]string{
		"alertLabels.severity=page":      "cannot replace severity",
		"alertLabels.release=stack":      "cannot replace release",
		"alertLabels.cost-centre=1":      "cost-centre",
		"disabled={SlackExporterAbsend}": `has "SlackExporterAbsend", which is no alert`,
		"disabled=SlackExporterAbsent":   "/prometheusRule/disabled",
	} {
		if _, complaint, err := helm("template", chart, withRules, "--set=prometheusRule."+value); err == nil || !strings.Contains(complaint, want) {
			t.Errorf("%s gave %v, and not %q:\n%s", value, err, want, complaint)
		}
	}
}
