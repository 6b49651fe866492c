package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	v1 "github.com/prometheus/client_golang/api/prometheus/v1"
	"github.com/prometheus/common/model"
)

type dashboard struct {
	UID        string
	Templating struct {
		List []struct{ Name, Type, Query, AllValue string }
	}
	Panels []struct {
		Title   string
		Targets []struct {
			Expr    string
			Instant bool
		}
	}
}

// A viewer asks Prometheus what Grafana would, with all values chosen for the
// variables that are not in chosen.
type viewer struct {
	*stack
	dashboard
	at     time.Time
	values *strings.Replacer
}

func (s *stack) view(d dashboard, at time.Time, chosen map[string]string) viewer {
	s.t.Helper()
	values := []string{"$__rate_interval", "1m"}
	for _, variable := range d.Templating.List {
		if variable.Type != "query" {
			continue
		}
		query := regexp.MustCompile(`^label_values\((.*), (\w+)\)$`).FindStringSubmatch(strings.NewReplacer(values...).Replace(variable.Query))
		offered, _, _, err := s.LabelValues(s.t.Context(), query[2], query[1:2], at.Add(-time.Hour), at)
		if err != nil || len(offered) == 0 {
			s.t.Fatalf("%s: the variable %s offers nothing: %v", d.UID, variable.Name, err)
		}
		var all []string
		for _, value := range offered {
			all = append(all, string(value))
		}
		value, ok := chosen[variable.Name]
		if !ok {
			if value = variable.AllValue; value == "" {
				value = strings.Join(all, "|")
			}
		}
		values = append(values, "$"+variable.Name, value)
	}
	return viewer{s, d, at, strings.NewReplacer(values...)}
}

// query returns each series' last value, by its labels.
func (v viewer) query(expr string, instant bool) map[string]float64 {
	v.t.Helper()
	expr = v.values.Replace(expr)
	got := map[string]float64{}
	if instant {
		result, _, _, err := v.Query(v.t.Context(), expr, v.at)
		must(v.t, err)
		for _, sample := range result.(model.Vector) {
			got[sample.Metric.String()] = float64(sample.Value)
		}
		return got
	}
	result, _, _, err := v.QueryRange(v.t.Context(), expr, v1.Range{Start: v.at.Add(-time.Minute), End: v.at, Step: time.Second})
	must(v.t, err)
	for _, stream := range result.(model.Matrix) {
		if last := stream.Values[len(stream.Values)-1]; last.Timestamp.Time().Equal(v.at) {
			got[stream.Metric.String()] = float64(last.Value)
		}
	}
	return got
}

func (v viewer) panel(title string) map[string]float64 {
	v.t.Helper()
	for _, p := range v.Panels {
		if p.Title == title && len(p.Targets) > 0 {
			return v.query(p.Targets[0].Expr, p.Targets[0].Instant)
		}
	}
	v.t.Fatalf("there is no panel %q", title)
	return nil
}

func loadDashboards(t *testing.T) map[string]dashboard {
	t.Helper()
	paths, _ := filepath.Glob("../dashboards/*.json")
	all := map[string]dashboard{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		must(t, err)
		var d dashboard
		must(t, json.Unmarshal(text, &d))
		all[d.UID] = d
	}
	if len(all) != 2 {
		t.Fatalf("want two dashboards, got %v", paths)
	}
	return all
}
