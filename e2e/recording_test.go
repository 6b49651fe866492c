package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/model"
)

const scrapeInterval = 5 * time.Minute

// A recording keeps an exporter's scrapes, for promtool to play to a rule file.
type recording struct {
	// start is promtool's time 0.
	start       time.Time
	path, rules string
	// read has the names of the metrics that the rules read.
	read    map[string]bool
	scrapes int
	series  map[string][]string
	checks  string
}

func newRecording(t *testing.T, folder string) *recording {
	path := rulesFile(t, folder)
	rules, err := os.ReadFile(path)
	must(t, err)
	read := map[string]bool{}
	for _, name := range regexp.MustCompile(`slack_\w+`).FindAllString(string(rules), -1) {
		read[name] = true
	}
	return &recording{path: path, rules: string(rules), read: read, series: map[string][]string{}}
}

// add keeps the series that the rules can read.
func (r *recording) add(families []*dto.MetricFamily) {
	for _, f := range families {
		if !r.read[f.GetName()] {
			continue
		}
		for _, m := range f.GetMetric() {
			name := model.Metric{model.MetricNameLabel: model.LabelValue(f.GetName()), "job": "slack", "instance": "exporter"}
			for _, label := range m.GetLabel() {
				name[model.LabelName(label.GetName())] = model.LabelValue(label.GetValue())
			}
			value := m.GetGauge().GetValue() + m.GetCounter().GetValue()
			// 0 means never.
			if strings.HasSuffix(f.GetName(), "_timestamp_seconds") && value != 0 {
				value = max(value-float64(r.start.Unix()), 1)
			}
			series := name.String()
			values := r.series[series]
			for len(values) < r.scrapes {
				values = append(values, "_")
			}
			r.series[series] = append(values, strconv.FormatFloat(value, 'f', -1, 64))
		}
	}
	// Prometheus marks a series stale in the first scrape that lacks it.
	for name, values := range r.series {
		if len(values) == r.scrapes && values[r.scrapes-1] != "stale" {
			r.series[name] = append(values, "stale")
		}
	}
	r.scrapes++
}

// expect notes that expr must give one series at that time, or none.
func (r *recording) expect(at time.Time, expr string, one bool) {
	samples := "[]"
	if one {
		expr, samples = "count("+expr+")", "[{value: 1}]"
	}
	r.checks += fmt.Sprintf("  - {eval_time: %s, expr: %q, exp_samples: %s}\n", model.Duration(at.Sub(r.start)), expr, samples)
}

func (r *recording) check(t *testing.T) {
	t.Helper()
	var test strings.Builder
	fmt.Fprintf(&test, "rule_files: [%q]\nevaluation_interval: %s\ntests:\n- interval: %[2]s\n  promql_expr_test:\n%s  input_series:\n",
		r.path, model.Duration(scrapeInterval), r.checks)
	for name, values := range r.series {
		fmt.Fprintf(&test, "  - {series: %q, values: %q}\n", name, strings.Join(values, " "))
	}
	if out, err := exec.Command(program(t, "promtool"), "test", "rules", tempFile(t, test.String())).CombinedOutput(); err != nil {
		t.Errorf("promtool: %v\n%s", err, out)
	}
}
