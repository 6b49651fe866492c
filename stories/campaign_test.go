package stories

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

// This file tests one rule: a notification is about somebody new. Who is known to be behind hides nobody.

const (
	mac420, mac431, mac435 = "OS X,26.1,4.20.1", "OS X,26.1,4.31.1", "OS X,26.1,4.35.1"
	iOS15, iOS16           = "iOS,15.8,26.11.10", "iOS,16.7.15,26.11.10"
	patchedIOS16           = "iOS,16.7.16,26.11.10"
)

// news returns the release and count of each SlackSessionBelowMinimum that fires.
func (s *scene) news() (alerts []string) {
	for _, alert := range s.releaseAlerts() {
		alerts = append(alerts, fmt.Sprint(alert.release, ": ", alert.count))
	}
	slices.Sort(alerts)
	return alerts
}

// signInAgainAfter ends the sessions, lets time pass, and gives each a new ID.
func (s *scene) signInAgainAfter(absence time.Duration, sessions ...*slackapi.Session) {
	s.signOut(sessions...)
	s.wait(absence)
	for _, session := range sessions {
		session.SessionID += 1000
	}
	s.cast = append(s.cast, sessions...)
}

func TestKnownUsersAreQuietEachMorningAndHideNeitherANewOneNorATheft(t *testing.T) {
	for _, restarts := range []bool{false, true} {
		play(t, func(s *scene) {
			s.setPolicy(minimums)
			known := slices.Concat(s.signInMany(10, mac431, home), s.signInMany(5, mac420, home))
			s.list()
			night := func() {
				s.signInAgainAfter(23*time.Hour, known...)
				if restarts {
					s.stop()
				}
			}
			for range 2 {
				night()
				s.list()
				want(s, "a morning", s.countsAbove0(), "[policy outdated_client 15]")
			}
			night()
			straggler := s.signIn(mac431, home)
			use(winChrome, away, known[0])
			s.list()
			want(s, "the third morning", fmt.Sprint(s.usersBehindEachLink(), s.news(), s.pages()), "map[desktop 4.31:[U16]] [desktop 4.31: 1] [critical os_changed]")

			s.signInAgainAfter(12*time.Hour, straggler)
			s.list()
			want(s, "the straggler's next morning, within a day of the first", s.news(), "[]")
		})
	}
}

func TestWhatIsNewsOfAUserWhoIsKnownToBeBehind(t *testing.T) {
	type devices struct{ phone, computer *slackapi.Session }
	for name, tc := range map[string]struct {
		story func(*scene, devices)
		news  string
	}{
		"a holiday":     {func(s *scene, d devices) { s.signInAgainAfter(29*day, d.phone, d.computer) }, "[]"},
		"over a month":  {func(s *scene, d devices) { s.signInAgainAfter(31*day, d.computer) }, "[desktop 4.31: 1]"},
		"a patch":       {func(_ *scene, d devices) { use(patchedIOS16, home, d.phone) }, "[]"},
		"a newer one":   {func(_ *scene, d devices) { use(mac435, home, d.computer) }, "[]"},
		"an older one":  {func(_ *scene, d devices) { use(mac420, home, d.computer) }, "[desktop 4.20: 1]"},
		"a second one":  {func(s *scene, d devices) { s.signInAs(d.phone, iOS16, home) }, "[]"},
		"an old phone":  {func(s *scene, d devices) { s.signInAs(d.phone, iOS15, home) }, "[ios 15: 1]"},
		"somebody else": {func(s *scene, _ devices) { s.signIn(mac431, home) }, "[desktop 4.31: 1]"},
		"a video": {func(s *scene, d devices) {
			use("iOS,,1.0.0.18D52", home, d.phone)
			s.wait(time.Hour)
			use(iOS16, home, d.phone)
		}, "[]"},
		"a newer one, when the older is forgotten": {func(s *scene, d devices) {
			d.computer.Created = device(mac435, home)
			for range 5 {
				s.list()
				s.signInAgainAfter(10*day, d.computer)
			}
		}, "[]"},
		"back to the older one, when that is forgotten": {func(s *scene, d devices) {
			use(mac435, home, d.computer)
			s.wait(31 * day)
			use(mac431, home, d.computer)
		}, "[desktop 4.31: 1]"},
		"an older one that is ignored hides none": {func(s *scene, d devices) {
			s.paste("- {release: ios 12}")
			s.signInAs(d.phone, "iOS,12.5,26.11.10", home)
			s.list()
			s.signInAs(d.phone, iOS15, home)
		}, "[ios 15: 1]"},
	} {
		for _, restarts := range []bool{false, true} {
			play(t, func(s *scene) {
				s.setPolicy(minimums)
				phone := s.signIn(iOS16, home)
				d := devices{phone, s.signInAs(phone, mac431, home)}
				s.list()
				tc.story(s, d)
				if restarts {
					s.stop()
				}
				s.list()
				want(s, name, s.news(), tc.news)
			})
		}
	}
}

