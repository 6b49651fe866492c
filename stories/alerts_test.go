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

const linuxChrome, chromebook = "Linux,,156.0.0.0", "Chrome OS,,156.0.0.0"

// counted sums up alerts as "20 critical os_changed".
func counted(alerts []string) (counts []string) {
	for _, text := range slices.Compact(slices.Clone(alerts)) {
		n := len(slices.DeleteFunc(slices.Clone(alerts), func(other string) bool { return other != text }))
		counts = append(counts, fmt.Sprint(n, " ", text))
	}
	return counts
}

func (s *scene) series(name string) (lines []string) {
	for line := range strings.Lines(s.metrics) {
		if strings.HasPrefix(line, name+"{") || strings.HasPrefix(line, name+" ") {
			lines = append(lines, strings.TrimSpace(strings.TrimPrefix(line, name)))
		}
	}
	return lines
}

func (s *scene) waves() []string {
	return slices.DeleteFunc(s.series("slack_findings_not_shown"), func(line string) bool { return strings.HasSuffix(line, " 0") })
}

func (s *scene) setAdmin(session *slackapi.Session, is bool) {
	at := slices.IndexFunc(s.members, func(u slackapi.User) bool { return u.ID == session.UserID })
	s.members[at].Admin = is
}

func TestAWaveEndsNoAlertAndHidesNoTheft(t *testing.T) {
	play(t, func(s *scene) {
		victims, misread := s.signInMany(2, macApp, home), s.signInMany(100, linuxChrome, home)
		s.signInMany(5, chromebook, home)
		s.list()
		s.turn(winChrome, away, victims[0])
		s.pages()

		use(chromebook, office, misread[:50]...)
		s.list()
		want(s, "the first 50", counted(s.pages()), "[20 critical os_changed 1 critical os_changed wave]")
		s.stop()
		use(chromebook, office, misread[50:]...)
		use(winChrome, away, victims[1])
		s.list()
		want(s, "the next 50, and a theft", s.pages(), "[critical os_changed]")
		want(s, "the wave", s.waves(), `[{detail="linux to chromeos",reason="os_changed",severity="critical",team="E1"} 80]`)
		want(s, "resolved", s.resolved, "[]")

		for a := range s.firing {
			if a.finding != "" && s.incidents("id=" + a.finding)[0].Detail == "linux -> chromeos" {
				s.ignore(a.finding)
			}
		}
		s.wait(2 * day)
		s.pages()
		want(s, "after 20 lines", counted(s.stillFiring()), "[2 critical os_changed 1 critical os_changed wave]")
		lines := s.ignoreLines("/findings?reason=os_changed&severity=critical&detail=linux+to+chromeos")
		want(s, "the wave's line", lines, `  - {reason: os_changed, detail: "linux -> chromeos", note: "why it is harmless"}`)
		s.paste(lines)
		s.list()
		want(s, "after the wave's line", fmt.Sprint(s.pages(), s.stillFiring()), "[] [critical os_changed critical os_changed]")
	})
}

func TestTheBaselineAndEachDayHaveTwentyAlertsOfTheirOwn(t *testing.T) {
	play(t, func(s *scene) {
		victims := s.signInMany(80, macApp, home)
		use(winChrome, away, victims[:25]...)
		s.list()
		want(s, "the baseline", counted(s.pages()), "[20 critical os_changed 1 critical os_changed wave]")
		use(winChrome, away, victims[25:44]...)
		s.list()
		want(s, "19 new ones", counted(s.pages()), "[19 critical os_changed]")
		s.signOut(victims[25:44]...)
		s.list()
		s.list()
		s.stop()
		use(winChrome, away, victims[44:50]...)
		s.list()
		want(s, "6 more, when those have ended", counted(s.pages()), "[1 critical os_changed]")
		s.wait(day)
		s.pages()
		use(winChrome, away, victims[50:]...)
		s.list()
		want(s, "30 more, a day on", counted(s.pages()), "[20 critical os_changed]")
		want(s, "the wave", s.waves(), `[{detail="macos to windows",reason="os_changed",severity="critical",team="E1"} 20]`)
	})
}

func TestNewsTakesAnIncidentOutOfAWave(t *testing.T) {
	play(t, func(s *scene) {
		victims := s.signInMany(30, macApp, home)
		s.list()
		use(macChrome, home, victims[:20]...)
		s.list()
		use(macChrome, home, victims[20:]...)
		s.list()
		s.pages()
		use(macFirefox, away, victims[29])
		s.list()
		want(s, "pages", s.pages(), "[warning client_changed]")
		want(s, "its own", s.firing[alert{s.onlyIncidentOf(victims[29]).ID, "client_changed", "warning"}], "true")
	})
}

