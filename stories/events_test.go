package stories

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

type event struct {
	Activity     int  `json:"activity_id"`
	Status       int  `json:"status_id"`
	Severity     int  `json:"severity_id"`
	IsAlert      bool `json:"is_alert"`
	Time         int64
	Message      string
	StatusDetail string `json:"status_detail"`
	Metadata     struct{ UID string }
	Finding      struct {
		UID, Title string
		Modified   int64 `json:"modified_time"`
	} `json:"finding_info"`
	Evidences []struct {
		Actor struct {
			User    struct{ UID string }
			Session struct{ UID string }
		}
		Endpoint struct {
			IP string
			OS struct{ Name string }
		} `json:"src_endpoint"`
	}
}

func (e event) String() string {
	return fmt.Sprintf("%s status %d severity %d alert %t %s", []string{1: "create", "update", "close"}[e.Activity], e.Status, e.Severity, e.IsAlert, e.Evidences[0].Endpoint.IP)
}

func (s *scene) turnEventsOn() {
	s.eventsFile = filepath.Join(s.dir, "log", "events.jsonl")
	s.must(os.Mkdir(filepath.Dir(s.eventsFile), 0o700))
}

// breakEvents moves the events file's directory away, until mend is called.
func (s *scene) breakEvents() (mend func()) {
	dir := filepath.Dir(s.eventsFile)
	s.must(os.Rename(dir, dir+".away"))
	return func() {
		s.must(os.Rename(dir+".away", dir))
		simtest.Advance(time.Minute + time.Second)
	}
}

const tornLine = `{"class_uid":20`

// events returns those of the file. Each line must be whole, but for one that a story has torn.
func (s *scene) events() (all []event) {
	s.t.Helper()
	text, err := os.ReadFile(s.eventsFile)
	s.must(err)
	for line := range strings.Lines(string(text)) {
		if strings.TrimSpace(line) == tornLine {
			continue
		}
		var e event
		s.must(json.Unmarshal([]byte(line), &e))
		if len(line) >= 8000 || strings.Contains(line, slacksim.Token) {
			s.t.Errorf("this line is too long, or has the token: %s", line)
		}
		all = append(all, e)
	}
	return all
}

func TestEventsTellAnIncidentsLifeOnceAcrossRestarts(t *testing.T) {
	for _, restarts := range []bool{false, true} {
		play(t, func(s *scene) {
			s.turnEventsOn()
			victim := s.signIn(macChrome, home)
			s.signIn("OS X,26.1,4.20.1", home) // a hygiene finding
			told := 0
			next := func(what, events string) {
				t.Helper()
				s.list()
				if restarts {
					s.stop()
					s.scrape()
				}
				want(s, fmt.Sprint(what, ", with restarts ", restarts), s.events()[told:], events)
				told = len(s.events())
			}
			next("the baseline", "[]")
			use(winChrome, away, victim)
			next("a theft", "[create status 1 severity 5 alert true 203.0.113.66]")
			goHome(victim)
			next("the owner's turn", "[]")
			use(winChrome, home, victim)
			next("news that is less severe", "[update status 1 severity 5 alert true 192.0.2.1]")
			s.setPolicy("severity: {os_changed: info}")
			next("another severity", "[update status 1 severity 1 alert true 192.0.2.1]")
			s.setPolicy("ignore: [{os: windows}]")
			next("ignored", "[close status 3 severity 5 alert false 203.0.113.66]")
			s.setPolicy("{}")
			next("no longer ignored", "[update status 1 severity 5 alert true 203.0.113.66]")
			s.signOut(victim)
			next("missed once", "[]")
			next("ended", "[close status 4 severity 5 alert false 203.0.113.66]")

			first := s.events()[0]
			who := first.Evidences[0].Actor
			want(s, "ID, user, session, the owner's IP", fmt.Sprintln(first.Finding.UID == s.onlyIncidentOf(victim).ID, who.User.UID, who.Session.UID, first.Evidences[1].Endpoint.IP), "true U1 1 192.0.2.1\n")
		})
	}
}

