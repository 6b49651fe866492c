package stories

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

// This file tests that a thief cannot make their own device look
// normal, and that what users do themselves still becomes normal.

// signInAtHome gives this many new users a session, each at an address of their own.
func (s *scene) signInAtHome(n int, text string) (sessions []*slackapi.Session) {
	for range n {
		sessions = append(sessions, s.signIn(text, fmt.Sprint("192.0.2.", 2+len(s.members))))
	}
	return sessions
}

func goHome(sessions ...*slackapi.Session) {
	for _, session := range sessions {
		session.Recent = session.Created
	}
}

func (s *scene) louderThanInfo() []string {
	return slices.DeleteFunc(s.pages(), func(page string) bool { return strings.HasPrefix(page, "info") })
}

func TestACopycatWarnsWhateverTheyDidBefore(t *testing.T) {
	stay := func(ip string, d time.Duration) func(*scene, *slackapi.Session) {
		return func(s *scene, laptop *slackapi.Session) {
			s.visit([]string{ip}, laptop)
			s.wait(d)
			s.visit([]string{home}, laptop)
		}
	}
	for name, tc := range map[string]struct {
		far    string
		before func(*scene, *slackapi.Session)
	}{
		"a weekend in the session": {away, stay(away, 60*time.Hour)},
		"three hours, the day before": {germany, func(s *scene, laptop *slackapi.Session) {
			stay(germany, 3*time.Hour)(s, laptop)
			s.wait(day)
		}},
		"a sign-in with the password": {away, func(s *scene, laptop *slackapi.Session) { s.signInAs(laptop, macApp, away); s.wait(day) }},
		"the victim's phone": {away, func(s *scene, laptop *slackapi.Session) {
			use(iPhoneApp, awayToo, s.signInAs(laptop, iPhoneApp, home))
			s.wait(day)
		}},
		"twenty others on the server": {away, func(s *scene, _ *slackapi.Session) { use(macApp, away, s.signInAtHome(20, macApp)...); s.wait(3 * day) }},
		"twenty others' phones": {away, func(s *scene, _ *slackapi.Session) {
			use(iPhoneApp, awayToo, s.signInAtHome(20, iPhoneApp)...)
			s.wait(3 * day)
		}},
		"many addresses in a row": {away, func(s *scene, laptop *slackapi.Session) {
			for i := range 30 {
				s.visit([]string{fmt.Sprint("198.18.2.", 1+i)}, laptop)
			}
		}},
	} {
		travelStory(t, func(s *scene, laptop *slackapi.Session) {
			s.list()
			tc.before(s, laptop)
			s.visit([]string{tc.far, home}, laptop)
			want(s, name, s.pages(), travelWarning)
		})
	}
}

func TestAJourneyIsTheSameWhoeverCameFirst(t *testing.T) {
	for _, otherVictims := range []int{0, 19} {
		play(t, func(s *scene) {
			s.writeDatabase("NL")
			laptop, others := s.signIn(macApp, office), s.signInMany(otherVictims, macApp, office)
			s.list()
			use(macApp, away, append(others, laptop)...)
			s.wait(2 * day)
			s.visit([]string{home, away}, laptop)
			i := s.onlyIncidentOf(laptop)
			want(s, "when the thief is back", fmt.Sprintln(s.pages(), i.Detail, i.Evidence.From.IP, i.Evidence.To.IP), travelWarning+" NL -> BR "+home+" "+away+"\n")
			s.visit([]string{home}, laptop)
			want(s, "when the owner is", s.onlyIncidentOf(laptop).ips(), "["+away+"]")
			s.ignore(i.ID)
			s.visit([]string{awayToo, home, awayToo}, laptop)
			want(s, "with its line", s.stillFiring(), "[]")
		})
	}
}

func TestVictimsOnOneServerAreNoOffice(t *testing.T) {
	victimsOnOneServer(t, 120)
	// This fleet is too small to judge by.
	victimsOnOneServer(t, 5)
}

