package slacksim

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"slack_session_exporter/slackapi"
)

// Daily chances. They keep the sessions in use level, while idle ones pile up.
const (
	leaveChance   = 0.0004
	signOutChance = 0.004
	idleChance    = 0.0006
	wakeChance    = 0.0005
	moveChance    = 0.05
	videoChance   = 0.01
	// A phone's browser is switched to or from "desktop site" mode.
	switchChance = 0.02
)

// An Org is a seeded organisation living an ordinary life: staged releases, OS
// upgrades, joiners and leavers, and sessions that go idle for years. It is not
// safe for concurrent use.
type Org struct {
	id      string
	rng     *rand.Rand
	day     int
	people  []*person
	joined  int
	lastID  uint64
	planted []slackapi.Session
	devices map[setup]slackapi.Device
}

type person struct {
	slackapi.User
	computer, phone system
	model           uint8
	sessions        []session
}

type session struct {
	id      uint64
	created slackapi.Device
	system  system
	program program
	// Updates reach the program and the OS this many days after release.
	programLag, systemLag int
	lastUsed              int
	idle                  bool
	// sparse sessions come without hardware and OS version.
	sparse    bool
	disguised bool
	ip        string
}

// NewOrg returns an organisation of this many users. The seed also sets its ID.
func NewOrg(seed uint64, users int) *Org {
	o := &Org{
		id:      fmt.Sprintf("E0SIM%06d", seed),
		rng:     rand.New(rand.NewPCG(seed, 0)),
		lastID:  1_100_000_000_000,
		devices: map[setup]slackapi.Device{},
	}
	for range users {
		o.people = append(o.people, o.join(true))
	}
	return o
}

// ID is the organisation's ID, which every session has as its team.
func (o *Org) ID() string { return o.id }

// NextDay lets one day pass.
func (o *Org) NextDay() {
	o.day++
	for i, p := range o.people {
		if o.chance(leaveChance) {
			o.people[i] = o.join(false)
			continue
		}
		p.sessions = slices.DeleteFunc(p.sessions, func(s session) bool {
			// Nobody signs out of a device in a drawer, so those last longer.
			return o.chance(signOutChance) && (!s.idle || o.chance(0.2))
		})
		for j := range p.sessions {
			o.use(&p.sessions[j])
		}
		o.signIn(p, signOutChance+idleChance, false)
	}
}

func (o *Org) use(s *session) {
	if s.idle {
		s.idle = !o.chance(wakeChance)
	} else {
		s.idle = o.chance(idleChance)
	}
	if s.idle {
		return
	}
	s.lastUsed = o.day
	if o.chance(moveChance) {
		s.ip = o.address()
	}
	switch {
	case s.system == iPhone && s.program == app:
		s.disguised = o.chance(videoChance)
	case s.system >= iPhone && s.program != app && o.chance(switchChance):
		s.disguised = !s.disguised
	}
}

func (o *Org) join(founding bool) *person {
	o.joined++
	name := fmt.Sprintf("user%04d", o.joined)
	p := &person{
		User: slackapi.User{
			// Multiplying by an odd number scatters the IDs and repeats none.
			ID:       "U0" + strings.ToUpper(strconv.FormatUint(1<<42+uint64(o.joined)*2654435761%(1<<40), 36)),
			Username: name, FullName: fmt.Sprintf("Simulated User %d", o.joined), Email: name + "@example.com",
			Owner: o.joined == 1, Admin: o.joined%50 == 1, Guest: o.joined%12 == 0,
			Workspaces: []string{workspaces[0].ID, workspaces[1+o.rng.IntN(len(workspaces)-1)].ID},
		},
		computer: system(o.pick(50, 44, 4, 2)),
		phone:    iPhone + system(o.pick(60, 40)),
		model:    uint8(min(o.rng.IntN(len(androidModels)), o.rng.IntN(len(androidModels)))),
	}
	if p.Guest {
		p.Workspaces = p.Workspaces[1:]
	}
	o.signIn(p, 1, founding)
	return p
}

// signIn opens each of the sessions that a person tends to have, with the
// chance scaled by rate.
func (o *Org) signIn(p *person, rate float64, backdate bool) {
	if o.chance(rate) {
		main := app
		if p.computer == chromeOS {
			main = chrome
		}
		o.open(p, p.computer, main, backdate)
	}
	if o.chance(rate * 0.8) {
		o.open(p, p.phone, app, backdate)
	}
	if o.chance(rate * 0.6) {
		browser := chrome + program(o.pick(59, 14, 2, 9, 3, 12, 0, 0, 1))
		if p.computer == chromeOS || browser == safari && p.computer != mac {
			browser = chrome
		}
		o.open(p, p.computer, browser, backdate)
	}
	if o.chance(rate * 0.05) {
		o.open(p, p.phone, o.browserOn(p.phone), backdate)
	}
}

