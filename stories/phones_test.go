package stories

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

// This file tests the rule of night_test.go where phones stay signed in: who else is signed in does not change the verdict.

const (
	chrome999    = "OS X,10.15.7,999.0.0.0"
	aheadMacApp  = "OS X,26.1,4.99.1"
	respelledMac = "Apple Desktop,26.1,4.52.1"
)

// startAtNoon makes the baseline when everybody is in.
func (w *workplace) startAtNoon() {
	simtest.Advance(12 * time.Hour)
	w.work(1)
}

// workUntil lets time pass until an hour of the day.
func (w *workplace) workUntil(hour int) { w.work((hour - time.Now().UTC().Hour() + 24) % 24) }

func TestWhatIsNewWarnsOnThreeMorningsAtMostWhilePhonesStay(t *testing.T) {
	t.Parallel()
	for _, computer := range []string{chromebook, script} {
		playWorkplace(t, 400, func(w *workplace) {
			w.startAtNoon()
			w.workUntil(0)
			w.give(computer, 0, 15)
			warnings := w.warningsOnEachDay(4)
			want(w.scene, computer+" on the first day and the fourth", fmt.Sprint(warnings[0], warnings[3]), "15 0")
		})
	}
}

func TestABaselineAmongPhonesIsFollowedByQuietMornings(t *testing.T) {
	t.Parallel()
	playWorkplace(t, 400, func(w *workplace) {
		want(w.scene, "warnings", w.warningsOnEachDay(2), "[0 0]")
		w.signIn(freeBSD, away)
		w.list()
		want(w.scene, "an OS that is no everyday one", w.pages(), "[warning rare_os]")
	})
}

func TestOnlyABaselineWithUnder100ComputersMakesTheirFamiliesCommon(t *testing.T) {
	for computers, pages := range map[int]string{99: "[]", 100: "[warning rare_os]"} {
		play(t, func(s *scene) {
			s.crowd = nil
			s.signInMany(200, iPhoneApp, home)
			s.signInMany(computers, macApp, home)
			s.list()
			s.signIn(linuxChrome, away)
			s.list()
			want(s, fmt.Sprint("Linux among ", computers), s.pages(), pages)
			s.signIn("Android,16,26.11.10.0.90016209", away)
			s.list()
			want(s, fmt.Sprint("Android among ", computers), s.pages(), "[warning rare_os]")
		})
	}
}

func TestABranchThatWasAsleepAtTheBaselineBecomesCommon(t *testing.T) {
	t.Parallel()
	for _, phonesStay := range []bool{true, false} {
		playWorkplace(t, 400, func(w *workplace) {
			for i := range w.workers {
				w.workers[i].hasPhone = phonesStay
				if i < 15 {
					w.workers[i].computer = linuxChrome
					w.workers[i].startHour = 17
				}
			}
			w.startAtNoon()
			warnings := w.warningsOnEachDay(4)
			want(w.scene, fmt.Sprint("the first day and the fourth, with phones ", phonesStay), fmt.Sprint(warnings[0], warnings[3]), "15 0")
		})
	}
}

func TestVersionsAreJudgedAmongPhonesAsByDay(t *testing.T) {
	for _, restarts := range []bool{false, true} {
		playWorkplace(t, 400, func(w *workplace) {
			w.give(aheadMacApp, 0, 15)
			victim := w.signIn(macChrome, home)
			w.startAtNoon()
			w.workUntil(2)
			if restarts {
				w.stop()
			}
			use(chrome999, away, victim)
			w.signIn("OS X,26.1,4.20.1", home)
			w.signIn(aheadMacApp, home)
			w.list()
			want(w.scene, "pages", w.pages(), "[warning unrecognized_client]")
			want(w.scene, "outdated", w.countsAbove0(), "[new outdated_client 1]")
		})
	}
}

