package collector

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

var stories = flag.Int("stories", 12, "how many seeded stories to try")

// A ruler does with slack_finding_alerting what the shipped rules do: it holds
// each series' last value for an hour, and takes the highest of an incident's.
// make e2e holds the rules themselves to that.
type ruler struct {
	last    map[string]scraped
	firing  map[string]bool
	started map[string]int
}

type scraped struct {
	alert string
	one   bool
	at    time.Time
}

var alertLabels = regexp.MustCompile(`finding="(\w+)".*severity="(\w+)"`)

func (r *ruler) scrape(replica int, e exposition) {
	for _, line := range e.of("slack_finding_alerting") {
		labels := alertLabels.FindStringSubmatch(line)
		r.last[fmt.Sprint(replica, line[:len(line)-2])] = scraped{labels[2] + " " + labels[1], strings.HasSuffix(line, " 1"), time.Now()}
	}
}

func (r *ruler) evaluate() {
	firing := map[string]bool{}
	for _, s := range r.last {
		if s.one && time.Since(s.at) < time.Hour {
			firing[s.alert] = true
		}
	}
	for alert := range firing {
		if !r.firing[alert] {
			r.started[alert]++
		}
	}
	r.firing = firing
}

// A replica has a Slack of its own, so that each meets its own bad habits.
type replica struct {
	*rig
	// down and stuck count the rounds for which it is not running, and cannot list.
	down, stuck int
	last        slacksim.Habit
}

type theft struct {
	slackapi.Session
	alert       string
	ended, seen bool
}

type story struct {
	t        *testing.T
	rng      *rand.Rand
	org      *slacksim.Org
	replicas [2]*replica
	thefts   []*theft
	ruler    ruler
	restarts int
}

func TestEachTheftThatAListingSawStartsExactlyOneAlert(t *testing.T) {
	seen, restarts := 0, 0
	for seed := range uint64(*stories) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newStory(t, seed)
				for range 100 {
					s.round()
				}
				seen, restarts = seen+s.check(), restarts+s.restarts
			})
		})
	}
	if seen < 80 || restarts < 50 {
		t.Errorf("only %d thefts and %d restarts: the stories prove too little", seen, restarts)
	}
}

func newStory(t *testing.T, seed uint64) *story {
	s := &story{t: t, rng: rand.New(rand.NewPCG(seed, 9)), org: slacksim.NewOrg(seed, 60), ruler: ruler{last: map[string]scraped{}, started: map[string]int{}}}
	// Standing findings of the owner, which would be critical if they became new.
	s.org.Plant(slacksim.RareOS, 0)
	s.org.Plant(slacksim.ClientChanged, 0)
	for i := range s.replicas {
		s.replicas[i] = &replica{rig: newRig(t, s.org.Data(), func(set *settings) {
			set.api.PageSize, set.api.RequestsPerMinute, set.api.RetryFor = 12, 6000, -1
			set.opts = Options{Workspaces: true, StoragePath: t.TempDir()}
		})}
		s.replicas[i].inventory.Complete(t.Context())
	}
	return s
}

func (s *story) chance(p float64) bool { return s.rng.Float64() < p }

// A round is ten minutes, and one scrape of each replica that runs.
func (s *story) round() {
	simtest.Advance(10 * time.Minute)
	s.steal()
	for i, r := range s.replicas {
		s.mishap(i)
		if r.down > 0 {
			continue
		}
		// Two bad listings in a row would pass for the truth.
		habit := slacksim.Faithful
		if r.last == slacksim.Faithful && s.chance(0.3) {
			habit = slacksim.Shifting + slacksim.Habit(s.rng.IntN(3))
		}
		data := s.org.Data().With(habit, s.rng)
		r.sim.SetData(data)
		e := r.gather(r.Gatherer(s.t.Context(), nil))
		synctest.Wait()
		s.ruler.scrape(i, e)
		if r.stuck > 0 {
			continue
		}
		r.last = habit
		for _, theft := range s.thefts {
			theft.seen = theft.seen || slices.Contains(data.Sessions, theft.Session) && slices.Contains(e, "slack_listing_unconfirmed 0")
		}
	}
	s.ruler.evaluate()
}

func (s *story) steal() {
	for _, theft := range s.thefts {
		switch {
		case theft.ended:
		case s.chance(0.06):
			theft.ended = true
			s.org.End(theft.Session)
		case s.chance(0.4):
			s.org.TakeTurn(theft.Session)
		}
	}
	if s.chance(0.12) {
		stolen := s.org.Plant(slacksim.OSChanged, s.rng.IntN(60))
		f := detect.Finding{Reason: detect.OSChanged, Family: "windows"}
		id := f.ID(detect.Key{User: stolen.UserID, Team: stolen.TeamID, Identity: stolen.SessionID})
		s.thefts = append(s.thefts, &theft{Session: stolen, alert: "critical " + id})
	}
	if s.chance(0.1) {
		s.org.NextDay()
	}
}

// mishap restarts either replica, and has the second get stuck or stay down for
// hours. Only the second loses its state: were both to forget a theft while its
// owner has the session, nothing could know that it has alerted before.
func (s *story) mishap(i int) {
	r := s.replicas[i]
	r.stuck = max(r.stuck-1, 0)
	switch {
	case r.down > 0:
		if r.down--; r.down == 0 {
			r.start()
		}
	case r.stuck > 0:
	case s.chance(0.04):
		s.restarts++
		r.Close()
		r.down = 1 + s.rng.IntN(2+20*i)
		if i == 1 && s.chance(0.5) {
			// The first listing after that is the baseline, which a miss would spoil.
			_, r.last = os.RemoveAll(r.opts.StoragePath), slacksim.Shifting
		}
	case i == 1 && s.chance(0.03):
		r.stuck = 1 + s.rng.IntN(50)
	}
	r.sim.SetFaults(nil)
	if r.stuck > 0 {
		r.sim.SetFaults(slacksim.Always(slackapi.MethodSessions, slacksim.SlackError("internal_error")))
	}
}

func (s *story) check() (seen int) {
	for _, theft := range s.thefts {
		want := 0
		if theft.seen {
			want, seen = 1, seen+1
		}
		if got := s.ruler.started[theft.alert]; got != want {
			s.t.Errorf("%s started %d alerts, want %d", theft.alert, got, want)
		}
		delete(s.ruler.started, theft.alert)
	}
	for alert := range s.ruler.started {
		if strings.HasPrefix(alert, "critical") {
			s.t.Errorf("%s is no theft's", alert)
		}
	}
	return seen
}
