package stories

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
)

// listFirstPage starts a listing whose second page comes only when it is let go.
func (s *scene) listFirstPage() (letGo func()) {
	s.t.Helper()
	held := make(chan struct{})
	s.sim.SetFaults(func(r slacksim.Request) slacksim.Fault {
		if r.Form.Has("cursor") && strings.HasSuffix(r.Method, "session.list") {
			<-held
		}
		return nil
	})
	s.list()
	return func() {
		close(held)
		simtest.Advance(time.Second)
		s.scrape()
	}
}

func (s *scene) gauges() (lines []string) {
	for line := range strings.Lines(s.metrics) {
		if name, _, _ := strings.Cut(line, "{"); strings.HasPrefix(line, "slack_listing_sessions") || strings.HasSuffix(name, "_sessions") {
			lines = append(lines, line)
		}
	}
	return lines
}

func TestATheftAlertsHasItsPageAndIsSavedWhileTheListingRuns(t *testing.T) {
	for _, tc := range []struct{ signedIn, thiefOn, ip, pages string }{
		{macApp, winChrome, away, "[critical os_changed]"},
		{macApp, macChrome, away, "[warning client_changed]"},
		{macApp, oldMacApp, away, "[warning client_downgraded]"},
		{macApp, macApp, torIP, "[warning disallowed_network]"},
		{"", macApp, torIP, "[warning disallowed_network]"},
	} {
		play(t, func(s *scene) {
			s.setPolicy(forbidTor)
			victim := s.signIn(macApp, home)
			s.list()
			before := s.gauges()
			if use(tc.thiefOn, tc.ip, victim); tc.signedIn == "" {
				s.signOut(victim)
				victim = s.signIn(tc.thiefOn, tc.ip)
			}
			s.signIn(iPhoneApp, home)
			letGo := s.listFirstPage()
			want(s, "in progress", strings.Contains(s.metrics, "slack_listing_in_progress 1"), "true")
			want(s, "pages", s.pages(), tc.pages)
			want(s, "the gauges of sessions", s.gauges(), fmt.Sprint(before))
			i := s.onlyIncidentOf(victim)
			page := s.get("/findings/" + i.ID)
			want(s, "on its page, saved", fmt.Sprint(strings.Contains(page, tc.ip), strings.Contains(s.stateFile(), tc.ip)), "true true")
			want(s, "signed in", strings.Contains(page, "still signed in"), "true")

			letGo()
			after := s.onlyIncidentOf(victim)
			want(s, "at the end", fmt.Sprint(s.pages(), s.resolved, len(after.Sightings), after.Sightings[0].FirstSeen.Equal(i.Sightings[0].FirstSeen)), "[] [] 1 true")
			want(s, "counted once", strings.Contains(s.metrics, `slack_unusual_sessions_found_total{reason="`+i.Reason+`",team="E1"} 1`), "true")
		})
	}
}

func TestWhatNeedsTheFleetWaitsForTheEndAndSoDoesAFirstListing(t *testing.T) {
	play(t, func(s *scene) {
		victims := s.signInMany(2, macChrome, home)
		use(winChrome, away, victims[0])
		letGo := s.listFirstPage()
		want(s, "during the first listing", s.pages(), "[]")
		letGo()
		want(s, "after it", s.pages(), "[critical os_changed]")

		use(script, away, victims[1])
		s.signIn(freeBSD, away)
		letGo = s.listFirstPage()
		want(s, "during the next", s.pages(), "[]")
		letGo()
		want(s, "after it", s.pages(), "[warning rare_os warning unrecognized_client]")
	})
}

