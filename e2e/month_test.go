package e2e

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-kit/log"
	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/collector"
	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/state"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

const (
	// The month begins on a Monday, and its third week is a shutdown.
	daysInMonth, shutdownWeek = 31, 2
	wholeDay                  = 24 * time.Hour
)

// A minority is some users whose computers all run an OS that nobody else has.
type minority struct {
	os string
	// Its users are those from first up to end, in the order of the organisation's members.
	first, end int
	// fromDay is the first day with that OS.
	fromDay int
	behind  time.Duration
}

var minorities = []minority{
	{os: "FreeBSD", first: 100, end: 108},
	// This branch is asleep at the baseline.
	{os: "OpenBSD", first: 200, end: 215, behind: 8 * time.Hour},
	{os: "Fuchsia", first: 300, end: 315, fromDay: 7},
}

// A month is an organisation of 1,000 whose computers' sessions last 12 hours, with its exporter, inside a synctest bubble.
type month struct {
	direct
	*recording
	org *slacksim.Expiring
	// first is midnight before the first day.
	first time.Time
	// osOf has the OS of each user in a minority.
	osOf   map[string]string
	stolen []slackapi.Session
	habit  slacksim.Habit
	// stateDir gets the exporter's state at the end.
	stateDir string
}

func (m *month) beginDay(today int) {
	for _, few := range minorities {
		for _, user := range m.Users()[few.first:few.end] {
			if today == few.fromDay {
				m.osOf[user.ID] = few.os
				m.org.MoveWest(user.ID, few.behind)
			}
		}
	}
	m.org.BeginDay(m.first.Add(time.Duration(today)*wholeDay), isWorkday(today))
}

func isWorkday(day int) bool { return day >= 0 && day%7 < 5 && day/7 != shutdownWeek }

func (m *month) sessions(at time.Time) []slackapi.Session {
	sessions := m.org.Sessions(at)
	for i := range sessions {
		s := &sessions[i]
		// Only a phone's session lasts long enough to have a recent device.
		isComputer := s.Recent == slackapi.Device{} && s.Created.OS != "iOS" && s.Created.OS != "Android"
		if os := m.osOf[s.UserID]; os != "" && isComputer {
			s.Created.OS = os
		}
	}
	return append(sessions, m.stolen...)
}

func (m *month) ListSessions(_ context.Context, sink slackapi.Sink[slackapi.Session]) (slackapi.Listing, error) {
	data := slacksim.Data{Sessions: m.sessions(time.Now())}.With(m.habit, m.rng)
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
		4:  {"rare_os", slackapi.Device{OS: "NetBSD", ClientVersion: "146.0", IP: "203.0.113.66"}, slackapi.Device{}},
		6:  {"unrecognized_client", ownChrome, slackapi.Device{OS: "Linux", ClientVersion: "python-requests/2.32", IP: "203.0.113.66"}},
		16: {"unrecognized_client", ownChrome, slackapi.Device{OS: "Linux", ClientVersion: "999.0.0.0", IP: "203.0.113.66"}},
		19: {"rare_os", slackapi.Device{OS: "Haiku", ClientVersion: "146.0", IP: "203.0.113.66"}, slackapi.Device{}},
		21: {"os_changed", ownChrome, thief},
	}
)

func TestAMonthOfSessionsThatExpireIsQuietAndTheftsAtNightAreNot(t *testing.T) {
	t.Parallel()
	for name, phones := range map[string]time.Duration{"phones expire too": 12 * time.Hour, "phones stay": 0} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			org := slacksim.NewOrg(*yearSeed, 1000)
			m := &month{
				direct: direct{Org: org, rng: rand.New(rand.NewPCG(*yearSeed, 3))}, recording: newRecording(t, shipped),
				org: org.WithDurations(slacksim.Durations{Computers: 12 * time.Hour, Phones: phones}), osOf: map[string]string{},
				// The month ends now, so that the real binary can go on from there.
				first: time.Now().Add(-daysInMonth * wholeDay).Truncate(time.Second), stateDir: t.TempDir(),
			}
			synctest.Test(t, m.live)
			m.check(t)
			m.goOnForReal(t)
		})
	}
}

