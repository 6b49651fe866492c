package stories

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

// This file tests which of the alerts on the exporter an outage raises, and when.

// minutesToAlerts scrapes for an hour, and returns the minute in which each problem has first lasted for as long as its rule asks.
func (s *scene) minutesToAlerts(interval time.Duration) map[string]int {
	waits := map[string]time.Duration{"listings_failing": 15 * time.Minute, "data_stale": 5 * time.Minute}
	start, pendingSince, fired := time.Now(), map[string]time.Duration{}, map[string]int{}
	for now := interval; now <= time.Hour; now += time.Minute {
		simtest.Advance(time.Until(start.Add(now)))
		if now%interval == 0 {
			s.scrape()
		}
		for problem, wait := range waits {
			switch {
			case !strings.Contains(s.metrics, `problem="`+problem+`"} 1`):
				delete(pendingSince, problem)
			case pendingSince[problem] == 0:
				pendingSince[problem] = now
			case now-pendingSince[problem] >= wait && fired[problem] == 0:
				fired[problem] = int(now / time.Minute)
			}
		}
	}
	return fired
}

func TestAnOutageWarnsBeforeItPages(t *testing.T) {
	unavailable := slacksim.Reply(503, "")
	for name, outage := range map[string]func(*scene){
		"503":             func(s *scene) { s.sim.SetFaults(slacksim.Always(slackapi.MethodSessions, unavailable)) },
		"on a later page": func(s *scene) { s.afterFirstPage(unavailable) },
		"no answer":       func(s *scene) { s.sim.SetFaults(slacksim.Always(slackapi.MethodSessions, slacksim.Hang)) },
	} {
		play(t, func(s *scene) {
			s.retryFor, s.timeout = slackapi.DefaultRetryFor, slackapi.DefaultTimeout
			s.list()
			outage(s)
			// The first listing is due in minute 5, and gives up five minutes later.
			fired := s.minutesToAlerts(time.Minute)
			warning := fired["listings_failing"]
			want(s, fmt.Sprint(name, ": ", fired), warning >= 24 && warning <= 27 && fired["data_stale"] > warning+2, "true")
		})
	}
}

func TestOneFailedListingBeforeALongHealthyOneRaisesNoWarning(t *testing.T) {
	for _, interval := range []time.Duration{time.Minute, 5 * time.Minute, 10 * time.Minute} {
		play(t, func(s *scene) {
			s.pageSize = 5
			s.list()
			s.listAndFail()
			s.sim.SetFaults(func(r slacksim.Request) slacksim.Fault {
				if r.Method == slackapi.MethodSessions && r.Form.Has("cursor") {
					simtest.Advance(50 * time.Second)
				}
				return nil
			})
			want(s, fmt.Sprint("scraped every ", interval), s.minutesToAlerts(interval)["listings_failing"], "0")
			s.sim.SetFaults(nil)
			simtest.Advance(time.Minute)
		})
	}
}

// grantEachMinute has Slack answer 12 requests in each minute, and 429 for the rest of it.
func (s *scene) grantEachMinute(until time.Time) {
	var minute time.Time
	granted := 0
	s.sim.SetFaults(func(r slacksim.Request) slacksim.Fault {
		if r.Method != slackapi.MethodSessions {
			return nil
		}
		if now := time.Now().Truncate(time.Minute); !now.Equal(minute) {
			minute, granted = now, 0
		}
		granted++
		if granted > 12 || time.Now().After(until) {
			return slacksim.RateLimited(fmt.Sprint(60 - time.Now().Second()))
		}
		return nil
	})
}

func TestAFirstListingThatWaitsForItsQuotaWarnsOnlyIfItsPagesStop(t *testing.T) {
	for phase := 5 * time.Second; phase < time.Minute; phase += 25 * time.Second {
		for grantsFor, warning := range map[time.Duration]string{time.Hour: "0", 10 * time.Minute: "27"} {
			play(t, func(s *scene) {
				// This makes a listing of 30 minutes.
				s.addCrowd(60)
				s.pageSize, s.retryFor = 1, slackapi.DefaultRetryFor
				s.sim.SetData(s.data())
				simtest.Advance(phase)
				s.grantEachMinute(time.Now().Add(grantsFor))
				want(s, fmt.Sprint("at second ", phase, ", with pages for ", grantsFor), s.minutesToAlerts(time.Minute)["listings_failing"], warning)
			})
		}
	}
}
