package stories

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/maxmind/mmdbwriter/mmdbtype"

	"slack_session_exporter/internal/testkit/geotest"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

// Home and the office are in the Netherlands, and away is in Brazil.
const (
	germany      = "198.18.1.1"
	awayToo      = "198.18.2.1" // in the same AS as away
	brazilMobile = "198.18.3.1"
	relay        = "198.18.4.1"
	dutchMobile  = "198.18.5.1"
	satellite    = "198.18.6.1"
	dutchProxy   = "198.18.7.1"
	germanProxy  = "198.18.8.1"
)

func (s *scene) writeDatabase(homeCountry string) {
	relayed := geotest.Place("BR", 64504, "Relay")
	relayed["is_relay"] = mmdbtype.Bool(true)
	orbiting := geotest.Place("US", 64507, "Satellite")
	orbiting["is_satellite"] = mmdbtype.Bool(true)
	s.databases = []string{filepath.Join(s.dir, "places.mmdb")}
	s.must(geotest.Write(s.databases[0], map[string]geotest.Record{
		"192.0.2.0/24": geotest.Place(homeCountry, 64496, "Home"), "198.51.100.0/24": geotest.Place("NL", 64497, "Office"),
		"203.0.113.0/24": geotest.Place("BR", 64500, "Hosting"), "198.18.1.0/24": geotest.Place("DE", 64501, "Hotel"),
		"198.18.2.0/24": geotest.Place("BR", 64500, "Hosting"), "198.18.3.0/24": geotest.Place("BR", 64503, "Mobile"),
		"198.18.4.0/24": relayed, "198.18.5.0/24": geotest.Place("NL", 64505, "Mobile"), "2001:db8:1::/48": geotest.Place("NL", 64506, "Cafe"),
		"198.18.6.0/24": orbiting, "198.18.7.0/24": geotest.Place("NL", 64508, "Proxy"), "198.18.8.0/24": geotest.Place("DE", 64508, "Proxy"),
	}))
}

// writeCountries gives a database with no AS numbers.
func (s *scene) writeCountries() {
	in := func(country mmdbtype.String) geotest.Record { return geotest.Record{"country_code": country} }
	s.databases = []string{filepath.Join(s.dir, "countries.mmdb")}
	s.must(geotest.Write(s.databases[0], map[string]geotest.Record{
		"192.0.2.0/24": in("NL"), "203.0.113.0/24": in("BR"), "198.18.2.0/23": in("BR"), "198.18.1.0/24": in("DE"),
	}))
}

// travelStory has a database, and one user with a Mac at home.
func travelStory(t *testing.T, story func(s *scene, laptop *slackapi.Session)) {
	t.Helper()
	play(t, func(s *scene) {
		s.writeDatabase("NL")
		story(s, s.signIn(macApp, home))
	})
}

func (s *scene) signInAs(user *slackapi.Session, text, ip string) *slackapi.Session {
	session := s.signIn(text, ip)
	session.UserID = user.UserID
	return session
}

// visit lists once for each address, with the sessions on the devices that they were signed in on.
func (s *scene) visit(ips []string, sessions ...*slackapi.Session) {
	s.t.Helper()
	for _, ip := range ips {
		for _, session := range sessions {
			session.Recent = session.Created
			session.Recent.IP = ip
		}
		s.list()
	}
}

const travelWarning, travelInfo = "[warning impossible_travel]", "[info impossible_travel]"

func TestEachKindOfThiefAbroadWarnsOnEachKindOfComputer(t *testing.T) {
	play(t, func(s *scene) {
		s.writeDatabase("NL")
		var thieves []string
		for _, client := range []string{macApp, winApp, macChrome, winChrome, macFirefox, "OS X,10.15.7,26.1"} {
			for _, thief := range []string{winChrome, macChrome, client} {
				s.signIn(client, fmt.Sprint("192.0.2.", 1+len(thieves)))
				thieves = append(thieves, thief)
			}
		}
		s.list()
		for i, victim := range s.cast {
			use(thieves[i], away, victim)
		}
		s.list()
		for _, victim := range s.cast {
			victim.Recent = victim.Created
		}
		s.list()
		for i, victim := range s.cast {
			worst := s.incidentsOf(victim)
			if len(worst) == 0 || worst[0].Severity == "info" || !s.firing[alert{worst[0].ID, worst[0].Reason, worst[0].Severity}] {
				t.Errorf("%s on %v gives %+v", thieves[i], victim.Created, worst)
			}
		}
	})
}