func TestTheBaselineAndAWaveAreToldAndWhatIsIgnoredIsNot(t *testing.T) {
	play(t, func(s *scene) {
		s.turnEventsOn()
		s.setPolicy("ignore: [{user: U1}]")
		s.signInMany(2, freeBSD, home)
		victims := s.signInMany(30, macApp, home)
		s.list()
		want(s, "the baseline", s.events(), "[create status 1 severity 3 alert false 192.0.2.1]")
		use(winChrome, away, victims...)
		s.list()
		want(s, "events, their count", fmt.Sprint(len(s.events()), s.series("slack_events_written_total")), "31 [31]")
	})
}

func TestAFileThatFailsAlertsAndLosesNoIncidentHoweverMany(t *testing.T) {
	play(t, func(s *scene) {
		s.turnEventsOn()
		s.pageSize = 1000
		victims := s.signInMany(10_100, macApp, home)
		s.list()
		mend := s.breakEvents()
		use(winChrome, away, victims...)
		s.list()
		s.signOut(victims...)
		s.list()
		// They are more than are kept of closed incidents, and then older too.
		s.wait(31 * day)
		want(s, "while it fails", fmt.Sprint(s.problems(), s.series("slack_events_last_write_successful")), "[events_not_written] [0]")
		s.stop()
		mend()
		s.list()
		var texts []string
		for _, e := range s.events() {
			texts = append(texts, fmt.Sprint("activity ", e.Activity))
		}
		slices.Sort(texts)
		want(s, "afterwards", fmt.Sprint(counted(texts), s.problems()), "[10100 activity 1 10100 activity 3] []")
		s.list()
		want(s, "incidents, once they are told", len(s.incidents("")), "0")
	})
}

func TestTextFromSlackStaysInItsStringAndItsLine(t *testing.T) {
	for _, text := range []string{"a\"}\n{\"b\u2028\\", strings.Repeat("\x01", 200), strings.Repeat(`"`, 200), "is " + slacksim.Token} {
		play(t, func(s *scene) {
			s.turnEventsOn()
			odd := s.signIn(macApp, home)
			odd.UserID = "U" + text
			odd.Created = slackapi.Device{Hardware: text, OS: "Mac " + text, OSVersion: text, ClientVersion: text, IP: text}
			odd.Recent = slackapi.Device{Hardware: text, OS: "Windows " + text, OSVersion: text, ClientVersion: text, IP: away}
			s.members[0] = slackapi.User{ID: odd.UserID, FullName: text, Email: text}
			s.list()
			events := s.events()
			if len(events) != 2 || !strings.HasPrefix(events[0].Evidences[0].Endpoint.OS.Name, "Windows "+text[:3]) {
				t.Errorf("%q gives %+v", text, events)
			}
		})
	}
}

// A chronicle is one seeded story of thefts, as one replica lives it.
type chronicle struct {
	*scene
	// luck decides on this replica's mishaps. It is nil for one that has none.
	luck *rand.Rand
	mend func()
}

func (c *chronicle) chance(p float64) bool { return c.luck != nil && c.luck.Float64() < p }

// kill leaves the state file as the last save did, with no clean end, and may tear a line.
func (c *chronicle) kill() {
	saved := c.stateFile()
	c.stop()
	c.write("state/sessions.state", saved)
	if c.chance(0.5) {
		text, err := os.ReadFile(c.eventsFile)
		c.must(err)
		c.must(os.WriteFile(c.eventsFile, append([]byte(strings.TrimSuffix(string(text), tornLine)), tornLine...), 0o600))
	}
}

