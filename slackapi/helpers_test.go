package slackapi_test

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// gathered is a sink that keeps everything.
type gathered[T any] struct{ all []T }

func (g *gathered[T]) Add(page []T) int { g.all = append(g.all, page...); return len(page) }
func (g *gathered[T]) Reset()           { g.all = nil }
func (*gathered[T]) Failed(error)       {}

type events struct {
	mu               sync.Mutex
	requests         int
	errors, warnings []string
}

func (e *events) Request(string, time.Duration) { e.mu.Lock(); defer e.mu.Unlock(); e.requests++ }

func (e *events) Error(_, code string) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.errors = append(e.errors, code)
}

func (e *events) Warning(_, code string) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.warnings = append(e.warnings, code)
}

// A rig is a client of a simulated Slack that serves two sessions a page.
type rig struct {
	*slackapi.Client
	t        *testing.T
	sim      *slacksim.Server
	seen     *events
	sessions []slackapi.Session
}

func newRig(t *testing.T, sessions int, adjust ...func(*slackapi.Config)) *rig {
	t.Helper()
	r := &rig{t: t, seen: &events{}}
	for i := range sessions {
		r.sessions = append(r.sessions, slackapi.Session{UserID: fmt.Sprint("U", i), TeamID: "E1", SessionID: uint64(i + 1)})
	}
	r.sim = slacksim.New(slacksim.Data{OrgID: "E1", Sessions: r.sessions})
	cfg := simtest.Config(t)
	cfg.PageSize, cfg.Observer = 2, r.seen
	for _, f := range adjust {
		f(&cfg)
	}
	r.Client = simtest.Connect(t, r.sim, cfg)
	return r
}

func (r *rig) list() ([]slackapi.Session, error) {
	var sink gathered[slackapi.Session]
	_, err := r.ListSessions(r.t.Context(), &sink)
	return sink.all, err
}

func (r *rig) requests() []slacksim.Request { return r.sim.Requests(slackapi.MethodSessions) }

func (r *rig) wantWholeList(errorsCounted ...string) {
	r.t.Helper()
	if got, err := r.list(); err != nil || !slices.Equal(got, r.sessions) {
		r.t.Fatalf("got %d of %d sessions, error %v", len(got), len(r.sessions), err)
	}
	if !slices.Equal(r.seen.errors, errorsCounted) {
		r.t.Errorf("counted errors %v, want %v", r.seen.errors, errorsCounted)
	}
}

func (r *rig) wantFailure(code string) error {
	r.t.Helper()
	_, err := r.list()
	if failure, ok := errors.AsType[*slackapi.Error](err); !ok || failure.Code != code {
		r.t.Fatalf("got error %v, want %s", err, code)
	}
	if n := len(r.seen.errors); n == 0 || r.seen.errors[n-1] != code {
		r.t.Errorf("counted errors %v, want %s last", r.seen.errors, code)
	}
	return err
}

func noRetries(cfg *slackapi.Config) { cfg.RetryFor = -1 }