func (o *Org) open(p *person, sys system, prog program, backdate bool) {
	o.lastID += 1 + o.rng.Uint64N(1000)
	s := session{
		id: o.lastID, system: sys, program: prog, lastUsed: o.day, ip: o.address(),
		programLag: int(o.rng.ExpFloat64() * 12), systemLag: int(o.rng.ExpFloat64() * 120),
		sparse: o.chance(0.01),
	}
	if o.chance(0.005) {
		s.programLag += 450 // an old device that gets no more updates
	}
	openedOn := o.day
	if backdate {
		s.idle = o.chance(0.12)
		if s.idle {
			s.lastUsed -= o.rng.IntN(900)
		}
		openedOn = s.lastUsed - o.rng.IntN(250)
	}
	first := s
	first.lastUsed = openedOn
	if prog == app && o.chance(0.2) {
		first.program = o.browserOn(sys) // the sign-in passed through it
	}
	first.disguised = first.program != app && sys >= iPhone && o.chance(0.25)
	s.created = o.device(p, first)
	p.sessions = append(p.sessions, s)
}

func (o *Org) browserOn(sys system) program {
	switch sys {
	case iPhone:
		return [...]program{safari, chrome, edge, firefox, googleApp, yandex}[o.pick(70, 15, 4, 4, 6, 1)]
	case android:
		return [...]program{chrome, samsung, firefox, opera, yandex}[o.pick(78, 14, 4, 2, 2)]
	default:
		return chrome
	}
}

func (o *Org) device(p *person, s session) slackapi.Device {
	key := setup{system: s.system, program: s.program, programDay: s.lastUsed - s.programLag, respelled: s.lastUsed >= respellingDay, disguised: s.disguised}
	if s.program == app {
		key.systemDay = floorDiv(s.lastUsed-s.systemLag, 28) * 28
		if s.system == android {
			key.model = p.model
		}
	}
	d, ok := o.devices[key]
	if !ok {
		d = key.device()
		o.devices[key] = d
	}
	d.IP = s.ip
	if s.sparse {
		d.Hardware = ""
		d.OSVersion = ""
	}
	return d
}

// Sessions returns a fresh list of the organisation's sessions.
func (o *Org) Sessions() []slackapi.Session {
	all := make([]slackapi.Session, 0, len(o.people)*3)
	for _, p := range o.people {
		for _, s := range p.sessions {
			all = append(all, o.listed(p, s))
		}
	}
	return append(all, o.planted...)
}

// listed returns a session as Slack lists it.
func (o *Org) listed(p *person, s session) slackapi.Session {
	out := slackapi.Session{UserID: p.ID, TeamID: o.id, SessionID: s.id, Created: s.created}
	if now := o.device(p, s); now != s.created {
		out.Recent = now
	}
	return out
}

var workspaces = []slackapi.Team{
	{ID: "T0SIM00001", Name: "Company"}, {ID: "T0SIM00002", Name: "Engineering"},
	{ID: "T0SIM00003", Name: "Sales"}, {ID: "T0SIM00004", Name: "Support"},
}

// Data returns all that Slack knows of the organisation today.
func (o *Org) Data() Data {
	return Data{OrgID: o.id, Sessions: o.Sessions(), Users: o.Users(), Teams: workspaces}
}

// Users returns a fresh list of the organisation's members.
func (o *Org) Users() []slackapi.User {
	all := make([]slackapi.User, len(o.people))
	for i, p := range o.people {
		all[i] = p.User
	}
	return all
}

// address is in a range set aside for documentation.
func (o *Org) address() string {
	if o.chance(0.15) {
		return fmt.Sprintf("2001:db8:%x:%x::%x", o.rng.IntN(1<<16), o.rng.IntN(1<<16), o.rng.IntN(1<<16))
	}
	return [...]string{"192.0.2.", "198.51.100.", "203.0.113."}[o.rng.IntN(3)] + strconv.Itoa(1+o.rng.IntN(254))
}

func (o *Org) chance(p float64) bool { return o.rng.Float64() < p }

// pick returns an index with the given percent chances.
func (o *Org) pick(percents ...int) int {
	n := o.rng.IntN(100)
	for i, p := range percents {
		n -= p
		if n < 0 {
			return i
		}
	}
	return 0
}