func victimsOnOneServer(t *testing.T, otherUsers int) {
	play(t, func(s *scene) {
		s.crowd = s.crowd[:2*otherUsers]
		s.writeDatabase("NL")
		victims := s.signInAtHome(6, macApp)
		s.list()
		s.turn(macApp, away, victims[0])
		use(macApp, away, victims[1:5]...)
		s.wait(3 * day)
		s.list()
		s.pages()
		s.turn(macApp, away, victims[5])
		want(s, "the next victim, the first", fmt.Sprint(s.pages(), s.onlyIncidentOf(victims[0]).State), travelWarning+"open")
	})
}

func TestWhatIsCommonExcusesNoStranger(t *testing.T) {
	for _, tc := range []struct{ ownOn, tool, atHome, reason string }{
		{macApp, macChrome, "[info client_changed]", "client_changed"}, {macChrome, script, "[]", "unrecognized_client"},
	} {
		for _, inBaseline := range []bool{true, false} {
			play(t, func(s *scene) {
				users := s.signInMany(6, tc.ownOn, home)
				if !inBaseline {
					s.list()
				}
				use(tc.tool, home, users[:4]...)
				s.wait(day)
				s.pages()
				use(tc.tool, home, users[4])
				s.list()
				want(s, "a fifth user at home", s.pages(), tc.atHome)
				use(tc.tool, away, users[5])
				s.list()
				want(s, "a thief", s.pages(), "[warning "+tc.reason+"]")
				use(tc.tool, cafe, users[5])
				s.wait(3 * day)
				want(s, "who moves on, and stays", s.stillFiring(), "[warning "+tc.reason+"]")
			})
		}
	}
}

func TestVictimsMakeNothingCommon(t *testing.T) {
	for _, tc := range []struct{ victimOn, thiefOn, reason string }{
		{macApp, macChrome, "client_changed"}, {macChrome, script, "unrecognized_client"}, {macChrome, ",,1.5-prod", "unrecognized_client"},
		{macChrome, "OS X,10.15.7,999.0.0.0", "unrecognized_client"}, {",,156.0", freeBSD, "rare_os"}, {macApp, "Pear,26.1,4.52.1", "rare_os"},
	} {
		play(t, func(s *scene) {
			victims := s.signInMany(19, tc.victimOn, home)
			next := s.signIn(tc.victimOn, home)
			s.list()
			use(tc.thiefOn, away, victims...)
			s.wait(2 * day)
			s.list()
			want(s, tc.thiefOn+": the victims", len(s.incidents("state=open&severity=warning&reason="+tc.reason)), "19")
			s.pages()
			use(tc.thiefOn, home, next)
			s.list()
			want(s, tc.thiefOn+": even at a user's own address", s.pages(), "[warning "+tc.reason+"]")
		})
	}
}

func TestADowngradeWarnsOnlyAtAStrangersAddress(t *testing.T) {
	for _, tc := range []struct {
		sessions int
		ip, want string
	}{
		{4, away, "[4 warning client_downgraded]"}, {20, away, "[20 warning client_downgraded]"},
		{21, away, "[20 info client_downgraded 1 info client_downgraded wave]"},
		{1, "192.0.2.200", "[1 info client_downgraded]"}, {15, "192.0.2.200", "[15 info client_downgraded]"},
	} {
		play(t, func(s *scene) {
			sessions := s.signInAtHome(tc.sessions, macApp)
			s.list()
			use(oldMacApp, tc.ip, sessions...)
			s.list()
			want(s, fmt.Sprint(tc.sessions, " at ", tc.ip), counted(s.pages()), tc.want)
		})
	}
}

func TestWhatOverTwentyShowIsSlacksDoingOnlyIfTheyAreOverFivePercent(t *testing.T) {
	for crowd, warnings := range map[int]int{270: 0, 290: 21} {
		play(t, func(s *scene) {
			s.addCrowd(crowd)
			sessions := s.signInMany(21, macApp, home)
			s.list()
			use(oldMacApp, away, sessions...)
			s.list()
			want(s, fmt.Sprint("among ", 141+crowd), len(s.incidents("severity=warning")), fmt.Sprint(warnings))
		})
	}
}

