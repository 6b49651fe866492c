package stories

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

// This file tests what a responder does after an alert.

func (s *scene) problems() (raised []string) {
	for _, line := range s.series("slack_problem") {
		if strings.HasSuffix(line, " 1") {
			raised = append(raised, labelsOf(line)["problem"])
		}
	}
	return raised
}

func TestAMassSignOutIsBelievedAfterOneTTLThoughPeopleSignIn(t *testing.T) {
	for _, restarts := range []bool{false, true} {
		play(t, func(s *scene) {
			s.addCrowd(380)
			victim := s.signIn(macApp, home)
			s.list()
			s.turn(winChrome, away, victim)
			s.crowd, s.cast = nil, nil
			simtest.Advance(5 * time.Minute)
			var gauges []string
			for range 6 {
				s.signInMany(10, macApp, home)
				s.sim.SetData(s.data())
				s.scrape()
				gauges = append(gauges, s.series("slack_listing_sessions")...)
				if restarts {
					s.stop()
				}
				simtest.Advance(time.Minute + time.Second)
			}
			want(s, fmt.Sprint("the gauge, with restarts ", restarts), gauges, "[1001 1001 1001 1001 1001 60]")
			want(s, "firing, problems", fmt.Sprint(s.stillFiring(), s.problems()), "[] []")
		})
	}
}

func TestTheFirstToSignInAgainMakeNoOSRare(t *testing.T) {
	play(t, func(s *scene) {
		s.signInMany(5, freeBSD, home)
		s.list()
		s.crowd, s.cast = nil, nil
		s.signInMany(40, macApp, home)
		s.signIn(freeBSD, home)
		for range 3 {
			s.list()
			s.stop()
		}
		want(s, "pages", s.pages(), "[]")
		s.signIn("Haiku,,156.0", home)
		s.list()
		want(s, "one that was rare before", s.pages(), "[warning rare_os]")
	})
}

func TestAMendedTokenIsNotRejectedThoughTheListingIsDoubtful(t *testing.T) {
	for _, restarts := range []bool{false, true} {
		play(t, func(s *scene) {
			s.list()
			s.sim.SetToken("another")
			s.list()
			s.list()
			want(s, "before", s.problems(), "[token_rejected]")
			s.sim.SetToken(slacksim.Token)
			if restarts {
				s.stop()
			}
			s.listAs(slacksim.Data{})
			want(s, "rejected", slices.Contains(s.problems(), "token_rejected"), "false")
			want(s, "its zero", slices.Contains(s.series("slack_problem"), `{code="token_revoked",method="",org_id="E1",problem="token_rejected"} 0`), "true")
			want(s, "up, unconfirmed", fmt.Sprint(s.series("slack_up"), s.series("slack_listing_unconfirmed")), "[1] [1]")
		})
	}
}

func TestEachKindOfAlertResolvesWhenItsLineComesWithARestart(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy("allowed_os: [macos, ios]")
		victims := s.signInMany(25, macApp, home)
		s.list()
		use(winChrome, away, victims...)
		s.list()
		raised := func() (n int) {
			for _, name := range []string{"slack_finding_alerting", "slack_findings_not_shown", "slack_sessions_alerting"} {
				n += len(slices.DeleteFunc(s.series(name), func(line string) bool { return strings.HasSuffix(line, " 0") }))
			}
			return n
		}
		want(s, "own alerts and waves of two reasons, and a count", raised(), "43")

		s.stop()
		s.paste("- {os: windows}")
		for range 2 {
			s.scrape()
			zeros := slices.Concat(s.series("slack_finding_alerting"), s.series("slack_findings_not_shown"), s.series("slack_sessions_alerting"))
			want(s, "firing, raised, zeros", fmt.Sprint(s.stillFiring(), raised(), len(zeros)), "[] 0 43")
			s.stop()
		}
		s.wait(time.Hour)
		want(s, "an hour on", s.series("slack_finding_alerting"), "[]")
	})
}

// turns lets a thief and the owner have the session in turn, for this many hours.
func (s *scene) turns(hours int, thiefOn string, victim *slackapi.Session) {
	for range hours {
		s.turn(thiefOn, away, victim)
		simtest.Advance(35 * time.Minute)
	}
}

