package stories

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/maxmind/mmdbwriter/mmdbtype"

	"slack_session_exporter/internal/testkit/geotest"
	"slack_session_exporter/slackapi"
)

// turn shows a device for one listing, and then the one that the session was signed in on.
func (s *scene) turn(text, ip string, session *slackapi.Session) {
	s.t.Helper()
	use(text, ip, session)
	s.list()
	session.Recent = session.Created
	s.list()
}

func TestASecondThiefIsANewAlertWithBothSightings(t *testing.T) {
	play(t, func(s *scene) {
		victim := s.signIn(macApp, home)
		s.list()
		s.turn(macChrome, home, victim)
		want(s, "the first time", s.pages(), "[warning client_changed]")
		s.wait(21 * day)
		s.turn(macFirefox, away, victim)
		want(s, "weeks later", s.pages(), "[warning client_changed]")
		i := s.onlyIncidentOf(victim)
		want(s, "IPs, detail, evidence", []string{fmt.Sprint(i.ips()), i.Detail, i.Evidence.To.IP}, "[[192.0.2.1 203.0.113.66] desktop -> firefox 203.0.113.66]")
		_, timeline, _ := strings.Cut(s.get("/findings/"+i.ID), `id="sightings"`)
		if first, second := strings.Index(timeline, "chromium"), strings.Index(timeline, away); first < 0 || second < first {
			t.Errorf("the timeline is %s", timeline)
		}
		want(s, "found by the first sighting's client", len(s.incidents("client=chromium")), "1")
	})
}

func TestTurnsAndJourneysAreNoNews(t *testing.T) {
	play(t, func(s *scene) {
		victim := s.signIn(macApp, home)
		s.list()
		laptop := s.signIn(freeBSD, home)
		s.turn(macChrome, away, victim)
		want(s, "at first", s.pages(), "[warning client_changed warning rare_os]")
		s.wait(2 * day)
		for _, ip := range []string{office, cafe} {
			use(freeBSD, ip, laptop)
			s.turn(macChrome, away, victim)
			s.turn("OS X,10.15.7,157.0.0.0", "203.0.113.67", victim)
		}
		use("FreeBSD,,157.0", cafe, laptop)
		s.list()
		want(s, "afterwards", s.pages(), "[]")
		want(s, "the laptop's IPs", s.onlyIncidentOf(laptop).ips(), "[192.0.2.1 198.51.100.1 2001:db8:1::1 2001:db8:1::1]")
		turns := s.onlyIncidentOf(victim).Sightings[0]
		want(s, "from the first turn to the last", turns.LastSeen.Sub(turns.FirstSeen), "49h20m0s")
	})
}

func TestThePagesLineExcusesWhatWasSeenAndNoMore(t *testing.T) {
	for _, ownIP := range []string{home, cafe, ""} {
		for _, ownerIsBack := range []bool{false, true} {
			play(t, func(s *scene) {
				victim := s.signIn(macChrome, ownIP)
				s.list()
				use(winChrome, ownIP, victim)
				s.list()
				s.ignore(s.onlyIncidentOf(victim).ID)
				if ownerIsBack {
					use(macChrome, ownIP, victim)
				}
				s.list()
				want(s, "once ignored", []string{s.onlyIncidentOf(victim).State, fmt.Sprint(s.stillFiring())}, "[cleared []]")
				s.pages()
				s.turn(winChrome, away, victim)
				want(s, "the thief", s.pages(), "[critical os_changed]")
				seen := s.onlyIncidentOf(victim).Sightings
				want(s, "ignored", []bool{seen[0].Ignored, seen[1].Ignored}, "[true false]")
			})
		}
	}
}

func TestAnExcusedClientIsNewsInAnotherNetworkUnlessItIsTheUsersOwnMachine(t *testing.T) {
	for odd, pages := range map[string]string{macChrome: "[warning client_changed]", oldMacApp: "[]"} {
		play(t, func(s *scene) {
			victim := s.signIn(macApp, home)
			s.list()
			use(odd, office, victim)
			s.list()
			s.ignore(s.onlyIncidentOf(victim).ID)
			s.list()
			s.pages()
			use(odd, away, victim)
			s.list()
			want(s, odd, s.pages(), pages)
		})
	}
}

func TestABareRuleExcusesAllOfItsIncidentWhichIsStillRecorded(t *testing.T) {
	play(t, func(s *scene) {
		victim := s.signIn(macChrome, home)
		s.list()
		s.turn(winChrome, home, victim)
		s.pages()
		s.paste("- {finding: " + s.onlyIncidentOf(victim).ID + "}")
		s.turn(winChrome, away, victim)
		i := s.onlyIncidentOf(victim)
		want(s, "pages, state, IPs", fmt.Sprint(s.pages(), i.State, i.ips()), "[]cleared[192.0.2.1 203.0.113.66]")
	})
}

