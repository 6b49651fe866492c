package inventory

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-kit/log"
	"go.uber.org/goleak"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A rig is an inventory of a simulated Slack, with the default settings. It
// lives in a synctest bubble.
type rig struct {
	*Inventory
	t    *testing.T
	sim  *slacksim.Server
	api  slackapi.Config
	conf Config

	workspaces bool
	policyPath string
	databases  []string
	close      func()
	logMu      sync.Mutex
	logged     strings.Builder
}

func newRig(t *testing.T, data slacksim.Data, adjust ...func(*rig)) *rig {
	t.Helper()
	r := &rig{t: t, sim: slacksim.New(data), api: simtest.Config(t), close: func() {}}
	r.conf = Config{
		Logger: log.NewLogfmtLogger(r), KeepFor: 30 * 24 * time.Hour, MaxTeams: 100,
		TTL: 5 * time.Minute, MaxAge: 6 * time.Hour, MaxWait: 5 * time.Second, NewFor: 24 * time.Hour, DirectoryTTL: time.Hour,
	}
	for _, f := range adjust {
		f(r)
	}
	r.restart()
	return r
}

func (r *rig) restart() {
	r.close()
	client := simtest.Connect(r.t, r.sim, r.api)
	r.conf.Sessions = client
	if r.workspaces {
		r.conf.Directory = client
	}
	var err error
	r.conf.Files, err = OpenFiles(r.policyPath, r.databases, r.conf.Logger)
	must(r.t, err)
	r.Inventory, err = New(r.conf)
	must(r.t, err)
	r.close = sync.OnceFunc(r.Close)
	r.t.Cleanup(r.close)
}

func (r *rig) Write(line []byte) (int, error) {
	r.logMu.Lock()
	defer r.logMu.Unlock()
	return r.logged.Write(line)
}

func (r *rig) log() string {
	r.logMu.Lock()
	defer r.logMu.Unlock()
	return r.logged.String()
}

func (r *rig) scrape() View { return r.Scrape(r.t.Context()) }

// next lets the snapshot expire, and returns the view after a listing of data.
func (r *rig) next(data slacksim.Data) View {
	r.sim.SetData(data)
	simtest.Advance(r.conf.TTL)
	return r.complete()
}

// complete returns once the listings are done and saved.
func (r *rig) complete() View {
	r.Complete(r.t.Context())
	synctest.Wait()
	return r.view()
}

func (r *rig) requests() int { return len(r.sim.Requests(slackapi.MethodSessions)) }

func withWorkspaces(r *rig) { r.workspaces = true }

func pagesOf(size int) func(*rig) { return func(r *rig) { r.api.PageSize = size } }

func sessions(all ...slackapi.Session) slacksim.Data { return slacksim.Data{Sessions: all} }

func numbered(n int) slacksim.Data {
	var data slacksim.Data
	for i := range n {
		data.Sessions = append(data.Sessions, slackapi.Session{UserID: fmt.Sprint("U", i), TeamID: "E1", SessionID: uint64(i + 1)})
	}
	return data
}

// size is -1 when there is no snapshot.
func size(v View) int {
	if v.Snapshot == nil {
		return -1
	}
	return v.Snapshot.Len()
}

// news lists the new findings as "session:reason".
func news(v View) string {
	var all []string
	for f := range v.History.Findings() {
		if f.IsNew(v.Now, v.NewFor) {
			all = append(all, fmt.Sprintf("%d:%s", f.SessionID, f.Reason))
		}
	}
	return strings.Join(all, " ")
}

func unusual(v View) int { return v.History.Count(v.Now, v.NewFor).Sessions }

func withPolicy(text string) func(*rig) {
	return func(r *rig) {
		r.policyPath = filepath.Join(r.t.TempDir(), "policy.yml")
		r.writePolicy(text)
	}
}

func (r *rig) writePolicy(text string) { must(r.t, os.WriteFile(r.policyPath, []byte(text), 0o600)) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func want[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
