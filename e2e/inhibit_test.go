package e2e

import (
	"bytes"
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"
)

// post gives the Alertmanager alerts with these labels.
func (in *inbox) post(labels ...map[string]string) {
	in.t.Helper()
	var all []map[string]map[string]string
	for _, l := range labels {
		all = append(all, map[string]map[string]string{"labels": l})
	}
	body, err := json.Marshal(all)
	must(in.t, err)
	resp, err := http.Post("http://"+in.alertmanager+"/api/v2/alerts", "application/json", bytes.NewReader(body))
	must(in.t, err)
	must(in.t, resp.Body.Close())
}

// notified gives an Alertmanager alerts, as "name severity session", and returns those that reach a receiver.
func notified(t *testing.T, config routing, alerts ...string) (texts []string) {
	t.Helper()
	in := startAlertmanagerWith(t, config, "1s")
	var labels []map[string]string
	for _, a := range alerts {
		f := strings.Split(a+" ", " ")
		labels = append(labels, map[string]string{"namespace": "it", "alertname": f[0], "severity": f[1], "session": f[2]})
	}
	in.post(labels...)
	// By the second signal, each group has long had its turn.
	for _, signal := range []string{"first", "second"} {
		in.post(map[string]string{"namespace": signal, "alertname": signal, "signal": signal})
		in.awaitSignal(signal)
	}
	for _, a := range in.heard {
		texts = append(texts, strings.TrimSpace(a.Labels["alertname"]+" "+a.Labels["severity"]+" "+a.Labels["session"]))
	}
	slices.Sort(texts)
	return texts
}

func parseRouting(t *testing.T, text string) (config routing) {
	t.Helper()
	must(t, yaml.UnmarshalStrict([]byte(text), &config))
	return config
}

const (
	theft, ticketOfTheft = "SlackSessionOSChanged critical a", "SlackSessionRareOS warning a"
	otherUsers           = "SlackSessionOSChanged warning b"
	criticalWave, wave   = "SlackFindingsNotShown critical", "SlackFindingsNotShown warning"
)

// These are kube-prometheus-stack's defaults. Its receiver "null" is drop here.
const stackDefaults = `
route:
  receiver: drop
  group_by: [namespace]
  repeat_interval: 12h
  routes:
    - {receiver: drop, matchers: [alertname = "Watchdog"]}
inhibit_rules:
- {source_matchers: [severity = critical], target_matchers: [severity =~ warning|info], equal: [namespace, alertname]}
- {source_matchers: [severity = warning], target_matchers: [severity = info], equal: [namespace, alertname]}
- {source_matchers: [alertname = InfoInhibitor], target_matchers: [severity = info], equal: [namespace]}
- {target_matchers: [alertname = InfoInhibitor]}`

func stackWithOurValues(t *testing.T) routing {
	var values struct{ Alertmanager struct{ Config routing } }
	must(t, yaml.UnmarshalStrict([]byte(readFile(t, "../deploy/helm/kube-prometheus-stack.values.yaml")), &values))
	// As Helm does, this merges maps and replaces lists.
	merged := routing{Route: parseRouting(t, stackDefaults).Route, InhibitRules: values.Alertmanager.Config.InhibitRules}
	maps.Copy(merged.Route, values.Alertmanager.Config.Route)
	return merged
}

// PagerDuty opens one incident for each group key.
func TestEachCriticalReleaseIsAPageOfItsOwn(t *testing.T) {
	t.Parallel()
	for receiver, config := range map[string]routing{"page": shippedRouting(t), "drop": stackWithOurValues(t)} {
		in := startAlertmanagerWith(t, config, "0s")
		for i, release := range []string{"ios 15", "ios 16"} {
			in.post(map[string]string{"alertname": "SlackSessionBelowMinimum", "severity": "critical", "reason": "outdated_os", "release": release})
			in.await(1+i, "SlackSessionBelowMinimum", "firing")
		}
		in.post(map[string]string{"alertname": "SlackSessionPolicyViolation", "severity": "critical", "reason": "outdated_os"})
		in.await(1, "SlackSessionPolicyViolation", "firing")
		in.post(map[string]string{"alertname": "SlackSessionBelowMinimum", "severity": "critical", "reason": "outdated_os", "release": "ios 15", "at_least": "2"})
		in.await(3, "SlackSessionBelowMinimum", "firing")
		equal(t, 3, len(in.groupsOf(receiver)))
	}
}

func TestTheValuesForKubePrometheusStackLetNoTheftSilenceAnotherAndNoInfoNotify(t *testing.T) {
	t.Parallel()
	defaults, merged := parseRouting(t, stackDefaults), stackWithOurValues(t)

	// With a warning in the namespace, InfoInhibitor does not fire.
	const info, watchdog = "SlackSessionNewOSForUser info c", "Watchdog none"
	alerts := []string{theft, ticketOfTheft, otherUsers, info, "SlackExporterGeoIPOld info", "Disk critical", "Disk warning", "Load info", watchdog}
	equal(t, []string{"Disk critical", "Load info", "SlackExporterGeoIPOld info", info, theft, ticketOfTheft, watchdog}, notified(t, defaults, alerts...))
	equal(t, []string{"Disk critical", "Load info", theft, otherUsers, watchdog}, notified(t, merged, alerts...))
	// No alert that can resolve is a source of that rule.
	equal(t, []string{"Disk critical", info}, notified(t, merged, "Disk critical", info))
}

func TestTheManualsLinesMendTheStockInhibitRule(t *testing.T) {
	t.Parallel()
	const route = "route: {receiver: page, group_by: [alertname]}\n"
	const stock = "inhibit_rules: [{source_match: {severity: critical}, target_match: {severity: warning}, equal: [alertname, cluster, service]}]"
	mended := codeBlock(t, "docs/alerts.md", "yaml", "inhibit_rules:")
	alerts := []string{theft, otherUsers, criticalWave, wave, "Disk critical", "Disk warning"}
	equal(t, []string{"Disk critical", criticalWave, theft}, notified(t, parseRouting(t, route+stock), alerts...))
	equal(t, []string{"Disk critical", criticalWave, wave, theft, otherUsers}, notified(t, parseRouting(t, route+mended), alerts...))
}

func TestASessionThatPagesGivesNoTicketToo(t *testing.T) {
	t.Parallel()
	equal(t, []string{criticalWave, wave, theft, otherUsers}, notified(t, shippedRouting(t), theft, ticketOfTheft, otherUsers, criticalWave, wave))
}