func TestMadeUpDetailsAreBoundedAndCrowdOutNothing(t *testing.T) {
	play(t, func(s *scene) {
		s.pageSize = 1000
		flood, victims := s.signInMany(600, macChrome, home), s.signInMany(2, macChrome, home)
		s.setAdmin(victims[1], true)
		s.list()
		for i, session := range flood {
			use(fmt.Sprintf("Zed%c%c,,tool-%d", 'a'+i/26, 'a'+i%26, i), away, session)
		}
		s.list()
		want(s, "series of alerts, of waves", []int{len(s.series("slack_finding_alerting")), len(s.waves())}, "[300 43]")
		want(s, "found by the last wave's link", len(s.incidents("reason=os_changed&detail=other")), "480")
		s.pages()
		use(winChrome, away, victims[0])
		use(script, away, victims[1])
		s.list()
		want(s, "two thefts", fmt.Sprint(s.pages(), s.resolved), "[critical os_changed critical unrecognized_client] []")
	})
}

func TestAWavesLineKeepsTextFromSlackText(t *testing.T) {
	play(t, func(s *scene) {
		victims := s.signInMany(25, macChrome, home)
		s.list()
		for _, session := range victims {
			session.Recent = slackapi.Device{ClientVersion: "x\"}\n- {team: E1} </textarea>\u202eé", IP: away}
		}
		s.list()
		s.paste(s.ignoreLines("/findings?reason=unrecognized_client&detail=other"))
		use(winChrome, away, victims[0])
		s.list()
		want(s, "firing", s.stillFiring(), "[critical os_changed]")
	})
}

func TestOnlyThePolicyLowersAnAlertThatFires(t *testing.T) {
	play(t, func(s *scene) {
		victims := s.signInMany(21, macApp, home)
		s.setAdmin(victims[0], true)
		s.list()
		use(oldMacApp, away, victims[0])
		s.list()
		first := s.series("slack_finding_alerting")
		want(s, "an admin's", fmt.Sprint(s.pages(), strings.Contains(first[0], `role="admin"`)), "[critical client_downgraded] true")

		// The role goes, and others make it look like a rollback.
		s.setAdmin(victims[0], false)
		use(oldMacApp, home, victims[1:]...)
		s.list()
		s.stop()
		s.list()
		want(s, "the same series, resolved", fmt.Sprint(slices.Contains(s.series("slack_finding_alerting"), first[0]), s.resolved), "true []")

		s.setPolicy("severity: {client_downgraded: info}")
		s.list()
		want(s, "by the policy", counted(s.stillFiring()), "[21 info client_downgraded]")
		s.setPolicy("{}")
		s.wait(day)
		s.list()
		want(s, "once it no longer alerts", s.onlyIncidentOf(victims[0]).Severity, "info")
	})
}

func TestTheIncidentsOfOneSessionShareALabel(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy(forbidTor)
		victims := s.signInMany(2, macApp, home)
		victims[1].UserID = victims[0].UserID
		s.list()
		use("FreeBSD,,python-requests/2.32.3", torIP, victims[0])
		use(winChrome, away, victims[1])
		s.list()
		var sessions []string
		for _, line := range s.series("slack_finding_alerting") {
			sessions = append(sessions, labelsOf(line)["session"])
		}
		slices.Sort(sessions)
		// These were worked out apart from the code, so every replica has them.
		want(s, "sessions", counted(sessions), "[1 pndfmyb0qh 4 thatw8fnz1]")
	})
}

func TestACountRidesOutAMissAndTheLossOfARole(t *testing.T) {
	play(t, func(s *scene) {
		s.list()
		admins := s.signInMany(2, "OS X,26.1,4.20.1", home)
		s.setAdmin(admins[0], true)
		s.setAdmin(admins[1], true)
		both := slices.Clone(s.cast)
		for i, cast := range [][]*slackapi.Session{both, both, both[1:], both, nil, both} {
			s.cast = cast
			s.setAdmin(admins[0], i < 3)
			s.list()
			s.stop()
			if counts := fmt.Sprint(s.series("slack_sessions_alerting")); i > 0 && strings.Count(counts, "} 2") != 2 {
				t.Errorf("listing %d: %s", i+1, counts)
			}
		}
	})
}

func TestABlipIsNoZeroForAPairOfPrometheusServers(t *testing.T) {
	play(t, func(s *scene) {
		s.list()
		s.listAs(slacksim.Data{})
		for range 3 {
			simtest.Advance(300 * time.Millisecond)
			s.scrape()
			want(s, "in the blip", s.series("slack_listing_sessions"), "[240]")
		}
		s.signIn(macApp, home)
		s.sim.SetData(s.data())
		s.scrape()
		want(s, "after it", fmt.Sprint(s.series("slack_listing_sessions"), s.series("slack_listing_unconfirmed")), "[241] [0]")
	})
}