func (m *month) live(t *testing.T) {
	// The exporter starts at noon.
	m.beginDay(0)
	simtest.Advance(time.Until(m.first.Add(12 * time.Hour)))
	files, err := inventory.OpenFiles("", nil, log.NewNopLogger())
	must(t, err)
	inv := monthsInventory(t, m, files)
	defer inv.Close()
	metrics := collector.New(10000, prometheus.NewRegistry())

	m.start = time.Now()
	served := []int{len(m.sessions(time.Now()))}
	var v inventory.View
	for ; time.Since(m.first) < daysInMonth*wholeDay; simtest.Advance(scrapeInterval) {
		m.act(int(time.Since(m.first)/wholeDay), time.Since(m.first)%wholeDay)
		v = inv.Complete(t.Context())
		families, err := metrics.Gatherer(&v).Gather()
		must(t, err)
		m.add(families)
		// The gauges are never of a faulty listing, and never more than three listings old.
		served = append(served[max(len(served)-3, 0):], len(m.sessions(time.Now())))
		if !slices.Contains(served, v.Snapshot.Len()) {
			t.Fatalf("at %s, %d sessions are served, and Slack has lately had %v", time.Now(), v.Snapshot.Len(), served)
		}
	}

	saveState(t, m.stateDir, v)

	const loud = `count_over_time(ALERTS{alertstate="firing", severity!="info", alertname!~"SlackSignInSurge|SlackSessionCountFell", %s}[%dd])`
	expectAlerts := func(n int, matcher string, firstDay, endDay int) {
		end := m.first.Add(time.Duration(endDay)*wholeDay - scrapeInterval)
		m.expect(end, fmt.Sprintf("count("+loud+") == %d", matcher, endDay-firstDay, n), true)
	}
	expectAlerts(3, `reason!="rare_os"`, 0, daysInMonth)
	// The branch and the new OS each warn on their first three days. Outside those, only the two thefts do.
	expectAlerts(1, `reason="rare_os"`, 4, 7)
	expectAlerts(1, `reason="rare_os"`, 10, daysInMonth)
	for _, day := range []int{0, 7} {
		m.expect(m.first.Add(time.Duration(day)*wholeDay+18*time.Hour), `count(ALERTS{alertstate="firing", alertname="SlackSessionRareOS"}) >= 10`, true)
	}
	m.expect(v.Now, `count_over_time(ALERTS{alertstate="firing", alertname=~"SlackExporter.*"}[40d])`, false)
}

func monthsInventory(t *testing.T, source inventory.SessionSource, files *inventory.Files) *inventory.Inventory {
	inv, err := inventory.New(inventory.Config{
		Sessions: source, Files: files, Logger: log.NewNopLogger(),
		TTL: scrapeInterval, NewFor: wholeDay, KeepFor: 30 * wholeDay, MaxAge: 6 * time.Hour, MaxTeams: 100,
	})
	must(t, err)
	return inv
}

// saveState writes the state file once, since writing it after each listing would make the month slow.
func saveState(t *testing.T, dir string, v inventory.View) {
	content := &state.Content{History: v.History, Generation: v.Generation, Organisation: v.Organisation, Scraped: v.Now}
	store, err := state.Open(dir, log.NewNopLogger(), func() *state.Content { return content }, func(*state.Content) {})
	must(t, err)
	store.SaveSoon()
	store.Close()
}

// goOnForReal has the real binary list the next night and day, for a Prometheus with the shipped rules.
func (m *month) goOnForReal(t *testing.T) {
	m.beginDay(daysInMonth)
	midnight := m.first.Add(daysInMonth * wholeDay)
	theft := nightThefts[16]
	m.stolen = []slackapi.Session{{UserID: "UVICTIM", TeamID: m.ID(), SessionID: 1, Created: theft.created, Recent: theft.recent}}
	night, evening := m.sessions(midnight.Add(3*time.Hour)), m.sessions(midnight.Add(18*time.Hour))

	slack := startSlack(t, slacksim.Data{Sessions: night})
	s := startStack(t, stackConfig{exporters: []string{slack.exporter(t, "--storage.path="+m.stateDir)}, signals: signals{
		"everybody is in": fmt.Sprint("slack_listing_sessions offset 5s == ", len(evening)),
	}})
	s.until("the theft at night", func() bool { return len(s.groupsOf("ticket")) > 0 })
	slack.SetData(slacksim.Data{Sessions: evening})
	s.awaitSignal("everybody is in")
	louderThanInfo := slices.DeleteFunc(s.heardAs("firing"), func(text string) bool { return strings.Contains(text, " info ") })
	equal(t, []string{"SlackSessionUnusualClient warning unrecognized_client"}, louderThanInfo)
}

// act does what is due at a time of a day, and notes what the rules must do then.
func (m *month) act(today int, clock time.Duration) {
	theft, hasTheft := nightThefts[today]
	switch clock {
	case 0:
		m.beginDay(today)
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
