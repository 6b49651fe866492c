package collector

import (
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-kit/log"
	"github.com/google/go-cmp/cmp"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/common/expfmt"
	"go.uber.org/goleak"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/slacksim"
	"slack_session_exporter/internal/slacksim/simtest"
	"slack_session_exporter/slackapi"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A rig is all from a simulated Slack to the exposition, in a synctest bubble.
type rig struct {
	t         testing.TB
	sim       *slacksim.Server
	inv       *inventory.Inventory
	collector *Collector
}

type settings struct {
	sim        *slacksim.Server
	api        slackapi.Config
	inv        inventory.Config
	maxSeries  int
	workspaces bool
}

func newRig(t testing.TB, data slacksim.Data, adjust ...func(*settings)) *rig {
	t.Helper()
	s := settings{sim: slacksim.New(data), api: simtest.Config(t), maxSeries: 10000, inv: inventory.Config{
		Policy: detect.DefaultPolicy(), Logger: log.NewNopLogger(),
		TTL: 5 * time.Minute, MaxAge: 6 * time.Hour, MaxWait: 5 * time.Second, NewFor: time.Hour, DirectoryTTL: time.Hour,
	}}
	for _, f := range adjust {
		f(&s)
	}
	api, registry := NewAPI(map[string]int{slackapi.MethodSessions: s.api.RequestsPerMinute}), prometheus.NewPedanticRegistry()
	registry.MustRegister(api)
	s.api.Observer = api
	r := &rig{t: t, sim: s.sim, collector: New(s.maxSeries, registry)}
	client := simtest.Connect(t, r.sim, s.api)
	if s.inv.Sessions = client; s.workspaces {
		s.inv.Directory = client
	}
	r.inv = inventory.New(s.inv)
	t.Cleanup(r.inv.Close)
	return r
}

// scrape returns the sample lines of one scrape.
func (r *rig) scrape() exposition {
	r.t.Helper()
	view := r.inv.Scrape(r.t.Context())
	families, err := r.collector.Gatherer(&view).Gather()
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
	r.inv.Complete(r.t.Context())
	synctest.Wait()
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
