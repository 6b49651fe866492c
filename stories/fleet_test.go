package stories

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestAFourthVictimEndsNoAlert(t *testing.T) {
	for victimOn, thiefOn := range map[string]string{macChrome: script, macApp: macFirefox} {
		play(t, func(s *scene) {
			victims := s.signInMany(4, victimOn, home)
			s.list()
			use(thiefOn, away, victims[:3]...)
			s.list()
			use(thiefOn, away, victims[3])
			s.stop()
			s.list()
			want(s, thiefOn+": warnings, resolved", fmt.Sprint(strings.Count(fmt.Sprint(s.stillFiring()), "warning"), s.resolved), "4 []")
		})
	}
}

func TestWhatTenUsersBeginAtHomeIsTenIncidentsUntilThatHasLastedADay(t *testing.T) {
	for _, tc := range []struct{ ownOn, oddOn, reason, later string }{
		{macChrome, script, "unrecognized_client", "[]"},
		{macApp, macChrome, "client_changed", "[info client_changed]"},
		{",,156.0", freeBSD, "rare_os", "[]"},
		{",,156.0.0.0", "Chrome OS,,156.0.0.0", "rare_os", "[]"},
	} {
		play(t, func(s *scene) {
			users := s.signInMany(11, tc.ownOn, home)
			s.list()
			use(tc.oddOn, home, users[:10]...)
			s.list()
			want(s, tc.oddOn, s.pages(), fmt.Sprint(slices.Repeat([]string{"warning " + tc.reason}, 10)))
			s.stop()
			s.wait(day)
			use(tc.oddOn, home, users[10])
			s.list()
			want(s, tc.oddOn+" a day on", s.pages(), tc.later)
		})
	}
}

func TestVictimsWhoseThiefHasGoneMakeNoHabit(t *testing.T) {
	play(t, func(s *scene) {
		victims := s.signInMany(11, macApp, home)
		s.list()
		use(macChrome, away, victims[:10]...)
		s.list()
		use(macApp, home, victims...)
		s.wait(3 * day)
		s.pages()
		s.turn(macChrome, away, victims[10])
		want(s, "the next victim", s.pages(), "[warning client_changed]")
	})
}

func TestWhatWasCommonInTheBaselineIsQuietAfterARestart(t *testing.T) {
	play(t, func(s *scene) {
		s.signInMany(4, freeBSD, home)
		s.signInMany(4, script, home)
		exporters := s.signInMany(5, macApp, home)
		use(macChrome, home, exporters[:4]...)
		s.list()
		s.stop()
		s.signIn(freeBSD, away)
		s.signIn(script, away)
		use(macChrome, home, exporters[4])
		s.list()
		want(s, "pages", s.pages(), "[info client_changed]")
	})
}

func TestSlacksOwnDoingsAreQuietAtOnceHoweverTheListingGoes(t *testing.T) {
	const respelled = "Apple Desktop,26.1,4.52.1"
	for name, after := range map[string]string{
		"a new spelling": respelled, "a new release": "OS X,26.1,4.99.1", "a rollback": oldMacApp,
		"a new scheme": "OS X,26.1,2027.1.0", "a scheme with a suffix": "OS X,26.1,2027.1-prod", "a scheme like Safari's": "OS X,26.1,27.1.0",
	} {
		for how, list := range map[string]func(*scene){"whole": (*scene).list, "failed": (*scene).listAndFail, "cut": (*scene).listCut} {
			play(t, func(s *scene) {
				s.setPolicy("allowed_os: [macos, windows, ios]")
				users := s.signInMany(30, macApp, home)
				// These were signed in long ago, or give no OS version.
				users[0].Created, users[1].Created.OSVersion = device("OS X,15.0,4.50.1", home), ""
				use(macApp, home, users[0])
				s.list()
				use(after, home, users...)
				use(after, office, users[:5]...)
				users[1].Recent.OSVersion = ""
				s.signIn(after, home)
				list(s)
				s.list()
				s.wait(2 * day)
				if pages := fmt.Sprint(s.pages()); strings.Contains(pages, "warning") || strings.Contains(pages, "critical") {
					t.Errorf("%s, in a %s listing: %s", name, how, pages)
				}
			})
		}
	}
}

func TestSlacksOwnDoingsAreQuietAcrossAFleetWithATenthOnTheMove(t *testing.T) {
	for _, version := range []string{"4.50.1", "2027.1.0", "2027.1-prod"} {
		for how, list := range map[string]func(*scene){"whole": (*scene).list, "failed": (*scene).listAndFail, "cut": (*scene).listCut} {
			play(t, func(s *scene) {
				s.addCrowd(1500)
				s.pageSize = 500
				s.list()
				for i, session := range s.crowd {
					if session.Created.ClientVersion == "4.52.1" {
						session.Recent = session.Created
						session.Recent.ClientVersion = version
						if i/8%10 == 0 {
							session.Recent.IP = fmt.Sprintf("198.18.%d.1", i/80)
						}
					}
				}
				list(s)
				s.wait(2 * day)
				want(s, version+", in a listing that is "+how, s.louderThanInfo(), "[]")
			})
		}
	}
}

func TestASpellingThatSlackPutsIntoCreatedTooIsQuiet(t *testing.T) {
	play(t, func(s *scene) {
		users := s.signInMany(30, macApp, home)
		s.list()
		for _, user := range users {
			user.Created.OS = "Apple Desktop"
		}
		s.list()
		s.signIn("Apple Desktop,26.1,4.52.1", home)
		s.list()
		want(s, "pages", s.pages(), "[]")
	})
}

func TestTheFirstUsersOfASpellingAreClearedWhenItTurnsOutToBeOne(t *testing.T) {
	play(t, func(s *scene) {
		early, others := s.signIn("OS X,15.0,4.52.1", home), s.signInMany(3, macApp, home)
		s.list()
		use("Apple Desktop,26.1,4.52.1", home, early)
		s.list()
		want(s, "alone", s.stillFiring(), "[critical os_changed warning rare_os]")
		use("Apple Desktop,26.1,4.52.1", home, others...)
		s.list()
		want(s, "with others", s.stillFiring(), "[]")
	})
}

func TestAnOSThatWasAwayForTheWeekendIsNotRareOnMonday(t *testing.T) {
	play(t, func(s *scene) {
		users := s.signInMany(10, freeBSD, home)
		s.list()
		s.signOut(users...)
		s.wait(2 * day)
		s.signInMany(10, freeBSD, home)
		s.listAndFail()
		s.list()
		want(s, "pages", s.pages(), "[]")
	})
}
