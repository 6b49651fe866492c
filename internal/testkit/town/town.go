// Package town gives the people of a simulated organisation places, for the tests of impossible_travel.
package town

import (
	"math/rand/v2"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/slackapi"
)

// A Town moves in steps of this length.
const (
	Step         = 10 * time.Minute
	stepsPerHour = int(time.Hour / Step)
	// StepsPerDay begin at midnight in Europe, and the first day is a Monday.
	StepsPerDay = 24 * stepsPerHour
)

// A Town is an organisation whose people have places: they commute, travel,
// tether and use VPNs. It is not safe for concurrent use.
type Town struct {
	org       *slacksim.Org
	rng       *rand.Rand
	step      int
	residents map[string]*resident
	// order keeps the story the same for a seed.
	order    []*resident
	sessions []slackapi.Session
	// known has the addresses of each session.
	known   map[uint64]*addresses
	newExit bool
}

type addresses struct{ created, recent string }

type resident struct {
	home, office string
	// line is that of the home. Its IPv6 hosts change daily, and now and then the line does.
	line                           int
	hasVPN, hasOwnVPN, hasRelay    bool
	exit                           string
	atOffice, lunchesAtHome, roams bool

	// A trip lasts from one step to another, of which the first and the last few are on the way.
	trip                   string
	tripStart, tripEnd     int
	hotel                  int
	vpnBack, tetheredUntil int
	ownVPNUntil            int
	ownExit                string

	// computer and phone are where the devices are in this step, or empty while they are off.
	computer, relayed, phone string
}

// New returns one of this many users, on a Monday at midnight.
func New(seed uint64, users int) *Town {
	t := &Town{org: slacksim.NewOrg(seed, users), rng: rand.New(rand.NewPCG(seed, 1)), residents: map[string]*resident{}, known: map[uint64]*addresses{}}
	t.nextDay()
	return t
}

func (t *Town) chance(p float64) bool { return t.rng.Float64() < p }

func (t *Town) anyOf(choices ...string) string { return choices[t.rng.IntN(len(choices))] }

func (t *Town) anyLine() int { return 1 + t.rng.IntN(0xfffe) }

func (t *Town) settle(user string) *resident {
	r := t.residents[user]
	if r != nil {
		return r
	}
	r = &resident{home: "NL", office: "NL", line: t.anyLine(), hasVPN: t.chance(0.4), hasOwnVPN: t.chance(0.01), hasRelay: t.chance(0.3)}
	switch n := t.rng.IntN(100); {
	case n < 20:
		r.home = "US"
		r.office = "US"
	case n < 28:
		r.home = t.anyOf("BE", "DE")
	}
	r.exit = t.anyOf(r.office, r.office, "GB", "SG")
	r.lunchesAtHome = t.chance(0.1)
	t.residents[user] = r
	t.order = append(t.order, r)
	return r
}

// nextDay advances the organisation's devices by a day, and makes each person's plans.
func (t *Town) nextDay() {
	t.sessions = t.org.Sessions()
	for i := range t.sessions {
		s := &t.sessions[i]
		r := t.settle(s.UserID)
		if t.known[s.SessionID] == nil {
			ip := Address(Broadband, r.home, r.line, 1)
			if t.chance(0.5) {
				ip = Address(Office, r.office, 1, 1)
			}
			t.known[s.SessionID] = &addresses{ip, ip}
		}
		if s.Recent == (slackapi.Device{}) {
			s.Recent = s.Created
		}
		s.Created.IP = t.known[s.SessionID].created
		s.Recent.IP = t.known[s.SessionID].recent
	}
	for _, r := range t.order {
		t.plan(r)
	}
}

func (t *Town) plan(r *resident) {
	r.atOffice = t.chance(0.5)
	if t.chance(0.03) {
		r.line = t.anyLine()
	}
	if t.step >= r.tripEnd && t.chance(0.01) {
		r.trip = t.anyOf(countries...)
		r.hotel = t.anyLine()
		r.roams = t.chance(0.5)
		r.tripStart = t.step + (6+t.rng.IntN(8))*stepsPerHour
		// Some are back the same evening.
		r.tripEnd = r.tripStart + 2*r.stepsOnTheWay() + 3*stepsPerHour + t.rng.IntN(5)*StepsPerDay
	}
}

func (r *resident) stepsOnTheWay() int {
	if inEurope(r.home) && inEurope(r.trip) {
		return 2 * stepsPerHour
	}
	return 10 * stepsPerHour
}

