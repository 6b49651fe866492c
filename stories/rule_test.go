package stories

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/slackapi"
)

// This file tests one rule: more never gives less. A theft that alerts when it
// happens alone also reaches a person, with its IP kept, whatever else happens.
// Its alert then neither resolves nor falls until the session ends. Nor does
// anything that the thief does with the cookies of up to 20 users make it less severe.

var seeds = flag.Int("seeds", 100, "how many random stories to try")

func seedCount() uint64 {
	if testing.Short() {
		return uint64(len(thefts))
	}
	return uint64(*seeds)
}

// A theft is a thief's one turn in a session. With no device for the owner, it is the thief's own sign-in.
type theft struct {
	name                     string
	signedIn, owner, thiefOn string
	thiefAt                  string
}

// This one is found when its owner is back, and only at the address that the session left.
var copycat = theft{"the owner's device from abroad", macApp, macApp, macApp, away}

var thefts = []theft{
	{"another OS on an app's session", macApp, macApp, winChrome, away},
	{"another OS on a browser's session", macChrome, macChrome, winChrome, away},
	{"a browser on an app's session", macApp, macApp, macFirefox, away},
	{"a browser on an app that signed in through one", macChrome, macApp, macChrome, away},
	{"a script on a browser's session", macChrome, macChrome, script, away},
	{"an older app", macApp, macApp, oldMacApp, away},
	{"the owner's device through Tor", macApp, macApp, macApp, torIP},
	{"another browser on a browser's session", macChrome, macChrome, macFirefox, away},
	copycat,
	{"a sign-in on a rare OS", "", "", freeBSD, away},
	{"a browser that is far ahead", macChrome, macChrome, "OS X,10.15.7,999.0.0.0", away},
	{"a numbered script on an app's session", macApp, macApp, "OS X,26.1,2027.1-prod", away},
	{"a numbered script on a browser's session", macChrome, macChrome, ",,1.5-prod", away},
	{"an unknown OS that looks like a new spelling", macApp, macApp, "Pear,26.1,4.52.1", away},
}

// mayBeFleetWide reports whether the thief looks like a rollback, a release, a scheme of versions or a spelling.
func (th theft) mayBeFleetWide() bool {
	return th.thiefOn == oldMacApp || regexp.MustCompile(`999|-prod|Pear`).MatchString(th.thiefOn)
}

const forbidTor = "disallowed_networks: [tor.txt]\n"

// A plot is a theft with the other events that chance adds to it.
type plot struct {
	*scene
	theft
	// rng is nil for the theft alone.
	rng *rand.Rand
	// certain are the events that happen without chance.
	certain []string
	events  []string
	victim  *slackapi.Session
	// cookies are the sessions that the thief can use, of which the victim's is the first.
	cookies []*slackapi.Session
}

// happens decides on an event, and notes it for the message of a failure.
func (p *plot) happens(event string, chance float64) bool {
	byChance := p.rng != nil && p.rng.Float64() < chance
	if !byChance && !slices.Contains(p.certain, event) {
		return false
	}
	p.events = append(p.events, event)
	return true
}

// pick returns one of the choices, or the first if nothing is left to chance.
func pick[T any](p *plot, choices ...T) T {
	choice := choices[0]
	if p.rng != nil {
		choice = choices[p.rng.IntN(len(choices))]
	}
	p.events = append(p.events, fmt.Sprint("(", choice, ")"))
	return choice
}

func (p *plot) list() {
	if p.happens("restart", 0.15) {
		p.stop()
	}
	p.scene.list()
}

func (p *plot) ownersTurn(sessions ...*slackapi.Session) {
	if p.owner != "" {
		for _, session := range sessions {
			use(p.owner, session.Created.IP, session)
		}
	}
}

// steal uses the sessions on the thief's device. For a theft of passwords, it signs in as that many users instead.
func (p *plot) steal(sessions []*slackapi.Session, ip string) []*slackapi.Session {
	if p.owner == "" {
		return p.signInMany(len(sessions), p.thiefOn, ip)
	}
	use(p.thiefOn, ip, sessions...)
	return sessions
}

func (p *plot) earlierFindings() {
	for p.owner != "" && p.happens("an earlier finding", 0.55) {
		odd, ip := pick(p, macChrome, macFirefox, winChrome, oldMacApp, script, freeBSD, p.owner), pick(p, home, cafe, "2001:db8:3::1")
		use(odd, ip, p.victim)
		p.list()
		if p.happens("its ignore line", 0.5) {
			for _, i := range p.incidents("state=open&user=" + p.victim.UserID) {
				p.ignore(i.ID)
			}
		}
		// A thief who has the very device of the listing before looks like that one on a journey.
		if odd == p.thiefOn || p.theft == copycat || p.happens("the owner is back", 0.7) {
			p.ownersTurn(p.victim)
			p.list()
		}
		if p.happens("days pass", 0.6) {
			p.wait(3 * day)
		}
	}
}

