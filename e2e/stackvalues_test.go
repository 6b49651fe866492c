package e2e

import (
	"bytes"
	"encoding/json"
	"maps"
	"net/http"
	"os"
	"slices"
	"testing"

	"sigs.k8s.io/yaml"
)

// These are kube-prometheus-stack's defaults, as far as they matter here.
const stackDefaults = `
route: {receiver: page, group_by: [namespace]}
inhibit_rules:
- {source_matchers: [severity = critical], target_matchers: [severity =~ warning|info], equal: [namespace, alertname]}
- {source_matchers: [severity = warning], target_matchers: [severity = info], equal: [namespace, alertname]}`

func TestTheValuesForKubePrometheusStackLetNoTheftSilenceAnother(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile("../deploy/helm/kube-prometheus-stack.values.yaml")
	must(t, err)
	var values struct{ Alertmanager struct{ Config routing } }
	must(t, yaml.UnmarshalStrict(text, &values))
	var defaults routing
	must(t, yaml.UnmarshalStrict([]byte(stackDefaults), &defaults))
	// As Helm does, this merges maps and replaces lists.
	merged := routing{Route: maps.Clone(defaults.Route), InhibitRules: values.Alertmanager.Config.InhibitRules}
	maps.Copy(merged.Route, values.Alertmanager.Config.Route)

	notified := func(config routing, groups int) (texts []string) {
		in := startAlertmanagerWith(t, config, "1s")
		var alerts []map[string]map[string]string
		for _, a := range [][3]string{{"SlackSessionOSChanged", "critical", "a"}, {"SlackSessionOSChanged", "warning", "b"}, {"Disk", "critical", ""}, {"Disk", "warning", ""}} {
			alerts = append(alerts, map[string]map[string]string{"labels": {"namespace": "it", "alertname": a[0], "severity": a[1], "session": a[2]}})
		}
		body, err := json.Marshal(alerts)
		must(t, err)
		resp, err := http.Post("http://"+in.alertmanager+"/api/v2/alerts", "application/json", bytes.NewReader(body))
		must(t, err)
		must(t, resp.Body.Close())
		in.until("each group", func() bool { return len(in.groupsOf("page")) == groups })
		for _, a := range in.heard {
			texts = append(texts, a.Labels["alertname"]+" "+a.Labels["severity"])
		}
		slices.Sort(texts)
		return texts
	}
	equal(t, []string{"Disk critical", "SlackSessionOSChanged critical"}, notified(defaults, 1))
	equal(t, []string{"Disk critical", "SlackSessionOSChanged critical", "SlackSessionOSChanged warning"}, notified(merged, 3))
}
