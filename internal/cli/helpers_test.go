package cli

import (
	"context"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/child"
	"slack_session_exporter/internal/testkit/geotest"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

var update = flag.Bool("update", false, "rewrite the golden exposition and the generated tables in docs/")

// The tests of this package run the real binary.
var binary string

func TestMain(m *testing.M) {
	info, _ := debug.ReadBuildInfo()
	race := slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
	// The tests read the project's own files, as a user in its top folder would.
	if err := os.Chdir("../.."); err != nil {
		panic(err)
	}
	os.Exit(child.WithExporter(".", func(built string) int {
		binary = built
		return m.Run()
	}, fmt.Sprint("-race=", race)))
}

const unpaced = "--slack.requests-per-minute=1000000"

// A slack is a simulated one on loopback, and the token that the binary gets.
type slack struct {
	*slacksim.Server
	t          *testing.T
	url, token string
	env        []string
}

func newSlack(t *testing.T, data slacksim.Data) *slack {
	t.Helper()
	server := slacksim.New(data)
	return &slack{Server: server, t: t, url: simtest.Listen(t, server), token: slacksim.Token}
}

func (s *slack) command(args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	s.t.Cleanup(cancel)
	cmd := child.Exporter(ctx, binary, s.url, s.token, args...)
	cmd.Env = append(cmd.Env, s.env...)
	return cmd
}

type outcome struct {
	stdout, stderr string
	code           int
}

// run runs a command to its end.
func (s *slack) run(args ...string) outcome {
	s.t.Helper()
	var stdout, stderr strings.Builder
	cmd := s.command(args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		s.t.Fatal(err)
	}
	lacks(s.t, stdout.String()+stderr.String(), slacksim.Token)
	return outcome{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

func (o outcome) exits(t *testing.T, code int) outcome {
	t.Helper()
	if o.code != code {
		t.Fatalf("exit code %d, want %d:\n%s%s", o.code, code, o.stdout, o.stderr)
	}
	return o
}

type exporter struct {
	*child.Process
	t       *testing.T
	address string
}

// serve starts an exporter, and checks at the end that its log gave nothing away.
func (s *slack) serve(args ...string) *exporter {
	s.t.Helper()
	p, address, err := child.Serve(context.Background(), s.command(append(args, "--log.level=debug")...))
	must(s.t, err)
	s.t.Cleanup(func() {
		p.Stop()
		lacks(s.t, p.Log(), append(secrets, "DATA RACE")...)
	})
	return &exporter{p, s.t, address}
}

func (e *exporter) await(pattern string) {
	e.t.Helper()
	_, err := e.Await(e.t.Context(), pattern)
	must(e.t, err)
}

func (e *exporter) get(path string) (status int, body string) {
	e.t.Helper()
	resp, err := http.Get("http://" + e.address + path)
	must(e.t, err)
	defer resp.Body.Close()
	text, err := io.ReadAll(resp.Body)
	must(e.t, err)
	return resp.StatusCode, string(text)
}

func (e *exporter) scrape() string {
	e.t.Helper()
	status, body := e.get("/metrics")
	if status != http.StatusOK {
		e.t.Fatalf("HTTP %d: %s", status, body)
	}
	lacks(e.t, body, secrets...)
	return body
}

// secrets are the token, and how user IDs, e-mail addresses and IPs start in every fixture.
var secrets = []string{slacksim.Token, "U0", "@example.com", "192.0.2.", "198.51.100.", "203.0.113.", "2001:db8"}

// threeUsers has one session with a finding: the owner's, whose OS changed.
func threeUsers() slacksim.Data {
	mac := slackapi.Device{Hardware: "Intel", OS: "OS X", OSVersion: "10.15.7", ClientVersion: "143.0.0.0", IP: "192.0.2.1"}
	windows := slackapi.Device{OS: "Windows", OSVersion: "10.0", ClientVersion: "143.0.0.0", IP: "198.51.100.7"}
	phone := slackapi.Device{Hardware: "iPhone", OS: "iOS", OSVersion: "16.7", ClientVersion: "26.09.20", IP: "2001:db8::1"}
	return slacksim.Data{
		OrgID: "E1",
		Sessions: []slackapi.Session{
			{UserID: "U01", TeamID: "E1", SessionID: 9007199254740993, Created: mac, Recent: windows},
			{UserID: "U01", TeamID: "E1", SessionID: 2, Created: phone},
			{UserID: "U02", TeamID: "E1", SessionID: 3, Created: mac},
			{UserID: "U03", TeamID: "E1", SessionID: 4, Created: slackapi.Device{OS: "Windows", OSVersion: "10.0.19045", ClientVersion: "4.51.180"}},
		},
		Users: []slackapi.User{
			{ID: "U01", FullName: "Simulated User 1", Email: "user1@example.com", Owner: true, Workspaces: []string{"T1", "T2"}},
			{ID: "U02", FullName: "Simulated User 2", Email: "user2@example.com", Workspaces: []string{"T1"}},
		},
		Teams: []slackapi.Team{{ID: "T1", Name: "Company"}, {ID: "T2", Name: "Sales"}},
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func has(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from:\n%.3000s", part, text)
		}
	}
}

func lacks(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if at := strings.Index(text, part); at >= 0 {
			t.Errorf("%q should not be in: %.400s", part, text[max(at-200, 0):])
		}
	}
}

func tempFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return string(text)
}

func release(t *testing.T) string { return strings.TrimSpace(readFile(t, "VERSION")) }

func equalsFile(t *testing.T, path, got string) {
	t.Helper()
	if *update {
		must(t, os.WriteFile(path, []byte(got), 0o644))
	}
	if diff := cmp.Diff(readFile(t, path), got); diff != "" {
		t.Errorf("%s is stale; if the change is meant, run make generate (-file +code):\n%s", path, diff)
	}
}

// places writes a database of threeUsers' IPs.
func places(t *testing.T) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "places.mmdb")
	must(t, geotest.Write(path, map[string]geotest.Record{
		"192.0.2.0/24": geotest.Place("NL", 64496, "Office"), "198.51.100.0/24": geotest.Place("US", 64501, "=Hosting"),
	}))
	return path
}