// countsAbove0 returns the scope, reason and value of each series of slack_sessions_alerting that is not 0.
func (s *scene) countsAbove0() (counts []string) {
	for _, line := range s.series("slack_sessions_alerting") {
		series, value, _ := strings.Cut(line, "} ")
		if labels := labelsOf(series); value != "0" {
			counts = append(counts, labels["scope"]+" "+labels["reason"]+" "+value)
		}
	}
	return counts
}

func TestWhatFourAccountsShowedOnceExcusesNoLaterThief(t *testing.T) {
	for _, tc := range []struct{ signedIn, shown, want string }{
		{chrome999, chrome999, "[warning unrecognized_client]"},
		{"OS X,26.1,1.5-prod", "OS X,26.1,1.5-prod", "[warning unrecognized_client]"},
		{macApp, "Pear,26.1,4.52.1", "[warning rare_os]"},
	} {
		for when, hour := range map[string]int{"by day": 13, "at night": 2} {
			playWorkplace(t, 120, func(w *workplace) {
				w.startAtNoon()
				w.workUntil(hour)
				accounts := w.signInMany(4, tc.signedIn, home)
				use(tc.shown, home, accounts...)
				w.list()
				w.signOut(accounts...)
				w.work(1)
				w.signIn(tc.shown, away)
				w.list()
				want(w.scene, tc.shown+" "+when, w.pages(), tc.want)
			})
		}
	}
}

func TestTwoShortVisitsInAWeekendMakeNoDay(t *testing.T) {
	playFirm(t, 0, "", func(f *firm) {
		f.list()
		f.leave(10)
		for range 3 {
			thieves := f.signInMany(5, freeBSD, away)
			f.wait(time.Hour)
			want(f.scene, "pages", counted(f.pages()), "[5 warning rare_os]")
			f.signOut(thieves...)
			f.wait(day)
		}
	})
}

// madeUp has ways for a client to report something new, each for the nth time.
var madeUp = map[string]func(n int) string{
	"releases":          func(n int) string { return fmt.Sprintf("OS X,10.15.7,%d.0.0.0", 1000+n) },
	"numbered versions": func(n int) string { return fmt.Sprintf("OS X,10.15.7,1.%d-prod", 10000+n) },
	"scripts":           func(n int) string { return fmt.Sprintf("OS X,10.15.7,tool/%d", 10000+n) },
	"spellings":         func(n int) string { return fmt.Sprintf("Pear%d,10.15.7,156.0.0.0", 10000+n) },
}

// makeUp has four users with 60 sessions each report the next 60 new things.
func makeUp(sessions []*slackapi.Session, round int, text func(int) string) {
	for i, session := range sessions {
		session.UserID = fmt.Sprint("UMANY", i/60)
		use(text(60*round+i%60), home, session)
	}
}

func TestTheStateFileDoesNotGrowWithWhatFourUsersMakeUp(t *testing.T) {
	t.Parallel()
	for name, text := range madeUp {
		play(t, func(s *scene) {
			sessions := s.signInMany(240, macChrome, home)
			s.list()
			var lines []int
			for round := range 12 {
				makeUp(sessions, round, text)
				s.list()
				lines = append(lines, strings.Count(s.stateFile(), "\n"))
			}
			// The first rounds open incidents, of which a session has a limited number.
			if lines[11] > lines[5] {
				t.Errorf("with new %s, the file has these numbers of lines: %v", name, lines)
			}
		})
	}
}

func TestAThousandTraitsWaitAtMostAndTheOldestIsNotPushedOut(t *testing.T) {
	t.Parallel()
	play(t, func(s *scene) {
		sessions := s.signInMany(240, macChrome, home)
		s.list()
		s.signInMany(5, freeBSD, home)
		s.wait(12 * time.Hour)
		for round := range 20 {
			makeUp(sessions, round, madeUp["scripts"])
			s.list()
			s.list()
		}
		want(s, "traits that wait", strings.Count(s.stateFile(), `"common_for_ns"`), "1000")
		s.wait(6 * time.Hour)
		s.pages()
		s.signIn(freeBSD, home)
		s.list()
		want(s, "FreeBSD after its day", s.pages(), "[]")
	})
}