// OpenNewExit moves those of the company's VPN who came out in Singapore to an exit that nobody has had.
func (t *Town) OpenNewExit() { t.newExit = true }

// Next lets one step pass.
func (t *Town) Next() {
	if t.step++; t.step%StepsPerDay == 0 {
		t.org.NextDay()
		t.nextDay()
	}
	for _, r := range t.order {
		t.move(r)
	}
	for i := range t.sessions {
		s := &t.sessions[i]
		r := t.residents[s.UserID]
		ip := r.computer
		switch {
		case isOnPhone(s):
			ip = r.phone
		case r.relayed != "" && s.Recent.OSVersion == "10.15.7" && len(s.Recent.ClientVersion) <= len("26.0.1"):
			ip = r.relayed
		}
		// A session that is not used keeps its address.
		if ip != "" && (s.SessionID%3 != 0 || t.chance(0.2)) {
			s.Recent.IP = ip
			t.known[s.SessionID].recent = ip
		}
	}
}

func isOnPhone(s *slackapi.Session) bool {
	isPhones := func(os string) bool { return os == "iOS" || os == "Android" }
	return isPhones(s.Created.OS) || isPhones(s.Recent.OS)
}

// localHour is 6 hours behind in America. Travellers keep their own hours.
func (t *Town) localHour(r *resident) (hour int, isWorkday bool) {
	step := t.step
	if r.home == "US" {
		step += 7*StepsPerDay - 6*stepsPerHour
	}
	return step % StepsPerDay / stepsPerHour, step/StepsPerDay%7 < 5
}

func (t *Town) move(r *resident) {
	hour, isWorkday := t.localHour(r)
	works, host := isWorkday && hour >= 9 && hour < 18, 1+t.step/StepsPerDay
	onTrip := t.step >= r.tripStart && t.step < r.tripEnd
	mobile := Address(Mobile, r.home, 1+r.line%4096, host)
	r.computer = ""
	r.relayed = ""
	r.phone = ""
	if onTrip && (t.step < r.tripStart+r.stepsOnTheWay() || t.step >= r.tripEnd-r.stepsOnTheWay()) || hour < 7 {
		return
	}

	country, direct := r.home, Address(Broadband, r.home, r.line, host)
	inOffice := works && r.atOffice && !onTrip && (hour != 12 || !r.lunchesAtHome)
	switch {
	case onTrip:
		country = r.trip
		direct = Address(Hotel, r.trip, r.hotel, host)
	case inOffice:
		country = r.office
		direct = Address(Office, r.office, 1, 1)
	}
	r.phone = direct
	if onTrip && r.roams || t.chance(0.2) {
		r.phone = mobile
	}
	if !works && !onTrip && (hour != 20 || r.line%3 != 0) {
		return
	}

	// A phone's data comes out in its own country, wherever it is.
	if t.chance(0.002) || onTrip && t.chance(0.02) {
		r.tetheredUntil = t.step + 1 + t.rng.IntN(stepsPerHour)
	}
	if t.step < r.tetheredUntil {
		country = r.home
		direct = mobile
	}
	r.computer = t.through(r, direct, inOffice)
	if r.hasRelay && r.computer == direct && t.chance(0.9) {
		r.relayed = Address(Relay, t.anyOf(country, country, country, "GB"), t.anyLine(), 1)
	}
}

// through returns where a computer comes out, with any VPN.
func (t *Town) through(r *resident, direct string, inOffice bool) string {
	if r.hasOwnVPN && t.step >= r.ownVPNUntil && t.chance(0.05) {
		r.ownVPNUntil = t.step + 1 + t.rng.IntN(3*stepsPerHour)
		r.ownExit = Address(OwnVPN, t.anyOf(countries...), t.anyLine(), 1)
	}
	if t.chance(0.02) {
		r.vpnBack = t.step + 1 + t.rng.IntN(3)
	}
	switch {
	case t.step < r.ownVPNUntil && !inOffice:
		return r.ownExit
	case inOffice, !r.hasVPN, t.step < r.vpnBack:
		return direct
	case t.newExit && r.exit == "SG":
		return Address(NewExit, "JP", 1, 1)
	}
	return Address(CompanyVPN, r.exit, 1, 1)
}

// Sessions returns them as of this step. The slice is reused, and the next step undoes a change to it only where its owner is active.
func (t *Town) Sessions() []slackapi.Session { return t.sessions }

// Users returns the organisation's members.
func (t *Town) Users() []slackapi.User { return t.org.Users() }