func TestAWarningLastsWhileTheThiefIsSeenAndADayMore(t *testing.T) {
	for _, tc := range []struct{ victimOn, thiefOn, reason string }{
		{macApp, macChrome, "client_changed"}, {macApp, oldMacApp, "client_downgraded"},
		{macChrome, script, "unrecognized_client"}, {macApp, macApp, "impossible_travel"},
	} {
		play(t, func(s *scene) {
			s.writeDatabase("NL")
			victim := s.signIn(tc.victimOn, home)
			s.list()
			s.turns(13, tc.thiefOn, victim)
			s.stop()
			s.turns(17, tc.thiefOn, victim)
			s.wait(22 * time.Hour)
			want(s, "pages, resolved", fmt.Sprint(s.pages(), s.resolved), "[warning "+tc.reason+"] []")
			s.wait(2 * time.Hour)
			want(s, tc.reason+", a day after the last turn", s.stillFiring(), "[]")
			s.turns(2, tc.thiefOn, victim)
			want(s, "it begins again", slices.Contains(s.pages(), "warning "+tc.reason), "false")
		})
	}
}

func TestAWarningOutlastsAnOutageThatBeganWithTheThiefIn(t *testing.T) {
	play(t, func(s *scene) {
		victim := s.signIn(macApp, home)
		s.list()
		use(macChrome, away, victim)
		s.list()
		s.stop()
		simtest.Advance(3 * day)
		s.list()
		want(s, "firing", s.stillFiring(), "[warning client_changed]")
	})
}

func TestWhatIsNoStrangersAlertsForADay(t *testing.T) {
	play(t, func(s *scene) {
		atHome, nextDoor, inOffice := s.signIn(macApp, home), s.signIn(macApp, home), s.signIn(macApp, home)
		use(macApp, office, inOffice)
		s.list()
		use(macChrome, home, atHome)
		use(macChrome, "192.0.2.2", nextDoor)
		use(macFirefox, office, inOffice)
		use(freeBSD, away, s.signIn(",,156.0", home))
		s.list()
		want(s, "at first", counted(s.stillFiring()), "[3 warning client_changed 1 warning rare_os]")
		s.wait(day)
		want(s, "a day on", s.stillFiring(), "[]")
	})
}

func TestTheFirstUsersOfARollbackAlertForADayAtMost(t *testing.T) {
	play(t, func(s *scene) {
		users := s.signInMany(40, macApp, home)
		s.list()
		use(oldMacApp, away, users[0])
		s.list()
		use(oldMacApp, home, users[1:]...)
		s.wait(day)
		want(s, "firing", s.stillFiring(), "[]")
	})
}

func TestAThiefAbroadOnAnotherDeviceIsOneAlert(t *testing.T) {
	for thiefOn, pages := range map[string]string{winChrome: "[critical os_changed]", macChrome: "[warning client_changed]"} {
		travelStory(t, func(s *scene, laptop *slackapi.Session) {
			s.list()
			s.turns(3, thiefOn, laptop)
			want(s, thiefOn, s.pages(), pages)
			want(s, "the journey is on record", len(s.incidents("reason=impossible_travel")), "1")

			// Once that device is excused, a journey has nothing else to tell of it.
			s.ignore(s.incidents("reason=os_changed,client_changed")[0].ID)
			s.turn(macApp, away, laptop)
			want(s, "a copy of the owner's device", s.pages(), travelWarning)
		})
	}
}

func TestAMachineThatIsExcusedStaysSoInAnySessionAndNetwork(t *testing.T) {
	for _, laptopOn := range []string{linuxChrome, `Zed "OS": 1,,156.0`, "},,156.0"} {
		play(t, func(s *scene) {
			s.setPolicy("allowed_os: [macos, windows, ios]")
			user := s.signIn(macApp, home)
			s.list()
			laptop := s.signInAs(user, laptopOn, home)
			s.list()
			want(s, "at first", s.pages(), "[warning disallowed_os warning rare_os]")
			for _, i := range s.incidentsOf(user) {
				s.ignore(i.ID)
			}
			s.visit([]string{office, cafe}, laptop)
			s.signOut(laptop)
			s.list()
			s.wait(31 * day)
			s.signInAs(user, laptopOn, office)
			s.list()
			want(s, laptopOn+": pages, firing, the count", fmt.Sprint(s.pages(), s.stillFiring(), s.series("slack_sessions_alerting")), "[] [] []")

			s.signIn(laptopOn, home)
			s.list()
			want(s, "another user's", s.pages(), "[warning disallowed_os warning rare_os]")
		})
	}
}

