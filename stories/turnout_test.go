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

// This file tests one rule: an app is judged by the users of its own sort of device, whoever else is signed in.

// An app has a current version, one that is over a year older, and one that does not exist.
type app struct{ current, old, madeUp string }

var (
	desktopApp = app{macApp, "OS X,26.1,4.40.1", aheadMacApp}
	iOSApp     = app{iPhoneApp, "iOS,26.1,25.06.10", "iOS,26.1,29.01.10"}
)

// A deviceFleet is a firm's computers, or its phones.
type deviceFleet struct {
	app
	// The users have the numbers from firstUser on. The first few of them are on the old version, and never signed out.
	firstUser, users, few    int
	outAtNight, outAtWeekend bool
}

// sessions returns those of the fleet's users who are in, where at most early of those who were signed out are back.
func (f deviceFleet) sessions(id uint64, isOut bool, early int) (in []*slackapi.Session) {
	users := f.users
	if isOut {
		users = min(users, f.few+early)
	}
	for i := range users {
		session := &slackapi.Session{UserID: fmt.Sprint("W", f.firstUser+i), SessionID: id, Created: device(f.old, office)}
		if i >= f.few {
			session.Created = device(f.current, office)
		}
		if i >= f.few && (f.outAtNight || f.outAtWeekend) {
			session.SessionID += 2 * uint64(time.Now().YearDay())
		}
		in = append(in, session)
	}
	return in
}

// warnsOf signs a new user in and out, and reports whether that raised a warning about their client.
func (s *scene) warnsOf(text string) bool {
	session := s.signIn(text, home)
	s.list()
	s.signOut(session)
	return slices.Contains(s.pages(), "warning unrecognized_client")
}

func TestAnAppIsJudgedAlikeAtAnyHourInAnyFirm(t *testing.T) {
	t.Parallel()
	sizes, few := []int{0, 3, 12, 25, 400}, map[int]int{12: 2, 25: 5, 400: 12}
	for seed := range 2 * len(sizes) * len(sizes) {
		rng := rand.New(rand.NewPCG(uint64(seed), 51))
		fleets := []deviceFleet{{app: desktopApp, users: sizes[seed%5]}, {app: iOSApp, users: sizes[seed/5%5]}}
		for i := range fleets {
			fleets[i].few = few[fleets[i].users] * rng.IntN(2)
			fleets[i].outAtNight = rng.IntN(2) == 0
			fleets[i].outAtWeekend = fleets[i].outAtNight || rng.IntN(2) == 0
		}
		// Either the same people have both sorts of device, or different people do.
		fleets[1].firstUser = fleets[0].users * rng.IntN(2)
		play(t, func(s *scene) { s.liveThroughAWeekend(fleets, rng) })
	}
}

func (s *scene) liveThroughAWeekend(fleets []deviceFleet, rng *rand.Rand) {
	s.pageSize = 1000
	users := max(fleets[0].users, fleets[1].firstUser+fleets[1].users)
	for _, when := range []string{"day", "night", "morning", "day", "weekend", "weekend morning", "day"} {
		s.crowd = nil
		for i, f := range fleets {
			isOut := strings.HasPrefix(when, "weekend") && f.outAtWeekend || when != "day" && f.outAtNight
			s.crowd = append(s.crowd, f.sessions(uint64(1+i), isOut, 2*strings.Count(when, "morning"))...)
		}
		if rng.IntN(3) == 0 {
			s.stop()
		}
		s.wait(time.Hour)
		what := fmt.Sprintf("%s, in %+v", when, fleets)
		want(s, "warnings of a current version: "+what, slices.Contains(s.pages(), "warning unrecognized_client"), "false")
		for _, f := range fleets {
			// These are the default min_kind_users and min_fleet_users.
			isCompared := f.users >= 10 && users >= 20
			want(s, f.madeUp+" warns: "+what, s.warnsOf(f.madeUp), fmt.Sprint(isCompared))
		}
		simtest.Advance(7 * time.Hour)
	}
}

func TestTheReferenceOfPhonesFollowsThemOnceMostHaveGoneForAMonth(t *testing.T) {
	play(t, func(s *scene) {
		computers := crowdOf("W", 25, 1, macApp, office)
		s.crowd = slices.Concat(computers, crowdOf("W", 100, 2, iPhoneApp, office))
		s.list()
		s.crowd = slices.Concat(computers, crowdOf("W", 30, 2, "iOS,26.1,26.12.10", office))
		s.wait(29 * day)
		want(s, "after 29 days", s.reference("ios_app"), "26.11")
		s.wait(day)
		want(s, "after 30", s.reference("ios_app"), "26.12")
	})
}

func TestANewSpellingOfAPhonesOSStaysKnownThroughANightOfComputers(t *testing.T) {
	const respelled = "Apple Handset,26.1,26.11.10"
	play(t, func(s *scene) {
		s.setPolicy("allowed_os: [macos, ios]")
		computers, phones := crowdOf("W", 25, 1, macApp, office), crowdOf("W", 100, 2, iPhoneApp, office)
		s.crowd = slices.Concat(computers, phones)
		s.list()
		use(respelled, office, phones...)
		s.list()
		s.crowd = computers
		s.wait(8 * time.Hour)
		s.signIn(respelled, home)
		s.list()
		want(s, "pages", s.pages(), "[]")
	})
}

// beforeFormat7 ends at night, when most are signed out, and so is a user who was below a minimum. 0.7.0 wrote testdata/0.7.0-turnout.state after it.
func (s *scene) beforeFormat7(list func()) (known *slackapi.Session) {
	s.setPolicy(`minimum_client_version: {desktop: "4.52"}`)
	s.crowd = slices.Concat(crowdOf("W", 25, 1, macApp, office), crowdOf("W", 60, 2, iPhoneApp, office))
	known = s.signIn(oldMacApp, home)
	list()
	s.signOut(known)
	s.crowd = s.crowd[20:30]
	list()
	list()
	return known
}

func TestAnUpgradeFromFormat6AtNightKeepsThePhonesAndTellsOfNobodyAgain(t *testing.T) {
	stored, err := os.ReadFile("testdata/0.7.0-turnout.state")
	if err != nil {
		t.Fatal(err)
	}
	play(t, func(s *scene) {
		known := s.beforeFormat7(func() { simtest.Advance(time.Hour) })
		s.must(os.Mkdir(s.dir+"/state", 0o700))
		s.write("state/sessions.state", string(stored))
		s.wait(time.Hour)
		s.stop()
		want(s, "a made-up version warns at night", s.warnsOf(iOSApp.madeUp), "true")
		s.signInAgainAfter(8*time.Hour, known)
		s.list()
		want(s, "the known user's morning", s.countsAbove0(), "[policy outdated_client 1]")
	})
}