func TestAFalseAlarmStaysQuietWhenItsRuleEnds(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy(forbidTor)
		victim := s.signIn(macChrome, home)
		s.list()
		traveller := s.signIn(macApp, torIP)
		s.turn(winChrome, away, victim)
		use(macApp, home, traveller)
		s.paste("- {team: E1, until: 2000-01-03}")
		s.pages()
		for range 2 {
			s.wait(31 * day)
			s.stop()
		}
		want(s, "pages, open", fmt.Sprint(s.pages(), s.incidents("state=open")), "[] []")
		s.turn(winChrome, away, victim)
		want(s, "when it happens again", s.pages(), "[critical os_changed]")
	})
}

func TestWhatWasExcusedForAWhileIsNewsWhenItHappensAgain(t *testing.T) {
	play(t, func(s *scene) {
		victim := s.signIn(macApp, home)
		s.paste("- {reason: client_changed, until: 2000-01-02}")
		s.list()
		s.turn(macChrome, away, victim)
		s.wait(3 * day)
		s.turn(macChrome, away, victim)
		want(s, "pages", s.pages(), "[warning client_changed]")
	})
}

func TestAThiefsSightingOutlastsTheEquallySevereOnesOfAJourney(t *testing.T) {
	play(t, func(s *scene) {
		victim := s.signIn(macApp, home)
		s.list()
		s.turn(macChrome, office, victim)
		s.turn(macFirefox, away, victim)
		for i := range 25 {
			use(macChrome, fmt.Sprintf("198.18.%d.1", i), victim)
			s.list()
		}
		want(s, "the first two", s.onlyIncidentOf(victim).ips()[:2], "[198.51.100.1 203.0.113.66]")
	})
}

func TestAChangeAtOneAddressIsLessSevere(t *testing.T) {
	type step struct{ device, ip string }
	for name, tc := range map[string]struct {
		steps []step
		want  string
	}{
		"at the sign-in address":          {[]step{{macChrome, office}, {winChrome, home}}, "warning"},
		"at that of the listing before":   {[]step{{macChrome, office}, {winChrome, office}, {winChrome, office}}, "warning"},
		"within one /64":                  {[]step{{macChrome, cafe}, {winChrome, "2001:db8:1::2"}}, "warning"},
		"in the next /64":                 {[]step{{macChrome, cafe}, {winChrome, "2001:db8:1:1::1"}}, "critical"},
		"at the next IPv4 address":        {[]step{{winChrome, "192.0.2.2"}}, "critical"},
		"with no IP":                      {[]step{{macChrome, ""}, {winChrome, ""}}, "critical"},
		"where a script brought it":       {[]step{{script, away}, {winChrome, away}}, "critical"},
		"where a script has moved it":     {[]step{{script, away}, {script, cafe}, {winChrome, cafe}}, "critical"},
		"in a forbidden network":          {[]step{{macChrome, torIP}, {winChrome, torIP}}, "critical"},
		"at the owner's, after a script":  {[]step{{macChrome, office}, {script, away}, {winChrome, office}}, "warning"},
		"where the owner's script ran":    {[]step{{macChrome, office}, {script, office}, {winChrome, office}}, "warning"},
		"where the owner was before last": {[]step{{macChrome, office}, {macChrome, cafe}, {winChrome, office}}, "critical"},
	} {
		play(t, func(s *scene) {
			s.setPolicy(forbidTor)
			s.signIn(macChrome, home)
			s.list()
			for _, step := range tc.steps {
				use(step.device, step.ip, s.cast[0])
				s.list()
			}
			want(s, name, s.incidents("reason=os_changed")[0].Severity, tc.want)
		})
	}
}

func TestOfManySightingsTheTellingOnesAreKept(t *testing.T) {
	play(t, func(s *scene) {
		victim := s.signIn(macApp, home)
		s.list()
		s.turn(oldMacApp, home, victim)
		s.turn("OS X,26.1,4.49.1", away, victim)
		s.turn("OS X,26.1,4.48.1", cafe, victim)
		use(oldMacApp, home, victim)
		for i := range 30 {
			s.list()
			use(oldMacApp, fmt.Sprintf("198.18.%d.1", i), victim)
		}
		s.list()
		i := s.onlyIncidentOf(victim)
		ips := i.ips()
		want(s, "kept, the first four, the last", fmt.Sprint(len(ips), ips[:4], ips[19]), "20 [192.0.2.1 203.0.113.66 2001:db8:1::1 198.18.13.1]198.18.29.1")
		want(s, "severity, evidence", i.Severity+" "+i.Evidence.To.IP, "warning "+cafe)
	})
}

func TestOnlyAPersonClearsAForbiddenNetwork(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy(forbidTor)
		s.list()
		thief := s.signIn(macChrome, torIP)
		use(macChrome, away, thief)
		s.list()
		s.write("tor.txt", cafe+"\n")
		s.wait(2 * day)
		i := s.onlyIncidentOf(thief)
		want(s, "after the list has dropped it", fmt.Sprint(i.State, i.ips()), "open[2001:db8:2::1]")
		for policy, state := range map[string]string{"{}": "cleared", forbidTor: "open", "disallowed_networks: [10.0.0.0/8]": "cleared"} {
			s.setPolicy(policy)
			s.list()
			want(s, policy, s.onlyIncidentOf(thief).State, state)
		}
	})
}

