package e2e

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-kit/log"
	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/collector"
	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

const (
	// The month begins on a Monday, and its third week is a shutdown.
	daysInMonth, shutdownWeek = 31, 2
	wholeDay                  = 24 * time.Hour
)

// A month is an organisation of 1,000 whose sessions last 12 hours, with its exporter, inside a synctest bubble.
type month struct {
	direct
	*recording
	org *slacksim.Expiring
	// minority are the users whose computers run FreeBSD.
	minority map[string]bool
	stolen   []slackapi.Session
	habit    slacksim.Habit
}

func (m *month) sessions() []slackapi.Session {
	sessions := m.org.Sessions(time.Now())
	for i := range sessions {
		if s := &sessions[i]; s.Created.OS == "Windows" && (len(m.minority) < 8 || m.minority[s.UserID]) {
			m.minority[s.UserID] = true
			s.Created.OS = "FreeBSD"
		}
	}
	return append(sessions, m.stolen...)
}

func (m *month) ListSessions(_ context.Context, sink slackapi.Sink[slackapi.Session]) (slackapi.Listing, error) {
	data := slacksim.Data{Sessions: m.sessions()}.With(m.habit, m.rng)
	m.habit = slacksim.Faithful
	sink.Add(data.Sessions)
	return slackapi.Listing{Pages: 1 + len(data.Sessions)/10, MayBeCut: data.EndsInError}, nil
}

// A nightTheft begins at 03:00, and its session is ended at 05:00.
type nightTheft struct {
	reason          string
	created, recent slackapi.Device
}

var (
	ownChrome = slackapi.Device{OS: "Linux", ClientVersion: "143.0.0.0", IP: "192.0.2.1"}
	// These are by the day: a weekday, a Sunday, two days of the shutdown, and the Monday after it.
	nightThefts = map[int]nightTheft{
		2:  {"rare_os", slackapi.Device{OS: "NetBSD", ClientVersion: "146.0", IP: "203.0.113.66"}, slackapi.Device{}},
		6:  {"unrecognized_client", ownChrome, slackapi.Device{OS: "Linux", ClientVersion: "python-requests/2.32", IP: "203.0.113.66"}},
		16: {"unrecognized_client", ownChrome, slackapi.Device{OS: "Linux", ClientVersion: "999.0.0.0", IP: "203.0.113.66"}},
		19: {"rare_os", slackapi.Device{OS: "Haiku", ClientVersion: "146.0", IP: "203.0.113.66"}, slackapi.Device{}},
		21: {"os_changed", ownChrome, thief},
	}
)

func TestAMonthOfSessionsThatExpireIsQuietAndTheftsAtNightAreNot(t *testing.T) {
	t.Parallel()
	org := slacksim.NewOrg(*yearSeed, 1000)
	m := &month{
		direct: direct{Org: org, rng: rand.New(rand.NewPCG(*yearSeed, 3))}, recording: newRecording(t, shipped),
		org: org.WithSessionLength(12 * time.Hour), minority: map[string]bool{},
	}
	synctest.Test(t, m.live)
	m.check(t)
}

func (m *month) live(t *testing.T) {
	files, err := inventory.OpenFiles("", nil, log.NewNopLogger())
	must(t, err)
	inv, err := inventory.New(inventory.Config{
		Sessions: m, Files: files, Logger: log.NewNopLogger(),
		TTL: scrapeInterval, NewFor: wholeDay, KeepFor: 30 * wholeDay, MaxAge: 6 * time.Hour, MaxTeams: 100,
	})
	must(t, err)
	defer inv.Close()
	metrics := collector.New(10000, prometheus.NewRegistry())

	// The exporter starts at noon.
	first := time.Now()
	m.org.BeginDay(first, true)
	simtest.Advance(12 * time.Hour)
	m.start = time.Now()
	served := []int{len(m.sessions())}
	for ; time.Since(first) < daysInMonth*wholeDay; simtest.Advance(scrapeInterval) {
		m.act(int(time.Since(first)/wholeDay), time.Since(first)%wholeDay)
		v := inv.Complete(t.Context())
		families, err := metrics.Gatherer(&v).Gather()
		must(t, err)
		m.add(families)
		// The gauges are never of a faulty listing, and never more than three listings old.
		served = append(served[max(len(served)-3, 0):], len(m.sessions()))
		if !slices.Contains(served, v.Snapshot.Len()) {
			t.Fatalf("at %s, %d sessions are served, and Slack has lately had %v", time.Now(), v.Snapshot.Len(), served)
		}
	}

	const loud = `ALERTS{alertstate="firing", severity!="info", alertname!~"SlackSignInSurge|SlackSessionCountFell"}`
	end := time.Now().Add(-scrapeInterval)
	m.expect(end, fmt.Sprintf("count(count_over_time(%s[40d])) == %d", loud, len(nightThefts)), true)
	m.expect(end, `count_over_time(ALERTS{alertstate="firing", alertname=~"SlackExporter.*"}[40d])`, false)
}

// act does what is due at a time of a day, and notes what the rules must do then.
func (m *month) act(today int, clock time.Duration) {
	isWorkday := func(day int) bool { return day >= 0 && day%7 < 5 && day/7 != shutdownWeek }
	theft, hasTheft := nightThefts[today]
	switch clock {
	case 0:
		m.org.BeginDay(time.Now(), isWorkday(today))
	case 3 * time.Hour:
		if hasTheft {
			m.stolen = []slackapi.Session{{UserID: fmt.Sprint("UVICTIM", today), TeamID: m.ID(), SessionID: 1, Created: theft.created, Recent: theft.recent}}
			m.expect(time.Now(), fmt.Sprintf(`ALERTS{alertstate="firing", severity!="info", reason=%q}`, theft.reason), true)
		}
	case 5 * time.Hour:
		m.stolen = nil
	case 21 * time.Hour:
		// Half of the sessions have expired by now.
		if isWorkday(today) {
			m.habit = []slacksim.Habit{slacksim.Faithful, slacksim.Empty, slacksim.Cut}[today%3]
		}
	case 22 * time.Hour:
		// The two alerts on the fleet fire on a working day, unless Prometheus has seen one a week before.
		// The exporter started too late for the first morning.
		if isWorkday(today) {
			isUnlikeLastWeek := !isWorkday(today - 7)
			m.expect(time.Now(), `count_over_time(ALERTS{alertstate="firing", alertname="SlackSignInSurge"}[14h])`, today != 0 && isUnlikeLastWeek || today == 7)
		}
		if isWorkday(today) && (today < 7 || isWorkday(today-7)) {
			m.expect(time.Now(), `count_over_time(ALERTS{alertstate="firing", alertname="SlackSessionCountFell"}[2h])`, today < 7)
		}
	}
}
