package e2e

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"slack_session_exporter/internal/child"
	"slack_session_exporter/internal/slacksim"
	"slack_session_exporter/internal/slacksim/simtest"
)

// No event is waited for longer than this.
const patience = 4 * time.Minute

var binary string

func TestMain(m *testing.M) {
	os.Exit(child.WithExporter("..", func(built string) int {
		binary = built
		return m.Run()
	}))
}

// rulesFile is absolute, since Prometheus reads a relative path from its config's directory.
func rulesFile(t *testing.T) string {
	t.Helper()
	path, err := filepath.Abs("../alerts/slack_session_exporter.rules.yml")
	must(t, err)
	return path
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func patiently(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	t.Cleanup(cancel)
	return ctx
}

// program finds the first of a program's names on PATH.
func program(t *testing.T, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Fatalf("none of %v is on PATH; CONTRIBUTING.md says what to install", names)
	return ""
}

func tempFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file.yml")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// serve runs a server on a free loopback port until the test ends.
func serve(t *testing.T, cmd *exec.Cmd, ready string) (address string) {
	t.Helper()
	p, address, err := child.Serve(patiently(t), cmd)
	must(t, err)
	t.Cleanup(func() {
		p.Stop()
		if log := p.Log(); t.Failed() {
			t.Logf("the log of %s ends:\n%s", cmd.Path, log[max(0, len(log)-3000):])
		}
	})
	_, err = p.Await(patiently(t), ready)
	must(t, err)
	return address
}

type slack struct {
	*slacksim.Server
	url string
}

func startSlack(t *testing.T, data slacksim.Data) slack {
	t.Helper()
	server := slacksim.New(data)
	return slack{server, simtest.Listen(t, server)}
}

// exporter starts an exporter of s that lists as often as it is scraped.
func (s slack) exporter(t *testing.T, args ...string) (address string) {
	t.Helper()
	args = append(args, "--cache.ttl=1ms", "--slack.requests-per-minute=100000", "--collector.workspaces.requests-per-minute=100000")
	return serve(t, child.Exporter(context.Background(), binary, s.url, slacksim.Token, args...), "Starting")
}
