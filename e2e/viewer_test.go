package e2e

import (
	"cmp"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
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
	Panels []panel
}

type panel struct {
	Title   string
	Targets []target
	// Panels are those of a collapsed row.
	Panels      []panel
	FieldConfig struct {
		Defaults struct {
			NoValue    string
			Thresholds struct {
				Steps []struct {
					Value float64
					Color string
				}
			}
			Mappings []struct {
				Options map[string]struct{ Text, Color string }
			}
		}
	}
}

type target struct {
	Expr    string
	Instant bool
	// Interval is the query's least step.
	Interval model.Duration
}

// rateInterval is what Grafana puts for $__rate_interval over a short range. Without
// a least step, it goes by the data source's scrape interval, which is 15 s at first.
func (q target) rateInterval() string {
	return (4 * cmp.Or(q.Interval, model.Duration(15*time.Second))).String()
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
	var values []string
	for _, variable := range d.Templating.List {
		if variable.Type != "query" {
			continue
		}
		query := regexp.MustCompile(`^label_values\((.*), (\w+)\)$`).FindStringSubmatch(strings.NewReplacer(values...).Replace(variable.Query))
		offered, _, _, err := s.LabelValues(s.t.Context(), query[2], query[1:2], at.Add(-time.Hour), at)
		must(s.t, err)
		var all []string
		for _, value := range offered {
			all = append(all, string(value))
		}
		value, ok := chosen[variable.Name]
		if ok && !slices.Contains(all, strings.Split(value, "|")[0]) {
			s.t.Fatalf("%s: the variable %s offers %v, and not %s", d.UID, variable.Name, all, value)
		} else if !ok {
			if value = variable.AllValue; value == "" {
				value = strings.Join(all, "|")
			}
		}
		values = append(values, "$"+variable.Name, value)
	}
	return viewer{s, d, at, strings.NewReplacer(values...)}
}

// query returns each series' last value.
func (v viewer) query(q target) (got model.Vector) {
	v.t.Helper()
	expr := v.values.Replace(strings.ReplaceAll(q.Expr, "$__rate_interval", q.rateInterval()))
	if q.Instant {
		result, _, _, err := v.Query(v.t.Context(), expr, v.at)
		must(v.t, err)
		return result.(model.Vector)
	}
	result, _, _, err := v.QueryRange(v.t.Context(), expr, v1.Range{Start: v.at.Add(-time.Minute), End: v.at, Step: time.Second})
	must(v.t, err)
	for _, stream := range result.(model.Matrix) {
		if last := stream.Values[len(stream.Values)-1]; last.Timestamp.Time().Equal(v.at) {
			got = append(got, &model.Sample{Metric: stream.Metric, Value: last.Value})
		}
	}
	return got
}

func (v viewer) find(title string) panel {
	v.t.Helper()
	i := slices.IndexFunc(v.Panels, func(p panel) bool { return p.Title == title && len(p.Targets) > 0 })
	if i < 0 {
		v.t.Fatalf("there is no panel %q", title)
	}
	return v.Panels[i]
}

func (v viewer) panel(title string) model.Vector {
	v.t.Helper()
	return v.query(v.find(title).Targets[0])
}

// tile returns the text and colour of each value of a stat panel, sorted.
func (v viewer) tile(title string) (shown []string) {
	v.t.Helper()
	style := v.find(title).FieldConfig.Defaults
	for _, sample := range v.panel(title) {
		text, color := sample.Value.String(), style.Thresholds.Steps[0].Color
		for _, step := range style.Thresholds.Steps[1:] {
			if float64(sample.Value) >= step.Value {
				color = step.Color
			}
		}
		for _, mapping := range style.Mappings {
			if word, ok := mapping.Options[text]; ok {
				text, color = word.Text, word.Color
			}
		}
		shown = append(shown, text+" "+color)
	}
	if len(shown) == 0 {
		return []string{style.NoValue + " " + style.Thresholds.Steps[0].Color}
	}
	slices.Sort(shown)
	return shown
}

func sum(samples model.Vector) (total float64) {
	for _, sample := range samples {
		total += float64(sample.Value)
	}
	return total
}

// loadDashboards opens the collapsed rows.
func loadDashboards(t *testing.T, dir string) map[string]dashboard {
	t.Helper()
	paths, _ := filepath.Glob(dir + "/*.json")
	all := map[string]dashboard{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		must(t, err)
		var d dashboard
		must(t, json.Unmarshal(text, &d))
		for _, row := range d.Panels {
			d.Panels = append(d.Panels, row.Panels...)
		}
		all[d.UID] = d
	}
	if len(all) != 2 {
		t.Fatalf("want two dashboards, got %v", paths)
	}
	return all
}
