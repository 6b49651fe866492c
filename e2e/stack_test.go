package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/api"
	v1 "github.com/prometheus/client_golang/api/prometheus/v1"
)

type alert struct {
	Status              string
	Labels, Annotations map[string]string
}

// A stack is a Prometheus with the shipped rules, whose Alertmanager calls a webhook.
type stack struct {
	v1.API
	t        *testing.T
	arrivals chan alert
	// heard are all notifications so far, but for the test's own signals.
	heard   []alert
	signals map[string]bool
}

// startStack scrapes the exporters. Each of signals is a PromQL condition that
// the test can then wait for, as an alert of its own.
func startStack(t *testing.T, exporters []string, signals map[string]string) *stack {
	t.Helper()
	s := &stack{t: t, arrivals: make(chan alert, 1000), signals: map[string]bool{}}
	webhook := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var message struct{ Alerts []alert }
		if err := json.NewDecoder(r.Body).Decode(&message); err != nil {
			t.Errorf("reading a notification: %v", err)
		}
		for _, a := range message.Alerts {
			s.arrivals <- a
		}
	}))
	t.Cleanup(webhook.Close)

	alertmanager := serve(t, exec.Command(program(t, "alertmanager", "prometheus-alertmanager"),
		"--cluster.listen-address=", "--storage.path="+t.TempDir(), "--config.file="+tempFile(t, fmt.Sprintf(`
route: {receiver: test, group_by: ["..."], group_wait: 0s, group_interval: 1s}
receivers: [{name: test, webhook_configs: [{url: %q}]}]`, webhook.URL))), "Completed loading")

	signalRules := "groups:\n- name: signals\n  rules:\n"
	for name, expr := range signals {
		signalRules += fmt.Sprintf("  - {alert: Signal, labels: {signal: %s}, expr: %q}\n", name, expr)
	}
	prometheus := serve(t, exec.Command(program(t, "prometheus"),
		"--storage.tsdb.path="+t.TempDir(), "--config.file="+tempFile(t, fmt.Sprintf(`
global: {scrape_interval: 2s, evaluation_interval: 1s}
rule_files: [%q, %q]
alerting: {alertmanagers: [{static_configs: [{targets: [%q]}]}]}
scrape_configs: [{job_name: slack, static_configs: [{targets: ["%s"]}]}]`,
			rulesFile(t), tempFile(t, signalRules), alertmanager, strings.Join(exporters, `", "`)))), "Server is ready")

	client, err := api.NewClient(api.Config{Address: "http://" + prometheus})
	must(t, err)
	s.API = v1.NewAPI(client)
	return s
}

func (s *stack) until(what string, done func() bool) {
	s.t.Helper()
	for timeout := patiently(s.t); !done(); {
		select {
		case a := <-s.arrivals:
			if signal := a.Labels["signal"]; signal != "" {
				s.signals[signal] = true
			} else {
				s.heard = append(s.heard, a)
			}
		case <-timeout.Done():
			s.t.Fatalf("%s never came; the webhook heard %v", what, s.heard)
		}
	}
}

func (s *stack) awaitSignal(name string) {
	s.t.Helper()
	s.until("the signal "+name, func() bool { return s.signals[name] })
}

func (s *stack) await(name, status string) alert {
	s.t.Helper()
	var i int
	s.until(name+" "+status, func() bool {
		i = slices.IndexFunc(s.heard, func(a alert) bool { return a.Labels["alertname"] == name && a.Status == status })
		return i >= 0
	})
	return s.heard[i]
}
