package collector

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/common/expfmt"
	"go.uber.org/goleak"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A rig is all from a simulated Slack to the exposition, in a synctest bubble.
type rig struct {
	*Sessions
	settings
	t        testing.TB
	registry *prometheus.Registry
}

type settings struct {
	sim  *slacksim.Server
	api  slackapi.Config
	opts Options
}

func newRig(t testing.TB, data slacksim.Data, adjust ...func(*settings)) *rig {
	t.Helper()
	r := &rig{t: t, settings: settings{sim: slacksim.New(data), api: simtest.Config(t), opts: Options{NewFor: time.Hour}}}
	for _, f := range adjust {
		f(&r.settings)
	}
	r.start()
	return r
}

func (r *rig) start() {
	r.t.Helper()
	api := NewAPI(map[string]int{slackapi.MethodSessions: r.api.RequestsPerMinute})
	r.api.Observer = api
	var err error
	if r.Sessions, err = NewSessions(simtest.Connect(r.t, r.sim, r.api), r.opts); err != nil {
		r.t.Fatal(err)
	}
	r.t.Cleanup(r.Close)
	r.registry = prometheus.NewPedanticRegistry()
	r.registry.MustRegister(api, r.Sessions)
}

func withPolicy(t *testing.T, text string) func(*settings) {
	return func(s *settings) {
		s.opts.PolicyFile = filepath.Join(t.TempDir(), "policy.yml")
		if err := os.WriteFile(s.opts.PolicyFile, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

// scrape returns the sample lines of one scrape, which a pedantic registry has checked.
func (r *rig) scrape() exposition {
	r.t.Helper()
	synctest.Wait()
	return r.gather(r.registry)
}

func (r *rig) gather(from prometheus.Gatherer) exposition {
	r.t.Helper()
	families, err := from.Gather()
	if err != nil {
		r.t.Fatal(err)
	}
	var text strings.Builder
	for _, f := range families {
		if _, err := expfmt.MetricFamilyToText(&text, f); err != nil {
			r.t.Fatal(err)
		}
	}
	return strings.Split(text.String(), "\n")
}

// next lets the snapshot expire, and scrapes after a listing of data.
func (r *rig) next(data slacksim.Data) exposition {
	r.sim.SetData(data)
	simtest.Advance(5 * time.Minute)
	r.inventory.Complete(r.t.Context())
	return r.scrape()
}

type exposition []string

func (e exposition) of(names ...string) []string {
	return slices.DeleteFunc(slices.Clone(e), func(line string) bool {
		return !slices.Contains(names, line[:max(strings.IndexAny(line, "{ "), 0)])
	})
}

// want checks that the families named in text have just the series in it. A
// line with a name alone says that the family is absent.
func (e exposition) want(t *testing.T, text string) {
	t.Helper()
	var names, lines []string
	for line := range strings.Lines(strings.TrimSpace(text)) {
		line = strings.TrimSpace(line)
		if end := strings.IndexAny(line, "{ "); end > 0 {
			lines = append(lines, line)
			line = line[:end]
		}
		names = append(names, line)
	}
	if diff := cmp.Diff(slices.Sorted(slices.Values(lines)), slices.Sorted(slices.Values(e.of(names...)))); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func (e exposition) has(t *testing.T, lines ...string) {
	t.Helper()
	for _, line := range lines {
		if !slices.Contains(e, line) {
			t.Errorf("no %s among\n%s", line, strings.Join(e.of(line[:strings.IndexAny(line, "{ ")]), "\n"))
		}
	}
}

// raised returns the series of a family that are not 0.
func (e exposition) raised(name string) string {
	return strings.Join(slices.DeleteFunc(e.of(name), func(line string) bool { return strings.HasSuffix(line, " 0") }), "\n")
}

// session reads devices as "hardware,os,os_version,client_version,ip": the
// created one, and perhaps a recent one.
func session(team, user string, id uint64, devices ...string) slackapi.Session {
	var parsed [2]slackapi.Device
	for i, text := range devices {
		f := strings.Split(text+",,,,", ",")
		parsed[i] = slackapi.Device{Hardware: f[0], OS: f[1], OSVersion: f[2], ClientVersion: f[3], IP: f[4]}
	}
	return slackapi.Session{TeamID: team, UserID: user, SessionID: id, Created: parsed[0], Recent: parsed[1]}
}

func org(sessions ...slackapi.Session) slacksim.Data { return slacksim.Data{Sessions: sessions} }
