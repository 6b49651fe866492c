package chart

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func tempFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file.yml")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// instanceIn returns the label that Prometheus gives the release's first pod in a namespace.
func (r release) instanceIn(t *testing.T, namespace string) string {
	t.Helper()
	var rules []string
	for _, rule := range r.monitor.Spec.Endpoints[0].Relabelings {
		text := fmt.Sprintf("action: %s, source_labels: [%s], target_label: %s", rule.Action, strings.Join(rule.SourceLabels, ", "), rule.TargetLabel)
		for key, value := range map[string]string{"separator": rule.Separator, "replacement": rule.Replacement} {
			if value != "" {
				text += fmt.Sprintf(", %s: %q", key, value)
			}
		}
		rules = append(rules, "{"+text+"}")
	}
	config := fmt.Sprintf(`scrape_configs: [{job_name: s, relabel_configs: [%s], static_configs: [{targets: ["127.0.0.1:1"],
  labels: {__meta_kubernetes_namespace: %s, __meta_kubernetes_pod_name: %s-0}}]}]`, strings.Join(rules, ", "), namespace, r.set.Name)
	// This command scrapes nothing.
	out, err := exec.Command("promtool", "check", "service-discovery", "--timeout=2s", tempFile(t, config), "s").Output()
	must(t, err)
	var targets []struct{ Labels struct{ Instance string } }
	must(t, json.Unmarshal(out, &targets))
	equal(t, 1, len(targets))
	return targets[0].Labels.Instance
}

func TestOneReleaseNameHasAnInstanceOfItsOwnInEachNamespaceAndCluster(t *testing.T) {
	const monitored = "--set=demo=true,serviceMonitor.enabled=true"
	r := render(t, monitored)
	equal(t, "it/slack-slack-session-exporter-0", r.instanceIn(t, "it"))
	equal(t, "security/slack-slack-session-exporter-0", r.instanceIn(t, "security"))

	printed := regexp.MustCompile("(?s)```yaml\n(serviceMonitor:.*?)```").FindSubmatch(read(t, "docs/install.md"))
	if printed == nil {
		t.Fatal("docs/install.md has no values for several clusters")
	}
	equal(t, "eu-1/it/slack-slack-session-exporter-0", render(t, monitored, "--values="+tempFile(t, string(printed[1]))).instanceIn(t, "it"))
}