func TestATheftInAListingThatIsNeverPublishedAlerts(t *testing.T) {
	for how, list := range map[string]func(*scene){
		"failed": (*scene).listAndFail, "doubted": (*scene).listCut,
		"cut off by a restart": func(s *scene) {
			s.afterFirstPage(slacksim.Hang)
			s.list()
			s.stop()
			s.sim.SetFaults(nil)
		},
		"started over": func(s *scene) {
			s.afterFirstPage(func(w http.ResponseWriter, r *http.Request) {
				use(macChrome, home, s.cast...)
				s.sim.SetData(s.data())
				s.sim.SetFaults(nil)
				slacksim.SlackError("invalid_cursor")(w, r)
			})
			s.list()
		},
	} {
		play(t, func(s *scene) {
			victims := s.signInMany(2, macChrome, home)
			s.list()
			use(winChrome, away, victims[0])
			use(script, away, victims[1])
			list(s)
			use(macChrome, home, victims...)
			s.list()
			want(s, how, s.pages(), "[critical os_changed warning unrecognized_client]")
		})
	}
}

func TestAnIncidentFromAPageEndsOnlyWhenTwoWholeListingsLackItsSession(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy(forbidTor)
		s.list()
		thief := s.signIn(macApp, torIP)
		s.listAndFail()
		s.signOut(thief)
		var states []string
		for _, list := range []func(){s.listAndFail, s.list, s.listAndFail, s.list} {
			s.stop()
			list()
			states = append(states, s.onlyIncidentOf(thief).State)
		}
		want(s, "states", states, "[open open open ended]")
	})
}

func TestAnOwnerWhoIsBackOnAPageWithNewsIsNoThief(t *testing.T) {
	play(t, func(s *scene) {
		victims := s.signInMany(2, macChrome, home)
		use(macApp, home, victims...)
		s.list()
		use(winChrome, away, victims[0])
		s.list()
		use(macApp, home, victims[0])
		use(winChrome, away, victims[1])
		s.list()
		want(s, "pages", s.pages(), "[critical os_changed critical os_changed]")
	})
}

func TestInALargeFleetMoreNewsWaitsForAPageOrAFailure(t *testing.T) {
	play(t, func(s *scene) {
		s.addCrowd(10_000)
		s.pageSize, s.retryFor = 1000, time.Hour
		s.list()
		for _, page := range []int{0, 1} {
			use(winChrome, away, s.crowd[page*s.pageSize])
		}
		s.sim.SetFaults(func(r slacksim.Request) slacksim.Fault {
			if r.N == 21+3 && strings.HasSuffix(r.Method, "session.list") {
				return slacksim.RateLimited("3000")
			}
			return nil
		})
		s.list()
		want(s, "in progress", strings.Contains(s.metrics, "slack_listing_in_progress 1"), "true")
		want(s, "while Slack makes it wait", s.pages(), "[critical os_changed critical os_changed]")
	})
}

func TestAPageThatShowsTheStartOfSlacksOwnDoingRaisesNothing(t *testing.T) {
	for _, after := range []string{oldMacApp, "Apple Desktop,26.2,4.52.1"} {
		play(t, func(s *scene) {
			s.addCrowd(40)
			first := s.signInMany(2, macApp, home)
			s.list()
			use(after, away, first...)
			for i := s.pageSize + 4; i < len(s.crowd); i += 8 {
				use(strings.Replace(after, "26.2", "26.1", 1), office, s.crowd[i])
			}
			letGo := s.listFirstPage()
			want(s, after+", on the first page", s.pages(), "[]")
			letGo()
			want(s, after+", anything louder than info", regexp.MustCompile("warning|critical").FindString(fmt.Sprint(s.pages())), "")
		})
	}
}

func TestInALargeFleetThereIsAPauseAfterAPageWithNews(t *testing.T) {
	play(t, func(s *scene) {
		s.addCrowd(10_000)
		s.pageSize = 1000
		s.list()
		for page := range 3 {
			use(winChrome, away, s.crowd[page*s.pageSize])
		}
		// From the third on, each page comes when it is let go.
		letGo := make(chan struct{})
		s.sim.SetFaults(func(r slacksim.Request) slacksim.Fault {
			if r.N >= 21+3 && strings.HasSuffix(r.Method, "session.list") {
				<-letGo
			}
			return nil
		})
		s.list()
		want(s, "after two pages in the same second", s.pages(), "[critical os_changed]")
		letGo <- struct{}{}
		s.scrape()
		s.scrape()
		want(s, "after a page that comes later", s.pages(), "[critical os_changed critical os_changed]")
		close(letGo)
	})
}