func TestAJourneyHasItsStoryAndBothEnds(t *testing.T) {
	travelStory(t, func(s *scene, laptop *slackapi.Session) {
		s.visit([]string{home, away}, laptop)
		want(s, "before the return", s.pages(), "[]")
		s.stop()
		laptop.Recent.IP = home
		letGo := s.listFirstPage()
		want(s, "on the page of the return", s.pages(), travelWarning)
		letGo()
		s.visit([]string{away, home, awayToo, home, away}, laptop)
		i := s.onlyIncidentOf(laptop)
		want(s, "afterwards", fmt.Sprintln(s.pages(), i.Detail, i.Evidence.From.IP, i.ips()), "[] NL -> BR 192.0.2.1 [203.0.113.66 198.18.2.1]\n")
		want(s, "its label, counted once", fmt.Sprint(strings.Contains(s.series("slack_finding_alerting")[0], `detail="NL to BR"`),
			strings.Contains(s.metrics, `found_total{reason="impossible_travel",team="E1"} 1`)), "true true")
		want(s, "its story", strings.Contains(s.get("/findings/"+i.ID), "left an IP address in NL, appeared in BR, and was back"), "true")
		s.ignore(i.ID)
		s.list()
		want(s, "once ignored", s.stillFiring(), "[]")
	})
}

func TestHowSoonAndWhereASessionMustBeBack(t *testing.T) {
	for _, tc := range []struct {
		far   string
		after time.Duration
		back  string
		want  string
	}{
		{germany, 2*time.Hour - time.Minute, home, travelWarning}, {germany, 2*time.Hour + time.Minute, home, "[]"},
		{away, 12*time.Hour - time.Minute, home, travelWarning}, {away, 12*time.Hour + time.Minute, home, "[]"},
		{away, time.Hour, "192.0.2.2", "[]"}, {dutchMobile, time.Hour, home, "[]"}, {"10.0.0.1", time.Hour, home, "[]"},
		{relay, time.Hour, home, travelInfo},
	} {
		travelStory(t, func(s *scene, laptop *slackapi.Session) {
			s.visit([]string{home, tc.far}, laptop)
			simtest.Advance(tc.after - 10*time.Minute)
			s.visit([]string{tc.back}, laptop)
			want(s, fmt.Sprint(tc), s.pages(), tc.want)
		})
	}
}

func TestJourneysWithMoreThanOneStop(t *testing.T) {
	for name, tc := range map[string]struct {
		ips  []string
		want string
	}{
		"a thief who hops":             {[]string{away, germany, brazilMobile, home}, "[203.0.113.66 198.18.1.1 198.18.3.1]"},
		"an owner who comes by a cafe": {[]string{away, cafe, home}, "[203.0.113.66]"},
		"a traveller who is robbed":    {[]string{germany, away, germany}, "[203.0.113.66]"},
		"a new host in one /64":        {[]string{cafe, away, "2001:db8:1::2"}, "[203.0.113.66]"},
	} {
		travelStory(t, func(s *scene, laptop *slackapi.Session) {
			s.list()
			s.visit(tc.ips, laptop)
			want(s, name, fmt.Sprint(s.pages(), s.onlyIncidentOf(laptop).ips()), travelWarning+" "+tc.want)
		})
	}
}