func TestANewSpellingStaysKnownThroughANightOfPhonesAndTheNextDay(t *testing.T) {
	playWorkplace(t, 400, func(w *workplace) {
		w.setPolicy("allowed_os: [macos, windows, ios]")
		w.give(macApp, 0, 30)
		w.startAtNoon()
		for _, session := range w.crowd[:60] {
			if session.Created.OS == "OS X" {
				use(respelledMac, office, session)
			}
		}
		w.list()
		// The sessions that showed the change expire, and later ones have only the new spelling.
		w.give(respelledMac, 0, 30)
		for _, hour := range []int{2, 12} {
			w.workUntil(hour)
			w.stop()
			use(respelledMac, home, w.signIn("OS X,15.0,4.52.1", home))
			w.list()
			want(w.scene, fmt.Sprint("pages until ", hour, ":00"), w.pages(), "[]")
		}
	})
}

func TestAHomeLineIsNoMobileCarrierWhileOnlyItsPhonesAreSignedIn(t *testing.T) {
	t.Parallel()
	for name, story := range map[string]func(*workplace){
		"after three nights": func(w *workplace) {
			w.startAtNoon()
			w.work(3*24 + 13)
		},
		"in a long weekend": func(w *workplace) {
			w.startAtNoon()
			w.isClosed = true
			w.work(2 * 24)
		},
		"after a baseline at night": func(w *workplace) { w.work(26) },
		"of a branch that sleeps while the others work": func(w *workplace) {
			for i := range 30 {
				w.workers[i].startHour = 19
			}
			simtest.Advance(19 * time.Hour)
			w.work(4*24 - 7)
		},
	} {
		playWorkplace(t, 160, func(w *workplace) {
			w.writeDatabase("NL")
			for i := range 30 {
				w.workers[i].ip = fmt.Sprint("192.0.2.", 100+i)
			}
			laptop := w.signIn(macApp, home)
			story(w)
			w.visit([]string{away, home}, laptop)
			want(w.scene, name, w.pages(), travelWarning)
		})
	}
}

// beforeUpgrade gives the workplace its minorities, and lets it work from one noon until an hour of the next day.
// 0.5.0 wrote the files testdata/0.5.0-phones-*.state after that.
func (w *workplace) beforeUpgrade(hour int, work func(hours int)) {
	w.give(freeBSD, 0, 6)
	w.give(aheadMacApp, 6, 12)
	simtest.Advance(12 * time.Hour)
	work(12 + hour)
}

func TestAnUpgradeAmongPhonesRaisesNoAlertAndHidesNone(t *testing.T) {
	t.Parallel()
	for _, tc := range []struct {
		file      string
		restarted int
	}{{"day", 13}, {"day", 26}, {"night", 2}, {"night", 13}} {
		stored, err := os.ReadFile("testdata/0.5.0-phones-" + tc.file + ".state")
		if err != nil {
			t.Fatal(err)
		}
		playWorkplace(t, 120, func(w *workplace) {
			when := fmt.Sprintf("the file of the %s, at hour %d", tc.file, tc.restarted)
			w.beforeUpgrade(tc.restarted, func(hours int) { simtest.Advance(time.Duration(hours) * time.Hour) })
			w.must(os.Mkdir(w.dir+"/state", 0o700))
			w.write("state/sessions.state", string(stored))
			w.work(1)
			w.signIn(linuxChrome, away)
			w.list()
			want(w.scene, when+": a theft", w.pages(), "[warning rare_os]")
			want(w.scene, when+": the next day", w.warningsOnEachDay(1), "[0]")
			w.workUntil(2)
			w.signIn(chrome999, away)
			w.list()
			want(w.scene, when+": a theft in a later night", w.pages(), "[warning unrecognized_client]")
		})
	}
}
