package cli

import (
	"net/http"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/slackapi"
)

const goldenPath = "testdata/golden.prom"

var (
	runtimeLines = regexp.MustCompile(`(?m)^(# \w+ )?(go|process)_.*\n`)
	clockValues  = regexp.MustCompile(`(?m)^(\w+(?:timestamp_seconds|duration_seconds|events_written_total|_sum|_bucket)(?:\{.*\})?) \S+$`)
	buildLabels  = regexp.MustCompile(`(branch|goarch|goos|goversion|revision|tags|version)="[^"]*"`)
	buildInfo    = regexp.MustCompile(`(?m)^\w+_build_info\{.*$`)
)

// Every feature is on, and the second listing brings a finding, so that every
// family is in it.
func TestGoldenExposition(t *testing.T) {
	t.Parallel()
	all := threeUsers()
	first := all
	first.Sessions = append(slices.Clone(all.Sessions[1:]), slackapi.Session{UserID: "U02", TeamID: "E1", SessionID: 5})
	s := newSlack(t, first)
	s.SetFaults(slacksim.Script(slacksim.SlackError("internal_error")))
	e := s.serve("--cache.ttl=0s", "--scrape.max-wait=1m", "--collector.workspaces", "--storage.path="+t.TempDir(), "--events.file="+filepath.Join(t.TempDir(), "events"),
		"--web.enable-sessions", "--web.external-url=https://example.com/slack", "--geoip.database="+places(t),
		"--policy.file="+tempFile(t, "minimum_os_version: {ios: 17}\nthresholds: {min_fleet_users: 2, min_kind_users: 2}"))
	e.scrape()
	e.await("Directory listing complete")
	s.SetData(all)
	text := e.scrape()

	problems, err := promlint.New(strings.NewReader(text)).Lint()
	must(t, err)
	for _, p := range problems {
		t.Errorf("%s: %s", p.Metric, p.Text)
	}
	has(t, text, "\ngo_goroutines ", "\nprocess_resident_memory_bytes ", `version="`+release(t)+`"`)
	text = clockValues.ReplaceAllString(runtimeLines.ReplaceAllString(text, ""), "$1 0")
	equalsFile(t, goldenPath, buildInfo.ReplaceAllStringFunc(text, func(line string) string { return buildLabels.ReplaceAllString(line, `$1="x"`) }))
}

// The reference in docs/ is made from the golden exposition, so a family that
// is missing there would be missing from the docs too.
func TestGoldenExpositionHasEveryFamily(t *testing.T) {
	files, err := filepath.Glob("collector/*.go")
	must(t, err)
	var names []string
	for _, file := range slices.DeleteFunc(files, func(f string) bool { return strings.HasSuffix(f, "_test.go") }) {
		for _, match := range regexp.MustCompile(`"(slack_\w+[a-z])",`).FindAllStringSubmatch(readFile(t, file), -1) {
			if match[1] != "slack_client_version" {
				names = append(names, "# TYPE "+match[1]+" ")
			}
		}
	}
	if len(names) < 30 {
		t.Fatalf("found only %d names in the collector", len(names))
	}
	has(t, readFile(t, goldenPath), names...)
}

func TestSlacksDocumentedReplyGivesOneSeries(t *testing.T) {
	t.Parallel()
	s := newSlack(t, slacksim.Data{})
	s.SetFaults(slacksim.Always(slackapi.MethodSessions, slacksim.Reply(http.StatusOK, readFile(t, "slackapi/testdata/one-session.json"))))
	got := regexp.MustCompile(`(?m)^slack_active_sessions\{.*$`).FindAllString(s.serve().scrape(), -1)
	want := `slack_active_sessions{device_hardware="Intel",os="OS X",slack_client_version="91.0.4472.77",team="E011E2SBBFC"} 1`
	if !slices.Equal(got, []string{want}) {
		t.Errorf("got %q", got)
	}
}