func TestAThiefsQuietVisitExcusesNoLaterOne(t *testing.T) {
	play(t, func(s *scene) {
		victim := s.signIn(macApp, home)
		s.visit([]string{home, away}, victim)
		s.turn(oldMacApp, away, victim)
		want(s, "after a copy of the owner's device", s.pages(), "[info client_downgraded]")
		s.turn(oldMacApp, away, victim)
		want(s, "after the owner", s.pages(), "[warning client_downgraded]")
	})
}

func TestTheFleetsOwnJourneysDoNotWarn(t *testing.T) {
	for name, story := range map[string]func(s *scene){
		"a proxy that fails over within its AS": func(s *scene) {
			users := s.signInAtHome(60, macApp)
			s.visit([]string{dutchProxy, germanProxy, dutchProxy, germanProxy}, users...)
		},
		"a small branch of a large firm on its backup line": func(s *scene) {
			s.addCrowd(7000)
			s.pageSize = 1000
			s.visit([]string{cafe, germany, cafe, germany}, s.signInAtHome(12, macApp)...)
		},
		"a satellite, a stopover and the satellite": func(s *scene) {
			s.visit([]string{home, satellite, germany, satellite}, s.signIn(macApp, home))
		},
		"a phone that was signed in as a Mac": func(s *scene) {
			s.list()
			tablet := s.signIn("OS X,10.15.7,26.1", home)
			for _, ip := range []string{away, germany, away} {
				use(iPhoneApp, ip, tablet)
				s.list()
			}
		},
	} {
		play(t, func(s *scene) {
			s.writeDatabase("NL")
			story(s)
			want(s, name, s.louderThanInfo(), "[]")
		})
	}
}

func TestWithCountriesAloneAVPNWarnsOnceForEachCountry(t *testing.T) {
	play(t, func(s *scene) {
		s.writeCountries()
		laptop := s.signIn(macApp, home)
		s.list()
		var pages []string
		for _, exit := range []string{away, awayToo, brazilMobile, germany} {
			s.visit([]string{exit, home}, laptop)
			pages = append(pages, fmt.Sprint(len(s.pages())))
			s.wait(2 * day)
		}
		want(s, "pages", pages, "[1 0 0 1]")
	})
}

func TestAJourneyThatIsInfoIsClearedWhenItIsNoLongerNew(t *testing.T) {
	travelStory(t, func(s *scene, laptop *slackapi.Session) {
		for range 2 {
			s.visit([]string{home, relay, home}, laptop)
			want(s, "at first", fmt.Sprint(s.pages(), s.onlyIncidentOf(laptop).State), travelInfo+"open")
			simtest.Advance(day)
			want(s, "a day on", s.onlyIncidentOf(laptop).State, "cleared")
		}
	})
}

func TestAJourneyThatIsInfoRaisesNoOldWarningAgain(t *testing.T) {
	travelStory(t, func(s *scene, laptop *slackapi.Session) {
		s.visit([]string{home, away, home}, laptop)
		s.wait(2 * day)
		s.visit([]string{relay, home}, laptop)
		want(s, "pages", s.pages(), travelWarning)
	})
}

func TestAVPNWithAnAddressForEachUserWarnsOnceWhenItDrops(t *testing.T) {
	play(t, func(s *scene) {
		s.writeDatabase("NL")
		s.signInMany(4, macApp, "203.0.113.1")
		laptop := s.signIn(macApp, office)
		for range 3 {
			s.visit([]string{away, home, away}, laptop)
			s.wait(20 * time.Hour)
		}
		want(s, "pages, firing", fmt.Sprint(s.pages(), s.stillFiring()), travelWarning+" []")
	})
}
