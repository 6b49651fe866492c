package cli

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/alecthomas/kingpin/v2"
	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"
)

// hasTable holds the part of a page between two marks equal to table.
func hasTable(t *testing.T, path, name, table string) {
	t.Helper()
	begin, end := "<!-- generated: "+name+" -->\n", "<!-- end -->\n"
	before, rest, found := strings.Cut(readFile(t, path), begin)
	_, after, closed := strings.Cut(rest, end)
	if !found || !closed {
		t.Fatalf("%s has no part marked %s", path, begin)
	}
	equalsFile(t, path, before+begin+table+end+after)
}

// metricGroups are the tables of docs/metrics.md. A family is in the first that matches its name.
var metricGroups = []struct{ name, families string }{
	{"metrics for the rules", `evidence_info|finding_.*|findings_not_shown|sessions_alerting|problem|org_.*`},
	{"metrics of findings", `.*unusual_sessions.*|open_findings.*|policy_violating_sessions`},
	{"metrics of sessions", `active_sessions.*|changed_sessions|listing_sessions|reference_client_info|sessions_.*_total|signed_in_users|user_sessions_max|workspace_.*`},
	{"metrics of the API", `api_.*`},
	{"metrics of health", `up|listings?_.*|session_exporter_build_info`},
	{"metrics of optional parts", `(directory|events|geoip|policy|state)_.*`},
}

func groupOf(t *testing.T, family string) string {
	t.Helper()
	for _, group := range metricGroups {
		if regexp.MustCompile(`^slack_(` + group.families + `)$`).MatchString(family) {
			return group.name
		}
	}
	t.Fatalf("%s is in none of metricGroups", family)
	return ""
}

func TestMetricsPageEqualsTheExposition(t *testing.T) {
	parser := expfmt.NewTextParser(model.UTF8Validation)
	families, err := parser.TextToMetricFamilies(strings.NewReader(readFile(t, goldenPath)))
	must(t, err)
	rows, allLabels := map[string]string{}, map[string]bool{}
	for _, name := range slices.Sorted(maps.Keys(families)) {
		f := families[name]
		var labels []string
		for _, label := range f.GetMetric()[0].GetLabel() {
			labels = append(labels, "`"+label.GetName()+"`")
			allLabels["`"+label.GetName()+"`"] = true
		}
		help := strings.TrimSuffix(f.GetHelp(), " Cached: as of the last complete listing.")
		if help != f.GetHelp() {
			help += " Cached."
		}
		rows[groupOf(t, name)] += fmt.Sprintf("| `%s` | %s | %s | %s |\n", name, strings.ToLower(f.GetType().String()), strings.Join(labels, " "), help)
	}
	hasTable(t, "docs/metrics.md", "labels", strings.Join(slices.Sorted(maps.Keys(allLabels)), " ")+"\n")
	for _, group := range metricGroups {
		hasTable(t, "docs/metrics.md", group.name, "| Metric | Type | Labels | Meaning |\n|---|---|---|---|\n"+rows[group.name])
	}
}

func TestFlagsPageEqualsTheFlags(t *testing.T) {
	table := func(flags []*kingpin.FlagModel) string {
		text := "| Flag | Default | Meaning |\n|---|---|---|\n"
		for _, f := range flags {
			// The page names the one flag that only Linux has outside its table.
			if f.Hidden || f.Name == "web.systemd-socket" {
				continue
			}
			value := strings.Join(f.Default, " ")
			if f.IsBoolFlag() {
				value = "off"
			} else if value != "" {
				value = "`" + value + "`"
			}
			help := f.Help
			if f.Envar != "" {
				help += " Also `" + f.Envar + "`."
			}
			text += fmt.Sprintf("| `--%s` | %s | %s |\n", f.Name, value, help)
		}
		return text
	}
	app, _ := newApp()
	hasTable(t, "docs/flags.md", "flags", table(app.Model().Flags))
	sessions := app.GetCommand("sessions").Model().Flags
	hasTable(t, "docs/flags.md", "sessions flags", table(sessions))
	hasTable(t, "docs/flags.md", "findings flags", table(slices.DeleteFunc(app.GetCommand("findings").Model().Flags, func(f *kingpin.FlagModel) bool {
		return slices.ContainsFunc(sessions, func(g *kingpin.FlagModel) bool { return g.Name == f.Name && g.Help == f.Help })
	})))
	if runtime.GOOS == "linux" {
		has(t, readFile(t, "docs/flags.md"), "`--"+app.GetFlag("web.systemd-socket").Model().Name+"`")
	}
}

// Flux drops symbolic links.
func TestTheChartHasCurrentCopiesOfTheRulesAndDashboards(t *testing.T) {
	dashboards, err := filepath.Glob("dashboards/*.json")
	must(t, err)
	for _, path := range append(dashboards, "alerts/slack_session_exporter.rules.yml") {
		copied := "deploy/helm/slack-session-exporter/files/" + filepath.Base(path)
		info, err := os.Lstat(copied)
		if err != nil || !info.Mode().IsRegular() || readFile(t, copied) != readFile(t, path) {
			t.Errorf("%s is no current copy; run make generate", copied)
		}
	}
}

func TestLinksBetweenPagesLeadSomewhere(t *testing.T) {
	pages, err := filepath.Glob("docs/*.md")
	must(t, err)
	for _, page := range append(pages, "README.md", "CONTRIBUTING.md") {
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]+))?\)`).FindAllStringSubmatch(readFile(t, page), -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if heading := `(?im)^#+ ` + strings.ReplaceAll(link[2], "-", "[ -]") + `$`; link[2] != "" && !regexp.MustCompile(heading).MatchString(readFile(t, target)) {
				t.Errorf("%s links to %s#%s, which is no heading", page, target, link[2])
			}
		}
	}
}

func TestTheWalkThroughNamesFunctionsThatItsFilesHave(t *testing.T) {
	rows := regexp.MustCompile("(?m)^\\| \\[.*\\]\\(\\.\\./(.*\\.go)\\) \\| `(?:\\w+\\.)?(\\w+)`").FindAllStringSubmatch(readFile(t, "docs/architecture.md"), -1)
	if len(rows) == 0 {
		t.Fatal("docs/architecture.md names no function")
	}
	for _, row := range rows {
		file, function := row[1], row[2]
		if !regexp.MustCompile(`(?m)^func (\(.*\) )?` + function + `\(`).MatchString(readFile(t, file)) {
			t.Errorf("%s has no %s", file, function)
		}
	}
}
