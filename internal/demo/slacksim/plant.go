package slacksim

import (
	"fmt"
	"slices"

	"slack_session_exporter/slackapi"
)

// An Oddity is a kind of session that a security team would want to hear of.
// Its value is the reason that the exporter should give.
type Oddity string

// OutdatedOS and the two after it are findings only under OddPolicy. ImpossibleTravel
// needs the simulated database, and is found once the owner has taken a turn.
const (
	RareOS             Oddity = "rare_os"
	OutdatedClient     Oddity = "outdated_client"
	UnrecognizedClient Oddity = "unrecognized_client"
	OSChanged          Oddity = "os_changed"
	ClientDowngraded   Oddity = "client_downgraded"
	ClientChanged      Oddity = "client_changed"
	NewOSForUser       Oddity = "new_os_for_user"
	OutdatedOS         Oddity = "outdated_os"
	DisallowedOS       Oddity = "disallowed_os"
	DisallowedNetwork  Oddity = "disallowed_network"
	ImpossibleTravel   Oddity = "impossible_travel"
)

// OddPolicy is a policy that only planted sessions break.
const OddPolicy = `allowed_os: [macos, windows, linux, chromeos, ios, android]
minimum_os_version: {ios: 13}
disallowed_networks: ["2001:db8:0:bad::/112"]
`

// Oddities are those that need no policy.
var Oddities = []Oddity{RareOS, OutdatedClient, UnrecognizedClient, OSChanged, ClientDowngraded, ClientChanged, NewOSForUser}

// Plant gives an odd session to the organisation's nth user. User 0 starts out
// as its owner.
func (o *Org) Plant(odd Oddity, user int) slackapi.Session {
	device := func(sys system, prog program, daysOld int) slackapi.Device {
		d := setup{system: sys, program: prog, programDay: o.day - daysOld, systemDay: o.day, respelled: o.day >= respellingDay}.device()
		d.IP = o.address()
		return d
	}
	o.lastID++
	p := o.people[user%len(o.people)]
	s := slackapi.Session{UserID: p.ID, TeamID: o.id, SessionID: o.lastID}
	switch odd {
	case RareOS:
		s.Created = device(linux, firefox, 0)
		s.Created.OS = [...]string{"FreeBSD", "OpenBSD", "NetBSD", "Haiku"}[user%4]
	case OutdatedClient:
		s.Created = device(p.computer, app, 1000)
	case UnrecognizedClient:
		s.Created = device(p.computer, app, 0)
		s.Created.ClientVersion = [...]string{"4.99.0", "python-requests/2.32"}[user%2]
	case OSChanged:
		s.Created = device(mac, chrome, 0)
		s.Recent = device(windows, chrome, 0)
	case ClientDowngraded:
		s.Created = device(p.computer, app, 0)
		s.Recent = device(p.computer, app, 130)
	case ClientChanged:
		s.Created = device(p.computer, app, 0)
		s.Recent = device(p.computer, chrome, 0)
	case NewOSForUser:
		s.Created = device(mac, app, 0)
		if p.computer == mac {
			s.Created = device(windows, app, 0)
		}
	case OutdatedOS:
		s.Created = device(iPhone, app, 0)
		s.Created.OSVersion = "12.5.7"
	case DisallowedOS:
		s.Created = device(linux, chrome, 0)
		s.Created.OS = "Tizen"
	case DisallowedNetwork:
		s.Created = device(p.computer, chrome, 0)
		s.Created.IP = "2001:db8:0:bad::1"
	case ImpossibleTravel:
		s.Created = device(p.computer, chrome, 0)
		s.Recent = s.Created
		s.Created.IP = fmt.Sprintf("2001:db8:0:%x::8", user)
		s.Recent.IP = fmt.Sprintf("3fff:0:%x::66", user)
	}
	for s.Recent.IP == s.Created.IP {
		s.Recent.IP = o.address()
	}
	o.planted = append(o.planted, s)
	return s
}

// TakeTurn passes a stolen session from its thief to its owner, or back.
func (o *Org) TakeTurn(stolen slackapi.Session) {
	for i, s := range o.planted {
		switch {
		case s == stolen:
			o.planted[i].Recent = stolen.Created
		case s.SessionID == stolen.SessionID:
			o.planted[i] = stolen
		}
	}
}

// End signs a planted session out.
func (o *Org) End(planted slackapi.Session) {
	o.planted = slices.DeleteFunc(o.planted, func(s slackapi.Session) bool { return s.SessionID == planted.SessionID })
}