func (c *chronicle) mishap() {
	if c.mend != nil && c.chance(0.4) {
		c.mend()
		c.mend = nil
	}
	switch {
	case c.mend != nil && c.chance(0.2):
		// An exporter does not start on a path that it cannot write.
		c.stop()
		c.mend()
		c.mend = nil
	case c.mend != nil:
	case c.chance(0.15):
		c.stop()
	case c.chance(0.2):
		c.kill()
	case c.chance(0.3):
		c.mend = c.breakEvents()
	}
}

// live returns the last event of each incident, and the uids of all.
func (c *chronicle) live(seed uint64) (last map[string]event, uids map[string]bool) {
	rng := rand.New(rand.NewPCG(seed, 27))
	c.turnEventsOn()
	c.writeDatabase("NL")
	c.setPolicy(forbidTor)
	victims := c.signInAtHome(6, macApp)
	// Whatever the seed, there is one incident.
	bystander := c.signInAtHome(1, macApp)
	c.list()
	use(thefts[0].thiefOn, thefts[0].thiefAt, bystander...)
	for range 25 {
		c.mishap()
		victim, th := victims[rng.IntN(len(victims))], thefts[rng.IntN(len(thefts))]
		switch rng.IntN(8) {
		case 0:
			c.signOut(victim)
		case 1:
			c.setPolicy(forbidTor + []string{"", "ignore: [{os: windows}]", "severity: {client_changed: critical}"}[rng.IntN(3)])
		case 2, 3:
			goHome(victims...)
		default:
			use(th.thiefOn, []string{th.thiefAt, cafe}[rng.IntN(2)], victim)
		}
		[]func(){c.list, c.list, c.list, c.listAndFail}[rng.IntN(4)]()
	}
	if c.mend != nil {
		c.mend()
	}
	// A mere scrape would retry a failed listing on the replica that has waited longer.
	c.list()

	last, uids = map[string]event{}, map[string]bool{}
	for _, e := range c.events() {
		if _, known := last[e.Finding.UID]; !known && e.Activity != 1 {
			c.t.Errorf("the first event of %s is %s", e.Finding.UID, e)
		}
		if uids[e.Metadata.UID] && c.luck == nil {
			c.t.Errorf("%s came twice", e.Metadata.UID)
		}
		last[e.Finding.UID] = e
		uids[e.Metadata.UID] = true
	}
	for _, i := range c.incidents("") {
		e, isTold := last[i.ID]
		isTrue := e.Status == map[string]int{"open": 1, "cleared": 3, "ended": 4}[i.State]
		if i.State == "open" {
			isTrue = isTrue && e.Severity == map[string]int{"info": 1, "warning": 3, "critical": 5}[i.Severity]
		}
		// One that was ignored from the start has never opened.
		if !isTrue && (isTold || i.State != "cleared") {
			c.t.Errorf("%+v has the last event %+v", i, last[i.ID].Status)
		}
	}
	return last, uids
}

func TestEachIncidentsLastEventIsTrueAndReplicasAgree(t *testing.T) {
	// In these two, an event is written again after the sightings of its incident have changed.
	seeds := []uint64{102, 241}
	for seed := range seedCount() / 3 {
		seeds = append(seeds, seed)
	}
	for _, seed := range seeds {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			var sound, troubled map[string]event
			var all, some map[string]bool
			play(t, func(s *scene) { sound, all = (&chronicle{scene: s}).live(seed) })
			play(t, func(s *scene) {
				troubled, some = (&chronicle{scene: s, luck: rand.New(rand.NewPCG(seed, 28))}).live(seed)
			})
			sameUID := func(a, b event) bool { return a.Metadata.UID == b.Metadata.UID }
			if len(sound) == 0 || !maps.EqualFunc(sound, troubled, sameUID) {
				t.Errorf("the last events are %v on one replica, and %v on the other", sound, troubled)
			}
			for uid := range some {
				if !all[uid] {
					t.Errorf("only the replica with mishaps has %s", uid)
				}
			}
		})
	}
}
