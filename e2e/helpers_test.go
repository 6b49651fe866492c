package e2e

import (
	"context"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/child"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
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

// shipped is the folder of today's rules.
const shipped = "../alerts"

// rulesFile is absolute, since Prometheus reads a relative path from its config's directory.
func rulesFile(t *testing.T, folder string) string {
	t.Helper()
	path, err := filepath.Abs(filepath.Join(folder, "slack_session_exporter.rules.yml"))
	must(t, err)
	return path
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T any](t *testing.T, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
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

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return string(text)
}

func tempFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file.yml")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// serve runs a server built on exporter-toolkit until the test ends.
func serve(t *testing.T, cmd *exec.Cmd, ready string) (address string, p *child.Process) {
	t.Helper()
	p, address, err := child.Serve(patiently(t), cmd)
	must(t, err)
	adopt(t, p, cmd, ready)
	return address, p
}

// start runs any other.
func start(t *testing.T, cmd *exec.Cmd, ready string) {
	t.Helper()
	p, err := child.Start(cmd)
	must(t, err)
	adopt(t, p, cmd, ready)
}

func adopt(t *testing.T, p *child.Process, cmd *exec.Cmd, ready string) {
	t.Helper()
	t.Cleanup(func() {
		p.Stop()
		if log := p.Log(); t.Failed() {
			t.Logf("the log of %s ends:\n%s", cmd.Path, log[max(0, len(log)-3000):])
		}
	})
	_, err := p.Await(patiently(t), ready)
	must(t, err)
}

// freeAddress is for a server whose address must be known before it starts.
func freeAddress(t *testing.T) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, listener.Close())
	return listener.Addr().String()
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

// command is that of an exporter of s that lists as often as it is scraped, unless it is given a ttl.
func (s slack) command(args ...string) *exec.Cmd {
	if !slices.ContainsFunc(args, func(arg string) bool { return strings.HasPrefix(arg, "--cache.ttl=") }) {
		args = append(args, "--cache.ttl=1ms")
	}
	args = append(args, "--slack.requests-per-minute=100000", "--collector.workspaces.requests-per-minute=100000")
	return child.Exporter(context.Background(), binary, s.url, slacksim.Token, args...)
}

func (s slack) exporter(t *testing.T, args ...string) (address string) {
	t.Helper()
	address, _ = serve(t, s.command(args...), "Starting")
	return address
}

// linkedExporter starts one whose alerts link to its pages.
func (s slack) linkedExporter(t *testing.T, scheme string, args ...string) (address string, p *child.Process) {
	t.Helper()
	address = freeAddress(t)
	return serve(t, s.command(append(args, "--web.listen-address="+address, "--web.enable-sessions", "--web.external-url="+scheme+"://"+address)...), "Starting")
}

func showsEvidence(t *testing.T, visitor *http.Client, link string, stolen slackapi.Session) {
	t.Helper()
	resp, err := visitor.Get(link)
	must(t, err)
	defer resp.Body.Close()
	page, err := io.ReadAll(resp.Body)
	must(t, err)
	for _, want := range []string{stolen.UserID, stolen.Created.IP, stolen.Recent.IP} {
		if want == "" || !strings.Contains(string(page), want) {
			t.Errorf("%s answers %s, without %q", link, resp.Status, want)
		}
	}
}

// codeBlock returns the first block of a page that is in a language and begins with start.
func codeBlock(t *testing.T, page, language, start string) string {
	t.Helper()
	block := regexp.MustCompile("(?s)```" + language + "\n(" + start + ".*?)```").FindStringSubmatch(readFile(t, "../"+page))
	if block == nil {
		t.Fatalf("%s has no block of %s that begins with %q", page, language, start)
	}
	return block[1]
}
