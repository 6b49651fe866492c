package e2e

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/api"
	v1 "github.com/prometheus/client_golang/api/prometheus/v1"
)

// A stack is a Prometheus with the shipped rules, and its Alertmanager.
type stack struct {
	v1.API
	*inbox
}

type stackConfig struct {
	exporters []string
	// ca is the file of the exporters' certificate, if they speak TLS.
	ca      string
	signals signals
}

// signals are PromQL conditions that a test can wait for, each as an alert of its own.
type signals map[string]string

func (s signals) file(t *testing.T) string {
	rules := "groups:\n- name: signals\n  rules:\n"
	for name, expr := range s {
		rules += fmt.Sprintf("  - {alert: Signal, labels: {signal: %s}, expr: %q}\n", name, expr)
	}
	return tempFile(t, rules)
}

func startStack(t *testing.T, cfg stackConfig) *stack {
	t.Helper()
	s := &stack{inbox: startAlertmanager(t)}
	scheme := "http"
	if cfg.ca != "" {
		scheme = "https"
	}
	prometheus, _ := serve(t, exec.Command(program(t, "prometheus"),
		"--storage.tsdb.path="+t.TempDir(), "--config.file="+tempFile(t, fmt.Sprintf(`
global: {scrape_interval: 2s, evaluation_interval: 1s}
rule_files: [%q, %q]
alerting: {alertmanagers: [{static_configs: [{targets: [%q]}]}]}
scrape_configs: [{job_name: slack, scheme: %s, tls_config: {ca_file: %q}, static_configs: [{targets: ["%s"]}]}]`,
			rulesFile(t, shipped), cfg.signals.file(t), s.alertmanager, scheme, cfg.ca, strings.Join(cfg.exporters, `", "`)))), "Server is ready")

	client, err := api.NewClient(api.Config{Address: "http://" + prometheus})
	must(t, err)
	s.API = v1.NewAPI(client)
	return s
}

// settled is a time that no scrape under way can change, since each is stamped
// with its start. A signal for what must hold by then needs "offset 5s".
func settled() time.Time { return time.Now().Add(-3 * time.Second).Truncate(time.Second) }