func TestWhatVouchesForAJourney(t *testing.T) {
	for name, tc := range map[string]struct {
		// before runs before the baseline, earlier after it, and meanwhile as the laptop appears.
		before, earlier, meanwhile func(*scene, *slackapi.Session)
		want                       string
	}{
		"its own sign-in from that AS": {before: func(_ *scene, l *slackapi.Session) { l.Created.IP = awayToo; use(macApp, home, l) }, want: "[]"},
		"its own from that country":    {before: func(_ *scene, l *slackapi.Session) { l.Created.IP = brazilMobile; use(macApp, home, l) }, want: travelWarning},
		"another session's sign-in":    {before: func(s *scene, l *slackapi.Session) { s.signInAs(l, macChrome, awayToo) }, want: travelWarning},
		"the thief's own sign-in":      {meanwhile: func(s *scene, l *slackapi.Session) { s.signInAs(l, macChrome, awayToo) }, want: travelWarning},
		"a phone in that country":      {before: func(s *scene, l *slackapi.Session) { use(iPhoneApp, brazilMobile, s.signInAs(l, iPhoneApp, home)) }, want: travelWarning},
		"a session that was stolen first": {
			before:  func(s *scene, l *slackapi.Session) { s.signInAs(l, macChrome, home) },
			earlier: func(s *scene, _ *slackapi.Session) { s.visit([]string{away, away}, s.cast[1]) }, want: travelWarning,
		},
		"a stay there a week ago":             {earlier: stayAndWait(7 * day), want: travelWarning},
		"an office there":                     {before: func(s *scene, _ *slackapi.Session) { s.signInMany(4, macApp, "203.0.113.1") }, want: "[]"},
		"other victims there":                 {earlier: func(s *scene, _ *slackapi.Session) { s.signInMany(9, macApp, away); s.list() }, want: travelWarning},
		"a new office, a day on":              {earlier: func(s *scene, _ *slackapi.Session) { s.signInMany(21, macApp, away); s.wait(day) }, want: "[]"},
		"one on its first day":                {earlier: func(s *scene, _ *slackapi.Session) { s.signInMany(21, macApp, away); s.wait(day / 2) }, want: travelWarning},
		"a new carrier, a day on":             {earlier: func(s *scene, _ *slackapi.Session) { s.signInMany(21, iPhoneApp, awayToo); s.wait(day) }, want: travelInfo},
		"an owner where others sign in":       {earlier: func(s *scene, _ *slackapi.Session) { s.signInMany(3, macApp, home) }, want: travelInfo},
		"an owner where over 20 have come":    {earlier: func(s *scene, _ *slackapi.Session) { use(macApp, home, s.signInMany(20, macApp, office)...) }, want: travelInfo},
		"an owner at a shared IP":             {before: func(s *scene, _ *slackapi.Session) { s.signInMany(3, macApp, home) }, want: travelInfo},
		"an owner with neighbours":            {before: func(s *scene, _ *slackapi.Session) { s.signInMany(9, macApp, "192.0.2.2") }, want: travelWarning},
		"a phone's own journey":               {before: func(_ *scene, l *slackapi.Session) { l.Created = device(iPhoneApp, home) }, want: "[]"},
		"a far carrier of the fleet's phones": {before: func(s *scene, _ *slackapi.Session) { s.phonesAt("198.18.2.") }, want: travelInfo},
		"an owner who tethers":                {before: func(s *scene, _ *slackapi.Session) { s.phonesAt("192.0.2.1") }, want: travelInfo},
	} {
		travelStory(t, func(s *scene, laptop *slackapi.Session) {
			for _, event := range []func(*scene, *slackapi.Session){tc.before, func(s *scene, _ *slackapi.Session) { s.list() }, tc.earlier, tc.meanwhile} {
				if event != nil {
					event(s, laptop)
				}
			}
			s.stop()
			s.visit([]string{away, home}, laptop)
			want(s, name, s.pages(), tc.want)
			want(s, name+": anything recorded", len(s.incidents("reason=impossible_travel")) > 0, fmt.Sprint(tc.want != "[]"))
		})
	}
}

// phonesAt gives five users a phone, each at an address of its own.
func (s *scene) phonesAt(start string) {
	for i := range 5 {
		s.signIn(iPhoneApp, fmt.Sprint(start, i))
	}
}

func stayAndWait(d time.Duration) func(*scene, *slackapi.Session) {
	return func(s *scene, laptop *slackapi.Session) {
		s.visit([]string{awayToo}, laptop)
		s.wait(day)
		s.visit([]string{home}, laptop)
		s.wait(d)
	}
}

func TestAVPNOfOnesOwnWarnsOnceForEachSession(t *testing.T) {
	travelStory(t, func(s *scene, laptop *slackapi.Session) {
		browser := s.signInAs(laptop, macChrome, home)
		s.visit([]string{home, away, home}, laptop)
		want(s, "the first time", s.pages(), travelWarning)
		s.visit([]string{away, home}, laptop, browser)
		want(s, "with another session too", s.pages(), travelWarning)
		s.wait(3 * day)
		s.visit([]string{home, awayToo, home, away, home}, laptop, browser)
		want(s, "later", s.pages(), "[]")
	})
}

func TestTwoSessionsThatAreStolenTogetherBothWarn(t *testing.T) {
	travelStory(t, func(s *scene, laptop *slackapi.Session) {
		browser := s.signInAs(laptop, macChrome, home)
		s.visit([]string{home, away}, laptop)
		s.visit([]string{away}, browser)
		s.visit([]string{home}, laptop)
		s.visit([]string{home}, browser)
		want(s, "pages", s.pages(), "[warning impossible_travel warning impossible_travel]")
	})
}