// prepare has the thief use some of the cookies, for minutes or for days, before the theft itself.
func (p *plot) prepare() {
	for p.happens("the thief prepares", 0.6) {
		used := p.cookies[pick(p, 0, 1):pick(p, 1, 5, 20)]
		on, at := pick(p, p.thiefOn, p.thiefOn, p.owner, iPhoneApp), pick(p, p.thiefAt, p.thiefAt, awayToo, germany)
		if on == "" {
			continue
		}
		use(on, at, used...)
		if p.owner != "" && p.happens("with a password too", 0.2) {
			p.signInAs(p.victim, p.owner, at)
		}
		p.list()
		p.wait(pick(p, 0, 3*time.Hour, 13*time.Hour, 3*day))
		// What directly follows a copy of an owner's device looks like their own doing, as the blind spots say.
		if on == p.owner || p.happens("the owners are back", 0.5) {
			goHome(used...)
			p.list()
		}
		p.ownersTurn(p.victim)
		p.list()
	}
}

// alertedBefore reports whether the theft has had its alert while the thief prepared. That is no news a second time.
func (p *plot) alertedBefore() (severity string) {
	for _, i := range p.incidents("state=open&user=" + p.victim.UserID) {
		hadAlert := slices.Contains(p.started, alert{i.ID, i.Reason, i.Severity}) || slices.Contains(p.started, alert{"", i.Reason, i.Severity})
		if hadAlert && slices.Contains(i.ips(), p.thiefAt) {
			return i.Severity
		}
	}
	return ""
}

// flood has the policy forget the phones, and puts them back.
func (p *plot) flood() {
	if p.happens("a flood", 0.2) {
		policy := p.policy
		p.setPolicy("allowed_os: [macos, windows, freebsd]\n" + policy)
		p.list()
		p.setPolicy(policy)
	}
}

// nightFalls signs out every computer but those of the first few victims, and returns what signs the others in again.
func (p *plot) nightFalls(victims []*slackapi.Session) (morning func()) {
	if !p.happens("the computers' sessions expire", 0.45) {
		return func() {}
	}
	cast, crowd := p.cast, p.crowd
	p.cast = slices.Clone(victims[:pick(p, 1, 12, 31)])
	p.crowd = nil
	if p.happens("only phones are signed in", 0.6) {
		p.crowd = phonesOf(slices.Concat(cast, crowd))
	}
	p.list()
	// Until a second listing, the fall is doubtful.
	if p.happens("the fall is confirmed", 0.7) {
		p.list()
	}
	return func() {
		if p.happens("the others are back", 0.5) {
			p.cast = append(p.cast, slices.DeleteFunc(cast, func(s *slackapi.Session) bool { return slices.Contains(p.cast, s) })...)
			p.crowd = crowd
		}
	}
}

// phonesOf returns the phones among the sessions, and one more for each user who has none there.
func phonesOf(sessions []*slackapi.Session) (phones []*slackapi.Session) {
	hasPhone := map[string]bool{}
	for _, s := range sessions {
		if s.Created.OS == "iOS" {
			phones = append(phones, s)
			hasPhone[s.UserID] = true
		}
	}
	for _, s := range sessions {
		if !hasPhone[s.UserID] {
			phones = append(phones, &slackapi.Session{UserID: s.UserID, SessionID: 1 << 20, Created: device(iPhoneApp, office)})
			hasPhone[s.UserID] = true
		}
	}
	return phones
}

