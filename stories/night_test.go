package stories

import (
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

// This file tests one rule: a sign-in or a theft is judged the same when ten users are
// signed in as when a thousand are.

// A firm is a scene whose crowd is signed out each night.
type firm struct {
	*scene
	// staff has one session for each user. The crowd are those of them who are signed in.
	staff []*slackapi.Session
	rng   *rand.Rand
}

// playFirm runs a story in a firm of 1,000, of whom the first few have a minority's device.
func playFirm(t *testing.T, few int, minority string, story func(*firm)) {
	t.Helper()
	play(t, func(s *scene) {
		f := &firm{scene: s, rng: rand.New(rand.NewPCG(1, 2))}
		for user := range 1000 {
			text := []string{macApp, winApp, macChrome, winChrome}[user%4]
			f.staff = append(f.staff, &slackapi.Session{UserID: fmt.Sprint("W", user), SessionID: 1, Created: device(text, office)})
		}
		f.give(minority, f.staff[:few])
		s.crowd = slices.Clone(f.staff)
		s.pageSize = 1000
		story(f)
	})
}

func (*firm) give(text string, staff []*slackapi.Session) {
	for _, session := range staff {
		session.Created = device(text, office)
	}
}

// leave signs all but the last few out, and lets the night pass.
func (f *firm) leave(few int) {
	f.crowd = slices.Clone(f.staff[len(f.staff)-few:])
	f.list()
	f.wait(8 * time.Hour)
}

// comeBack gives everybody a new session, in random order, and then lets the working day pass.
func (f *firm) comeBack() {
	for i, user := range f.rng.Perm(len(f.staff)) {
		if session := f.staff[user]; !slices.Contains(f.crowd, session) {
			session.SessionID++
			f.crowd = append(f.crowd, session)
		}
		if i%50 == 0 {
			f.list()
		}
	}
	f.wait(12 * time.Hour)
}

func (f *firm) restartAndList() {
	f.stop()
	f.list()
}

func TestAMinorityIsNotRareInTheMorning(t *testing.T) {
	for _, minority := range []string{linuxChrome, freeBSD, script, "OS X,26.1,4.99.1"} {
		for _, stay := range []int{0, 30, 150} {
			playFirm(t, 8, minority, func(f *firm) {
				f.list()
				for range 2 {
					f.leave(stay)
					f.stop()
					f.comeBack()
				}
				want(f.scene, fmt.Sprint(minority, ", when ", stay, " stay"), f.pages(), "[]")
			})
		}
	}
}

func TestTheHourDoesNotChangeTheVerdict(t *testing.T) {
	for _, tc := range []struct{ ownOn, thiefOn, want string }{
		{"", freeBSD, "[warning rare_os]"},
		{"", linuxChrome, "[warning rare_os]"},
		{macChrome, script, "[warning unrecognized_client]"},
		{macChrome, "OS X,10.15.7,999.0.0.0", "[warning unrecognized_client]"},
		{"", "OS X,26.1,4.99.1", "[warning unrecognized_client]"},
	} {
		for _, stay := range []int{0, 10, 80, 1000} {
			for how, list := range map[string]func(*firm){"whole": (*firm).list, "after a restart": (*firm).restartAndList} {
				playFirm(t, 0, "", func(f *firm) {
					f.list()
					f.leave(stay)
					if tc.ownOn == "" {
						f.signIn(tc.thiefOn, away)
					} else {
						victim := f.signIn(tc.ownOn, home)
						f.list()
						use(tc.thiefOn, away, victim)
					}
					list(f)
					want(f.scene, fmt.Sprint(tc.thiefOn, " among ", stay, ", ", how), f.pages(), tc.want)
				})
			}
		}
	}
}

func TestAnOutdatedClientIsFoundAtNight(t *testing.T) {
	playFirm(t, 0, "", func(f *firm) {
		f.list()
		f.leave(3)
		f.signIn("OS X,26.1,4.20.1", home)
		f.restartAndList()
		want(f.scene, "new", f.get("/api/v1/sessions?new=true&reason=outdated_client&format=csv") != f.get("/api/v1/sessions?user=nobody&format=csv"), "true")
		want(f.scene, "the reference", strings.Contains(f.metrics, `slack_reference_client_info{kind="desktop",version="4.52"} 1`), "true")
	})
}

func TestAHabitIsOnlyInfoForTheFirstToShowItInTheMorning(t *testing.T) {
	playFirm(t, 8, macApp, func(f *firm) {
		use(macChrome, office, f.staff[:8]...)
		f.list()
		f.leave(10)
		use(macChrome, home, f.signIn(macApp, home))
		f.list()
		want(f.scene, "at home", f.pages(), "[info client_changed]")
		use(macChrome, away, f.signIn(macApp, home))
		f.list()
		want(f.scene, "at a stranger's address", f.pages(), "[warning client_changed]")
	})
}

func TestANewSpellingIsStillKnownWhenTheSessionsThatShowedItHaveExpired(t *testing.T) {
	const respelled = "Apple Desktop,26.1,4.52.1"
	playFirm(t, 30, macApp, func(f *firm) {
		f.setPolicy("allowed_os: [macos, windows]")
		f.list()
		use(respelled, office, f.staff[:30]...)
		f.list()
		f.leave(10)
		f.signIn(respelled, home)
		use(respelled, home, f.signIn("OS X,15.0,4.52.1", home))
		f.restartAndList()
		want(f.scene, "pages", f.pages(), "[]")
	})
}

func TestANewOSBecomesCommonThoughItsUsersAreSignedOutEachNight(t *testing.T) {
	playFirm(t, 0, "", func(f *firm) {
		f.list()
		f.give(chromebook, f.staff[:15])
		var warnings []int
		for range 4 {
			f.leave(30)
			f.comeBack()
			warnings = append(warnings, len(f.louderThanInfo()))
		}
		want(f.scene, "on the first day, and from the third on", fmt.Sprint(warnings[0], warnings[2:]), "15 [0 0]")
	})
}

func TestAThiefWhoIsThrownOutByDayHasTaughtNothing(t *testing.T) {
	playFirm(t, 0, "", func(f *firm) {
		f.list()
		for range 3 {
			thieves := f.signInMany(5, freeBSD, away)
			f.list()
			want(f.scene, "pages", counted(f.pages()), "[5 warning rare_os]")
			f.signOut(thieves...)
			f.list()
			f.leave(30)
			f.comeBack()
		}
	})
}

func TestWhatWasCommonIsRareAgainAfterThirtyDays(t *testing.T) {
	for after, pages := range map[time.Duration]string{29 * day: "[]", 30 * day: "[warning rare_os]"} {
		playFirm(t, 8, freeBSD, func(f *firm) {
			f.list()
			f.crowd = f.crowd[8:]
			f.wait(after)
			f.signIn(freeBSD, away)
			f.list()
			want(f.scene, fmt.Sprint("after ", after), f.pages(), pages)
		})
	}
}

// Among 1,000 users, 25 who roll back are under 5%. Among 400 they are over it, and among 10 nothing is judged.
func TestTheUsualSizeFallsToThatOfASmallerFirmByDay(t *testing.T) {
	for days, warnings := range map[int]string{29: "25", 31: "0"} {
		playFirm(t, 0, "", func(f *firm) {
			users := f.signInMany(25, macApp, home)
			f.list()
			for range days {
				// The 30 days end at night.
				for _, signedIn := range []int{0, 375} {
					f.crowd = f.staff[:signedIn]
					f.wait(11*time.Hour + 40*time.Minute)
					f.stop()
				}
			}
			f.crowd = nil
			f.wait(time.Hour)
			f.signIn(linuxChrome, away)
			use(oldMacApp, away, users...)
			f.list()
			want(f.scene, fmt.Sprint("downgrades after ", days, " days"), len(f.incidents("reason=client_downgraded&severity=warning")), warnings)
			want(f.scene, fmt.Sprint("rare after ", days, " days"), len(f.incidents("reason=rare_os&severity=warning")), "1")
		})
	}
}

func TestAFirmThatWasClosedForSixWeeksComesBackQuietly(t *testing.T) {
	playFirm(t, 0, "", func(f *firm) {
		f.list()
		f.crowd = f.crowd[:700]
		f.wait(10 * time.Minute)
		f.leave(4)
		for range 42 {
			f.wait(day)
		}
		f.comeBack()
		want(f.scene, "pages", f.pages(), "[]")
	})
}

var sessionsServed = regexp.MustCompile(`(?m)^slack_listing_sessions (\d+)`)

func TestTheGaugesFollowAFallThatGoesOn(t *testing.T) {
	for _, stay := range []int{30, 1} {
		playFirm(t, 0, "", func(f *firm) {
			f.pageSize = 100
			f.list()
			// truth has the sizes that Slack really had, one for each minute.
			var truth []string
			for minute := range 45 {
				f.crowd = f.staff[:max(1000-minute*34, stay)]
				truth = append(truth, fmt.Sprint(len(f.crowd)))
				data := f.data()
				switch minute {
				case 16:
					data = slacksim.Data{}
				case 21:
					data.Sessions, data.EndsInError = data.Sessions[:100], true
				}
				f.sim.SetData(data)
				simtest.Advance(time.Minute)
				f.scrape()
				served := sessionsServed.FindStringSubmatch(f.metrics)[1]
				// That is two ttls, and a scrape for each of the two listings and the fault.
				if lately := truth[max(minute-13, 0):]; !slices.Contains(lately, served) {
					f.t.Fatalf("in minute %d, %s sessions are served, and Slack has lately had %v", minute, served, lately)
				}
			}
		})
	}
}

// 0.4.0 wrote the file at night, after it had seen the firm by day.
func TestTheMorningAfterAnUpgradeAtNightIsQuiet(t *testing.T) {
	stored, err := os.ReadFile("testdata/0.4.0-night.state")
	if err != nil {
		t.Fatal(err)
	}
	playFirm(t, 16, freeBSD, func(f *firm) {
		f.give(linuxChrome, f.staff[:8])
		simtest.Advance(9 * time.Hour)
		f.must(os.Mkdir(f.dir+"/state", 0o700))
		f.write("state/sessions.state", string(stored))
		f.crowd = slices.Clone(f.staff[990:])
		f.signIn("NetBSD,,156.0", away)
		f.list()
		want(f.scene, "a theft in that night", f.pages(), "[warning rare_os]")
		f.comeBack()
		want(f.scene, "the morning", f.pages(), "[]")
	})
}