func TestAThiefWhoComesWhenTheOwnerIsInTheOfficeWarnsWhenTheyAreAtHome(t *testing.T) {
	travelStory(t, func(s *scene, laptop *slackapi.Session) {
		s.setAdmin(laptop, true)
		s.visit([]string{office, office, away, office}, laptop)
		want(s, "in the office", s.pages(), travelInfo)
		s.wait(2 * day)
		s.visit([]string{home, away, home}, laptop)
		want(s, "at home", s.pages(), "[critical impossible_travel]")
		want(s, "its evidence", s.onlyIncidentOf(laptop).Evidence.From.IP, home)
	})
}

func TestAJourneyInAListingThatFailsIsFound(t *testing.T) {
	travelStory(t, func(s *scene, laptop *slackapi.Session) {
		s.list()
		for _, ip := range []string{away, home} {
			use(macApp, ip, laptop)
			s.listAndFail()
		}
		want(s, "pages", s.pages(), travelWarning)
	})
}

func TestADatabaseThatIsReplacedMovesNobody(t *testing.T) {
	travelStory(t, func(s *scene, laptop *slackapi.Session) {
		s.list()
		for _, step := range [][2]string{{"BR", home}, {"NL", home}, {"BR", "192.0.2.2"}, {"NL", home}, {"DE", dutchMobile}, {"NL", home}} {
			s.writeDatabase(step[0])
			s.visit([]string{step[1]}, laptop)
		}
		want(s, "incidents", s.incidents(""), "[]")
	})
}

func TestWhereSomeoneHasBeenIsSoonForgotten(t *testing.T) {
	travelStory(t, func(s *scene, laptop *slackapi.Session) {
		has := func(text string) bool { return strings.Contains(s.stateFile(), text) }
		s.visit([]string{home, cafe, germany, dutchMobile}, laptop)
		want(s, "at first", fmt.Sprint(has(cafe), has(germany), has("64501")), "true true false")
		s.wait(12 * time.Hour)
		want(s, "after 12 hours", fmt.Sprint(has(cafe), has(germany)), "false false")
	})
}

func TestOneBrowsersSessionInAnotherWarnsIfItMovedToo(t *testing.T) {
	for ip, pages := range map[string]string{away: "[warning client_changed]", office: "[info client_changed]"} {
		play(t, func(s *scene) {
			session := s.signIn(macChrome, home)
			s.visit([]string{office}, session)
			for _, ip := range []string{ip, cafe} {
				use(macFirefox, ip, session)
				s.list()
			}
			want(s, ip, s.pages(), pages)
		})
	}
}

func TestATravellersLineCoversTheWholeCountryForTwoWeeks(t *testing.T) {
	travelStory(t, func(s *scene, laptop *slackapi.Session) {
		s.setPolicy("allowed_countries: [NL]\n" + forbidTor)
		s.write("tor.txt", "198.18.2.99\n")
		phone, colleague := s.signInAs(laptop, iPhoneApp, home), s.signIn(iPhoneApp, home)
		s.list()
		s.visit([]string{brazilMobile}, phone)
		want(s, "on arrival", s.pages(), "[warning disallowed_network]")
		s.ignore(s.onlyIncidentOf(phone).ID)
		s.visit([]string{awayToo, away}, phone, laptop)
		want(s, "in other networks", fmt.Sprint(s.pages(), s.stillFiring()), "[] []")

		s.visit([]string{brazilMobile}, colleague)
		want(s, "another user", s.pages(), "[warning disallowed_network]")
		s.visit([]string{"198.18.2.99"}, laptop)
		want(s, "through Tor", s.pages(), "[warning disallowed_network]")
		line := s.ignoreLines("/findings/" + s.incidents("detail=tor.txt")[0].ID)
		want(s, "the line for Tor names the network", strings.Contains(line, "network: 198.18.2.0/24") && !strings.Contains(line, "until"), "true")

		s.wait(14 * day)
		s.visit([]string{awayToo, home}, phone)
		want(s, "on the last day", s.pages(), "[]")
		s.wait(day)
		s.visit([]string{brazilMobile}, phone)
		want(s, "afterwards", s.pages(), "[warning disallowed_network]")
	})
}