// run returns how loudly the theft alerts at once, and some listings later.
func (p *plot) run() (atOnce, later string) {
	p.writeDatabase("NL")
	p.setPolicy(forbidTor)
	p.write("tor.txt", "2001:db8:2::/47\n")
	victims := make([]*slackapi.Session, 31)
	for i := range victims {
		// A browser that names no OS shows no change of it.
		victims[i] = p.signIn(cmp.Or(p.signedIn, ",,156.0"), fmt.Sprint("192.0.2.", 1+i))
	}
	p.victim = victims[0]
	p.cookies = victims[:20]
	misread := p.signInMany(50, linuxChrome, office)
	if p.owner != "" && p.happens("the victim is an admin", 0.3) {
		p.setAdmin(p.victim, true)
	}
	p.ownersTurn(victims...)
	p.list()
	p.earlierFindings()
	p.flood()
	p.started = slices.Collect(maps.Keys(p.firing))
	prepared := p.happens("the thief has more cookies", 0.6)
	if prepared {
		p.prepare()
	}

	// Over 20 users with what Slack may have done are taken for that, and so are over 20 with anything for a day.
	most := 19
	if !p.mayBeFleetWide() && !prepared {
		most = 30
	}
	otherVictims := func(when string) {
		if p.happens("other victims "+when, 0.25) {
			p.steal(victims[1:1+pick(p, 3, 10, most)], strings.Replace(strings.Replace(p.thiefAt, "::1", "::2", 1), ".66", ".67", 1))
		}
	}
	wave := func(when string, sessions []*slackapi.Session) {
		if p.happens("a wave "+when, 0.25) {
			use(pick(p, chromebook, winChrome, script), office, sessions...)
		}
	}
	otherVictims("before")
	wave("before", misread[:25])
	p.list()
	morning := p.nightFalls(victims)
	otherVictims("at once")
	p.victim = p.steal(victims[:1], p.thiefAt)[0]
	// A listing that fails or is cut has only its first page.
	p.signOut(p.victim)
	p.cast = slices.Insert(p.cast, 0, p.victim)
	switch {
	case p.happens("the listing fails", 0.2):
		p.listAndFail()
	case p.happens("the listing is cut", 0.2):
		p.listCut()
	default:
		p.list()
	}
	if p.theft == copycat {
		p.ownersTurn(victims...)
		p.list()
	}
	loudness := func() string {
		if prepared {
			return slices.MaxFunc([]string{p.loudness(), p.alertedBefore()}, bySeverity)
		}
		return p.loudness()
	}
	atOnce = loudness()
	fired := p.alertsOfVictim()
	p.resolved = nil

	wave("afterwards", misread[25:])
	if p.owner != "" && p.happens("the victim loses any role", 0.5) {
		p.setAdmin(p.victim, false)
	}
	if p.happens("a blip", 0.2) {
		p.listAs(slacksim.Data{})
		p.scrape()
	}
	morning()
	p.ownersTurn(p.victim)
	otherVictims("afterwards")
	if p.happens("the list drops the IP", 0.4) {
		p.write("tor.txt", "2001:db8:ffff::1\n")
	}
	p.list()
	p.flood()
	p.list()
	later = loudness()
	if slices.ContainsFunc(p.resolved, func(a alert) bool { return slices.Contains(fired, a) }) {
		later = "resolved"
	}

	p.signOut(p.victim)
	for range 3 {
		p.list()
	}
	return atOnce, later
}

var severities = []string{"", "info", "warning", "critical"}

func bySeverity(a, b string) int { return slices.Index(severities, a) - slices.Index(severities, b) }

// alertsOfVictim are the loudest that fire for the victim's session, alone or in a wave.
func (p *plot) alertsOfVictim() (alerts []alert) {
	// The most severe come first.
	for _, i := range p.incidents("state=open&user=" + p.victim.UserID) {
		own, wave := alert{i.ID, i.Reason, i.Severity}, alert{"", i.Reason, i.Severity}
		switch {
		case !slices.Contains(i.ips(), p.thiefAt), len(alerts) > 0 && alerts[0].severity != i.Severity:
		case p.firing[own]:
			alerts = append(alerts, own)
		case p.firing[wave] && (i.New || i.Reason == "os_changed"):
			alerts = append(alerts, wave)
		}
	}
	return alerts
}

func (p *plot) loudness() string {
	if alerts := p.alertsOfVictim(); len(alerts) > 0 {
		return alerts[0].severity
	}
	return ""
}

func TestMoreNeverGivesLess(t *testing.T) {
	alone := map[theft]int{}
	for _, th := range thefts {
		play(t, func(s *scene) {
			atOnce, later := (&plot{scene: s, theft: th}).run()
			if alone[th] = slices.Index(severities, atOnce); alone[th] < slices.Index(severities, "warning") || later != atOnce {
				t.Fatalf("%s, alone, is %q and then %q", th.name, atOnce, later)
			}
		})
	}
	check := func(name string, p *plot) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			play(t, func(s *scene) {
				p.scene = s
				atOnce, later := p.run()
				loud := min(slices.Index(severities, atOnce), slices.Index(severities, later)) >= alone[p.theft]
				kept := strings.Contains(s.stateFile(), `"`+p.thiefAt+`"`)
				if !loud || !kept {
					s.t.Errorf("%s is %s alone. It is %q and then %q, and its IP is kept: %t, with\n%s",
						p.name, severities[alone[p.theft]], atOnce, later, kept, strings.Join(p.events, ", "))
				}
			})
		})
	}
	// Chance seldom puts a given theft into the depth of such a night.
	for _, th := range thefts {
		check(th.name+" among phones", &plot{theft: th, certain: []string{"the computers' sessions expire", "only phones are signed in", "the fall is confirmed"}})
	}
	for seed := range seedCount() {
		check(fmt.Sprint("seed ", seed), &plot{theft: thefts[seed%uint64(len(thefts))], rng: rand.New(rand.NewPCG(seed, 17))})
	}
}