func TestOnlyTheStandingCountMakesAUserKnown(t *testing.T) {
	const (
		minimum452, twoMinimums = `minimum_client_version: {desktop: "4.52"}`, `minimum_client_version: {desktop: ["4.30.5", "4.49"]}`
		allowed430, mac445      = "OS X,26.1,4.30.9", "OS X,26.1,4.45.1"
	)
	// The user starts on 4.30.9, which is info unless a minimum makes it more.
	for name, tc := range map[string]struct {
		first string
		story func(*scene, *slackapi.Session)
		news  string
	}{
		"signed out when the minimum is set": {"{}", func(s *scene, old *slackapi.Session) {
			s.signInAgainAfter(8*time.Hour, old, s.signIn(oldMacApp, home))
			s.setPolicy(minimum452)
		}, "[desktop 4.30: 1 desktop 4.50: 1]"},
		"signed in when it is set": {"{}", func(s *scene, old *slackapi.Session) {
			s.setPolicy(minimum452)
			s.list()
			want(s, "at once", s.news(), "[]")
			s.signInAgainAfter(8*time.Hour, old)
		}, "[]"},
		"a second computer below a minimum": {twoMinimums, func(s *scene, old *slackapi.Session) { s.signInAs(old, mac445, home) }, "[desktop 4.45: 1]"},
		"an update to below a minimum":      {twoMinimums, func(_ *scene, old *slackapi.Session) { use(mac445, home, old) }, "[desktop 4.45: 1]"},
		"an older patch of its release":     {twoMinimums, func(_ *scene, old *slackapi.Session) { use("OS X,26.1,4.30.1", home, old) }, "[desktop 4.30: 1]"},
		"counted, and then allowed for a while": {minimum452, func(s *scene, old *slackapi.Session) {
			s.setPolicy("{}")
			s.list()
			s.signInAgainAfter(day, old)
			s.setPolicy(minimum452)
		}, "[]"},
		"counted, and then on an older release that is allowed": {twoMinimums, func(s *scene, old *slackapi.Session) {
			second := s.signInAs(old, mac445, home)
			s.list()
			s.signOut(second)
			s.list()
			s.signInAgainAfter(day, old, second)
		}, "[]"},
	} {
		for _, restarts := range []bool{false, true} {
			play(t, func(s *scene) {
				s.setPolicy(tc.first)
				old := s.signIn(allowed430, home)
				s.list()
				tc.story(s, old)
				if restarts {
					s.stop()
				}
				s.list()
				want(s, name, s.news(), tc.news)

				s.signInAgainAfter(day, slices.Clone(s.cast)...)
				s.list()
				want(s, name+", the next day", s.sessionsAt("reason=outdated_client&new").users(), "[]")
			})
		}
	}
}

func TestNewsLastsItsDayThroughAPatchAndAMissedListing(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy(minimums)
		s.list()
		phone := s.signIn(iOS16, home)
		s.wait(time.Hour)
		use(patchedIOS16, home, phone)
		s.list()
		want(s, "after the patch", s.news(), "[ios 16: 1]")
		s.signOut(phone)
		s.list()
		s.cast = append(s.cast, phone)
		s.wait(22 * time.Hour)
		want(s, "before its day is over", s.news(), "[ios 16: 1]")
		s.wait(20 * time.Minute)
		want(s, "after it", s.news(), "[]")
	})
}

func TestSessionsWithNoUserDoNotHideEachOther(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy(minimums)
		s.signIn(mac420, home).UserID = ""
		s.list()
		s.signIn(mac431, home).UserID = ""
		s.list()
		want(s, "news", s.news(), "[desktop 4.31: 1]")
	})
}

