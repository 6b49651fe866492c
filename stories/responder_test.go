package stories

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

// This file tests one rule: what a responder does takes effect within two listings
// and a ttl, and stays done. Until then, the alert of a thief who is still there goes on.

// A response is a plot with two thefts, of which only the first is dealt with.
type response struct {
	plot
	untouched *slackapi.Session
	// sizes are those that the organisation has had. The gauge must never show another.
	sizes []string
	// lastWasBad keeps two bad listings in a row from passing for the truth.
	lastWasBad bool
}

// list is a sound listing, amid sign-ins and restarts.
func (r *response) list() {
	if r.happens("sign-ins", 0.5) {
		users := pick(&r.plot, 1, 5, 20)
		r.signInMany(users, macApp, office)
		r.signInMany(users, winApp, office)
	}
	r.sizes = append(r.sizes, fmt.Sprint(len(r.data().Sessions)))
	r.plot.list()
	r.lastWasBad = false
	r.checkGauge()
}

func (r *response) checkGauge() {
	if shown := r.series("slack_listing_sessions"); len(shown) != 1 || !slices.Contains(r.sizes, shown[0]) {
		r.fail("the gauge shows %v, and there have been %v", shown, r.sizes)
	}
}

func (r *response) fail(format string, args ...any) {
	r.t.Helper()
	r.t.Errorf("%s: %s, with\n%s", r.name, fmt.Sprintf(format, args...), strings.Join(r.events, ", "))
}

// mishap may have Slack fail, be empty for a second, or cut a listing short.
func (r *response) mishap() {
	canBeCut := len(r.data().Sessions) > 2*r.pageSize
	switch {
	case r.lastWasBad:
		return
	case canBeCut && r.happens("a failure", 0.15):
		r.listAndFail()
	case canBeCut && r.happens("a cut", 0.15):
		r.listCut()
	case canBeCut && r.happens("a blip", 0.15):
		r.listAs(slacksim.Data{})
		simtest.Advance(time.Second)
		r.scrape()
	default:
		return
	}
	r.lastWasBad = true
	r.checkGauge()
}

// takeTurns gives each thief and then each owner a listing.
func (r *response) takeTurns() {
	use(winChrome, cafe, r.untouched)
	if r.owner != "" {
		use(r.thiefOn, r.thiefAt, r.victim)
	}
	r.list()
	r.mishap()
	r.untouched.Recent = r.untouched.Created
	r.ownersTurn(r.victim)
	r.list()
}

func (r *response) respond() {
	switch pick(&r.plot, "end the session", "sign out the user", "sign out everybody else", "paste the lines") {
	case "end the session":
		r.signOut(r.victim)
	case "sign out the user":
		r.cast = slices.DeleteFunc(r.cast, func(s *slackapi.Session) bool { return s.UserID == r.victim.UserID })
	case "sign out everybody else":
		r.cast, r.crowd = []*slackapi.Session{r.untouched}, nil
	case "paste the lines":
		for _, i := range r.incidents("state=open&user=" + r.victim.UserID) {
			r.ignore(i.ID)
		}
	}
	r.sizes = append(r.sizes, fmt.Sprint(len(r.data().Sessions)))
}

func (r *response) checkAllIsRight(when string, untouched alert) {
	r.t.Helper()
	if shown, size := r.series("slack_listing_sessions"), fmt.Sprint(len(r.data().Sessions)); !slices.Equal(shown, []string{size}) {
		r.fail("%s, the gauge shows %s of %s sessions", when, shown, size)
	}
	if len(r.firing) != 1 || !r.firing[untouched] || slices.Contains(r.resolved, untouched) || r.problems() != nil {
		r.fail("%s, %v fire and %v have resolved, with the problems %v", when, r.stillFiring(), r.resolved, r.problems())
	}
}

func (r *response) run() {
	r.writeDatabase("NL")
	r.setPolicy(forbidTor)
	r.untouched = r.signIn(macApp, "192.0.2.99")
	if r.owner != "" {
		r.victim = r.signIn(r.signedIn, home)
		r.signInAs(r.victim, iPhoneApp, home)
		r.ownersTurn(r.victim)
	}
	r.list()
	if r.owner == "" {
		r.victim = r.signIn(r.thiefOn, r.thiefAt)
	}
	r.takeTurns()
	fired := r.alertsOfVictim()
	// A rare OS and a forbidden network alert for a day.
	alertsForADay := r.owner == "" || r.thiefAt == torIP || strings.HasPrefix(r.thiefOn, "Pear")
	if !alertsForADay && r.happens("nobody comes for two days", 0.3) {
		for range 3 {
			simtest.Advance(15 * time.Hour)
			r.takeTurns()
		}
	}
	if len(fired) == 0 || len(r.resolved) > 0 {
		r.fail("before the response, %v fired and %v resolved", fired, r.resolved)
	}

	untouched := alert{r.onlyIncidentOf(r.untouched).ID, "os_changed", "critical"}
	r.respond()
	for range 2 {
		r.mishap()
		r.list()
	}
	r.checkAllIsRight("two listings on", untouched)

	simtest.Advance(pick(&r.plot, time.Hour, 2*day, 40*day))
	r.takeTurns()
	// After so long with no scrape, the alert has had to start again.
	r.resolved = nil
	r.checkAllIsRight("later", untouched)
}

func TestWhatAResponderDoesTakesEffectAndStaysDone(t *testing.T) {
	for seed := range seedCount() {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			play(t, func(s *scene) {
				r := &response{plot: plot{scene: s, theft: thefts[seed%uint64(len(thefts))], rng: rand.New(rand.NewPCG(seed, 25))}}
				r.run()
			})
		})
	}
}
