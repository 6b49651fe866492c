package e2e

import (
	"cmp"
	"fmt"
	"os/exec"
	"regexp"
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
	// targetLabels are in YAML.
	targetLabels string
	// inbox is nil for an Alertmanager with the shipped routes.
	inbox *inbox
	// adjust, if set, changes the text of the shipped rules.
	adjust func(rules string) string
	// scraping, if set, takes the place of the settings "global" and "scrape_configs", and of the fields above that go into them.
	scraping string
	// ownRules is the text of one more rule file.
	ownRules string
}

// withoutWaits lets each rule fire after two seconds.
func withoutWaits(rules string) string {
	return regexp.MustCompile(`(?m)^( +for:) \w+$`).ReplaceAllString(rules, "$1 2s")
}

// signals are PromQL conditions that a test can wait for, each as an alert of its own.
type signals map[string]string

func (s signals) file(t *testing.T) string {
	rules := "groups:\n- name: signals\n  interval: 1s\n  rules:\n"
	for name, expr := range s {
		rules += fmt.Sprintf("  - {alert: Signal, labels: {signal: %s}, expr: %q}\n", name, expr)
	}
	return tempFile(t, rules)
}

func startStack(t *testing.T, cfg stackConfig) *stack {
	t.Helper()
	s := &stack{inbox: cfg.inbox}
	if s.inbox == nil {
		s.inbox = startAlertmanager(t)
	}
	rules := rulesFile(t, shipped)
	if cfg.adjust != nil {
		rules = tempFile(t, cfg.adjust(readFile(t, rules)))
	}
	scheme := "http"
	if cfg.ca != "" {
		scheme = "https"
	}
	scraping := cmp.Or(cfg.scraping, fmt.Sprintf(`
global: {scrape_interval: 2s, evaluation_interval: 1s}
scrape_configs: [{job_name: slack, scheme: %s, tls_config: {ca_file: %q}, honor_labels: true,
  static_configs: [{targets: ["%s"], labels: {%s}}]}]`, scheme, cfg.ca, strings.Join(cfg.exporters, `", "`), cfg.targetLabels))
	prometheus, _ := serve(t, exec.Command(program(t, "prometheus"),
		"--storage.tsdb.path="+t.TempDir(), "--config.file="+tempFile(t, fmt.Sprintf(`
rule_files: [%q, %q, %q]
alerting: {alertmanagers: [{static_configs: [{targets: [%q]}]}]}
%s`, rules, tempFile(t, cfg.ownRules), cfg.signals.file(t), s.alertmanager, scraping))), "Server is ready")

	client, err := api.NewClient(api.Config{Address: "http://" + prometheus})
	must(t, err)
	s.API = v1.NewAPI(client)
	return s
}

// settled is a time that no scrape under way can change, since each is stamped
// with its start. A signal for what must hold by then needs "offset 5s".
func settled() time.Time { return time.Now().Add(-3 * time.Second).Truncate(time.Second) }
