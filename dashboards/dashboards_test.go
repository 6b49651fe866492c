package main

import (
	"bytes"
	"encoding/json"
	"image"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// saved is a dashboard as Grafana would read it.
type saved struct {
	Tags   []string
	Links  []struct{ Tags []string }
	Panels []savedPanel

	Templating struct {
		List []struct {
			Name    string
			Current struct{ Value string }
		}
	}
}

type savedPanel struct {
	ID                       int
	Type, Title, Description string
	Datasource               struct{ UID string }
	GridPos                  struct{ X, Y, W, H int }
	FieldConfig              struct {
		Defaults struct {
			Unit, NoValue string
			Decimals      *int
			Thresholds    struct{ Steps []struct{ Color string } }
		}
		Overrides []json.RawMessage
	}
	Options struct{ Legend struct{ Calcs []string } }
	Targets []struct{ Expr, LegendFormat string }
	// Panels are those of a collapsed row.
	Panels []savedPanel
}

func (d saved) all() (all []savedPanel) {
	for _, p := range d.Panels {
		all = append(append(all, p), p.Panels...)
	}
	return all
}

func eachSaved(t *testing.T, check func(*testing.T, saved)) {
	for _, b := range boards() {
		t.Run(b.uid, func(t *testing.T) {
			var d saved
			text, err := os.ReadFile(b.file())
			if err == nil {
				err = json.Unmarshal(text, &d)
			}
			if err != nil || len(d.Panels) == 0 {
				t.Fatalf("%d panels: %v", len(d.Panels), err)
			}
			check(t, d)
		})
	}
}

func TestFilesAreUpToDate(t *testing.T) {
	if files, _ := filepath.Glob("*.json"); len(files) != len(boards()) {
		t.Errorf("the generator makes %d files, not %v", len(boards()), files)
	}
	for _, b := range boards() {
		want, err := b.encode()
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := os.ReadFile(b.file()); !bytes.Equal(got, want) {
			t.Errorf("%s is stale; run make generate", b.file())
		}
	}
}

func TestPanelsFillTheGridWithoutOverlap(t *testing.T) {
	eachSaved(t, func(t *testing.T, d saved) {
		var boxes []image.Rectangle
		var all image.Rectangle
		area := 0
		for _, p := range d.Panels {
			g := p.GridPos
			box := image.Rect(g.X, g.Y, g.X+g.W, g.Y+g.H)
			for i, other := range boxes {
				if box.Overlaps(other) || p.ID == d.Panels[i].ID {
					t.Errorf("%q shares its place or its ID with %q", p.Title, d.Panels[i].Title)
				}
			}
			boxes, all, area = append(boxes, box), all.Union(box), area+g.W*g.H
		}
		if all.Dx() != 24 || area != 24*all.Dy() {
			t.Errorf("the panels cover %d cells of %v", area, all)
		}
	})
}

func TestPanelsFollowTheConventions(t *testing.T) {
	selector := regexp.MustCompile(`\b((?:slack|process|go|scrape)_\w+)(\{job=~"\$job", instance=~"\$instance")?`)
	eachSaved(t, func(t *testing.T, d saved) {
		if len(d.Links) != 1 || d.Links[0].Tags[0] != d.Tags[0] {
			t.Error("it has no link to the other dashboard")
		}
		if first := d.Templating.List[0]; first.Name != "datasource" || first.Current.Value != "default" {
			t.Errorf("it does not open on the default data source: %+v", first)
		}
		for _, p := range d.all() {
			if p.Type == "row" {
				continue
			}
			if p.Title == "" || p.Description == "" || p.FieldConfig.Defaults.Unit == "" || len(p.Targets) == 0 || p.Datasource.UID != "${datasource}" {
				t.Errorf("%q lacks a title, description, unit, query or $datasource", p.Title)
			}
			defaults := p.FieldConfig.Defaults
			if steps := defaults.Thresholds.Steps; defaults.NoValue == "" || len(steps) > 0 && steps[0].Color == good {
				t.Errorf("%q is calm or green with no data", p.Title)
			}
			if p.Type == "timeseries" && (len(p.Options.Legend.Calcs) == 0 || defaults.Unit == count && defaults.Decimals == nil) {
				t.Errorf("%q has no values in its legend, or counts in fractions", p.Title)
			}
			for _, q := range p.Targets {
				if regexp.MustCompile(`\{\{(os|reason|severity|age)\}\}`).MatchString(q.LegendFormat) && len(p.FieldConfig.Overrides) < 3 {
					t.Errorf("%q colours %s by position", p.Title, q.LegendFormat)
				}
				// scraped looks beyond the chosen instances on purpose.
				for _, match := range selector.FindAllStringSubmatch(strings.ReplaceAll(q.Expr, scraped(), ""), -1) {
					if match[2] == "" && match[1] != "slack_client_version" {
						t.Errorf("%q reads %s of every job and instance", p.Title, match[1])
					}
				}
				if strings.Count(q.Expr, "rate(") != strings.Count(q.Expr, "[$__rate_interval]") {
					t.Errorf("%q has a rate over a fixed interval", p.Title)
				}
			}
		}
	})
}

func TestEachReasonHasAColourOfItsOwn(t *testing.T) {
	golden, err := os.ReadFile("../testdata/golden.prom")
	if err != nil {
		t.Fatal(err)
	}
	colors := map[string]bool{}
	reasons := regexp.MustCompile(`slack_unusual_sessions_found_total\{reason="(\w+)"`).FindAllSubmatch(golden, -1)
	for _, reason := range reasons {
		colors[colorOf(reasonHues, string(reason[1]))] = true
	}
	if len(reasons) < 10 || len(colors) != len(reasons) || colors[good] {
		t.Errorf("%d reasons have the colours %v", len(reasons), colors)
	}
}