func TestAToolThatIsExcusedStaysSoInTheNextSessionAndOnlyThere(t *testing.T) {
	for tool, reason := range map[string]string{macChrome: "client_changed", script: "unrecognized_client"} {
		play(t, func(s *scene) {
			ownOn := map[string]string{macChrome: macApp, script: macChrome}[tool]
			first, other := s.signIn(ownOn, home), s.signIn(ownOn, home)
			s.list()
			s.turn(tool, office, first)
			s.ignore(s.onlyIncidentOf(first).ID)
			next := s.signInAs(first, ownOn, home)
			s.list()
			s.pages()
			s.turn(tool, office, next)
			want(s, "in the next session", s.pages(), "[]")
			s.turn(tool, away, next)
			s.turn(tool, office, other)
			want(s, "elsewhere, and another user", counted(s.pages()), "[2 warning "+reason+"]")
		})
	}
}

func TestAVPNThatIsExcusedStaysSoInTheNextSession(t *testing.T) {
	travelStory(t, func(s *scene, laptop *slackapi.Session) {
		s.visit([]string{home, relay, home}, laptop)
		s.wait(day)
		s.visit([]string{away, home}, laptop)
		id := s.onlyIncidentOf(laptop).ID
		want(s, "the line", s.ignoreLines("/findings/"+id), `  - {user: U1, reason: impossible_travel, network: AS64500, note: "why it is harmless"}`)
		s.ignore(id)
		s.wait(100 * day)
		s.pages()
		next := s.signInAs(laptop, macApp, home)
		s.visit([]string{home, awayToo, home}, next)
		want(s, "another exit", s.pages(), "[]")
		s.visit([]string{brazilMobile, home}, next)
		want(s, "another AS", s.pages(), travelWarning)
	})
}

func TestAWavesLinesExcuseItsNetworksAndNotItsCountries(t *testing.T) {
	play(t, func(s *scene) {
		s.writeDatabase("NL")
		for i := range 26 {
			s.signIn(macApp, fmt.Sprint("192.0.2.", 1+i))
		}
		s.list()
		use(macApp, away, s.cast[:24]...)
		use(macApp, relay, s.cast[24])
		s.list()
		for _, session := range s.cast {
			session.Recent = session.Created
		}
		s.list()
		lines := s.ignoreLines("/findings?reason=impossible_travel&severity=warning&detail=NL+to+BR")
		want(s, "the lines", lines, `  - {reason: impossible_travel, network: AS64500, note: "why it is harmless"}`)
		s.paste(lines)
		s.wait(31 * day)
		s.pages()
		s.turn(macApp, brazilMobile, s.cast[25])
		want(s, "a thief in that country", s.pages(), travelWarning)
	})
}

func TestASessionThatMakesUpOSNamesHasFewIncidentsAndHidesNoTheft(t *testing.T) {
	play(t, func(s *scene) {
		s.crowd = s.crowd[:60]
		s.setPolicy("allowed_os: [macos, windows, ios]")
		odd, victim := s.signIn(macApp, home), s.signIn(macApp, home)
		s.list()
		for i := range 300 {
			use(fmt.Sprintf("Zed%c%c,,156.0", 'a'+i/26, 'a'+i%26), office, odd)
			s.list()
			if i%100 == 0 {
				s.stop()
			}
		}
		want(s, "open incidents, alerts", fmt.Sprint(len(s.incidents("state=open")), len(s.stillFiring())), "9 5")
		s.pages()
		use(winChrome, away, odd)
		use("Haiku,,156.0", away, victim)
		s.list()
		want(s, "two thefts", s.pages(), "[critical os_changed critical os_changed warning disallowed_os warning rare_os]")
		s.turn("Plan9,,156.0", cafe, odd)
		want(s, "their IPs", fmt.Sprint(len(s.incidents("reason=os_changed&network="+away)), len(s.incidents("reason=os_changed&network="+cafe))), "2 1")
	})
}