func TestASecondForbiddenNetworkIsNews(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy("disallowed_networks: [tor.txt, 198.51.100.128/25, 203.0.113.0/24]")
		victim := s.signIn(macApp, home)
		s.list()
		for _, step := range [][2]string{{away, "[warning disallowed_network]"}, {"198.51.100.200", "[]"}, {torIP, "[warning disallowed_network]"}} {
			use(macApp, step[0], victim)
			s.wait(2 * day)
			want(s, step[0], s.pages(), step[1])
		}
		s.setPolicy("disallowed_networks: [203.0.113.0/24]")
		s.list()
		want(s, "the evidence that the policy still forbids", s.onlyIncidentOf(victim).Evidence.To.IP, away)
	})
}

func TestAFloodOfClearedWarningsEvictsNoTheft(t *testing.T) {
	play(t, func(s *scene) {
		s.addCrowd(10_300)
		s.pageSize = 1000
		victims := s.signInMany(2, macApp, home)
		s.list()
		s.turn(winChrome, away, victims[0])
		s.turn(oldMacApp, home, victims[1])
		s.signOut(victims...)
		s.list()
		for _, policy := range []string{"{}", "allowed_os: [macos, windows]", "{}"} {
			s.setPolicy(policy)
			s.list()
		}
		for i, evidence := range []string{"ended critical " + away, "ended info " + home} {
			kept := s.onlyIncidentOf(victims[i])
			want(s, "what is kept", kept.State+" "+kept.Severity+" "+kept.Evidence.To.IP, evidence)
		}
		if total := `"total":10000,`; !strings.Contains(s.get("/api/v1/findings?limit=1"), total) {
			t.Errorf("no %s", total)
		}
	})
}

func TestIncidentsOutlastNewTeamIDs(t *testing.T) {
	play(t, func(s *scene) {
		robbed, next := s.signIn(macApp, home), s.signIn(macChrome, home)
		s.signIn(freeBSD, home)
		use(macApp, home, next)
		s.list()
		s.turn(winChrome, away, robbed)
		id := s.onlyIncidentOf(robbed).ID
		s.pages()

		s.stop()
		s.team = "T1"
		use(macChrome, cafe, next)
		s.list()
		s.list()
		s.list()
		i := s.onlyIncidentOf(robbed)
		want(s, "ID, state, IPs", fmt.Sprint(i.ID == id, " ", i.State, i.ips()), "true open[203.0.113.66]")
		want(s, "pages", s.pages(), "[warning client_changed]")
		want(s, "no sign-ins", strings.Contains(s.metrics, `slack_org_hourly_sign_ins{org_id=""} 0`), "true")
	})
}

func TestEachFlagIsADetailOfItsOwnThatNoLaterDatabaseClears(t *testing.T) {
	play(t, func(s *scene) {
		flag := func(isSet mmdbtype.Bool) {
			s.databases = []string{filepath.Join(s.dir, "flags.mmdb")}
			s.must(geotest.Write(s.databases[0], map[string]geotest.Record{
				"203.0.113.0/24": {"is_tor": isSet, "is_vpn": isSet, "is_hosting": isSet}, "198.18.1.0/24": {"is_tor": isSet, "is_proxy": isSet},
			}))
		}
		flag(true)
		s.setPolicy("disallowed_networks: [is_tor, is_vpn]\nignore: [{network: is_proxy}, {detail: is_tor, user: U1}]")
		s.list()
		thief, excused := s.signIn(macApp, away), s.signIn(macApp, germany)
		s.list()
		flag(false)
		s.stop()
		s.list()
		want(s, "firing, detail, the other", fmt.Sprint(s.stillFiring(), s.onlyIncidentOf(thief).Detail, " ", s.onlyIncidentOf(excused).State), "[warning disallowed_network]is_vpn cleared")
		want(s, "in the API", strings.Contains(s.get("/api/v1/findings?network=is_vpn"), `"flags":["is_tor","is_vpn","is_hosting"]`), "true")
		want(s, "on the page", strings.Contains(s.get("/findings"), "is_tor, is_vpn, is_hosting"), "true")
		s.setPolicy("disallowed_networks: [is_hosting]")
		s.list()
		want(s, "once the policy drops it", s.stillFiring(), "[]")
	})
}

func TestAPublishersErrorLeavesTheListInForceAndAlerts(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy(forbidTor)
		s.list()
		s.write("tor.txt", `{"error":"rate limit exceeded","status":429,"ip":"`+office+`"}`)
		s.signIn(macApp, office)
		thief := s.signIn(macApp, torIP)
		s.list()
		want(s, "pages, problems, the thief's", fmt.Sprint(s.pages(), s.problems(), s.onlyIncidentOf(thief).Detail), "[warning disallowed_network] [policy_refused]tor.txt")
	})
}