// The expected news comes from the rule as the manual gives it, with a memory that has no bound.
func TestAFindingIsNewsUnlessItsUserLatelyHadThatReleaseOrAnOlder(t *testing.T) {
	t.Parallel()
	told, quiet := 0, 0
	for seed := range uint64(6) {
		play(t, func(s *scene) {
			type had struct {
				user  string
				minor int
			}
			rng, lastHad := rand.New(rand.NewPCG(seed, 45)), map[had]time.Time{}
			s.setPolicy(minimums)
			sessions := s.signInMany(8, macApp, home)
			s.list()
			for range 40 {
				// What the last listing showed stands until this one.
				last := time.Now()
				simtest.Advance(time.Duration(25+rng.IntN(150)) * time.Hour)
				var wanted []string
				var has []had
				s.cast = nil
				for i, session := range sessions {
					minor := []int{0, 0, 0, 20, 25, 31, 35, 39, 52}[rng.IntN(9)]
					if minor == 0 {
						continue
					}
					session.UserID = fmt.Sprint("U", 1+i/2)
					session.SessionID = uint64(1 + i + 100*rng.IntN(2))
					session.Created = device(fmt.Sprintf("OS X,26.1,4.%d.%d", minor, rng.IntN(2)), home)
					s.cast = append(s.cast, session)
					isKnown := false
					for h, at := range lastHad {
						isLately := at.Equal(last) || time.Since(at)+10*time.Minute < 30*day
						isKnown = isKnown || h.user == session.UserID && h.minor <= minor && isLately
					}
					switch has = append(has, had{session.UserID, minor}); {
					case minor < 40 && isKnown:
						quiet++
					case minor < 40:
						wanted = append(wanted, session.UserID)
						told++
					}
				}
				if rng.IntN(3) == 0 {
					s.stop()
				}
				s.list()
				for _, h := range has {
					lastHad[h] = time.Now()
				}
				want(s, fmt.Sprint("seed ", seed), s.sessionsAt("reason=outdated_client&new").users(), fmt.Sprint(wanted))
			}
		})
	}
	if told < 50 || quiet < 50 {
		t.Errorf("only %d findings were news, and %d were not", told, quiet)
	}
}

func TestWhatIsKeptOfAUserHasABoundWhateverTheirClientMakesUp(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy(minimums)
		liar, honest := s.signIn("OS X,26.1,2.1.1", home), s.signIn(mac431, home)
		s.list()
		s.signOut(honest)
		for minor := range 60 {
			liar.Created = device(fmt.Sprintf("OS X,26.1,2.%d.1", 2+minor), home)
			s.list()
		}
		want(s, "releases in the state file", strings.Count(s.stateFile(), `"major"`), "17")
		s.signInAs(honest, mac431, home)
		s.list()
		want(s, "news", s.news(), "[]")
	})
}

// 0.6.0 wrote the file after this story's first three listings.
func TestAnUpgradeAtNightTellsOnceMoreOfTheComputersThatWereSignedOut(t *testing.T) {
	stored, err := os.ReadFile("testdata/0.6.0-campaign.state")
	if err != nil {
		t.Fatal(err)
	}
	play(t, func(s *scene) {
		s.crowd = s.crowd[:60]
		s.setPolicy(minimums)
		phone, computer := s.signIn(iOS16, home), s.signIn(mac431, home)
		s.signOut(computer)
		simtest.Advance(31 * time.Minute)
		s.must(os.Mkdir(s.dir+"/state", 0o700))
		s.write("state/sessions.state", string(stored))
		s.signInAgainAfter(8*time.Hour, phone, computer)
		s.list()
		want(s, "the first morning", s.news(), "[desktop 4.31: 1]")
		s.signInAgainAfter(23*time.Hour, phone, computer)
		s.list()
		want(s, "the second", s.news(), "[]")
	})
}

func TestTheStateFileSaysWhichVersionASessionNeeds(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy(`{minimum_os_version: {ios: ["15.8.5", "26.1"]}, minimum_client_version: {mobile: "25.06"}}`)
		s.signIn("iOS,16.7,24.01.10", home)
		s.list()
		found := s.storedSessions("policy")[0].Findings
		want(s, "with no policy of the command's own", found[0].Needs()+", "+found[1].Needs(), "ios_app 24.01 needs 25.06, ios 16 needs 26.1")
	})
}
