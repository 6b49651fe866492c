package slacksim

import (
	"slices"

	"slack_session_exporter/slackapi"
)

// An Oddity is a kind of session that a security team would want to hear of.
// Its value is the reason that the exporter should give.
type Oddity string

// The last two are findings only under a policy that wants iOS 17 and does not allow Tizen.
const (
	RareOS             Oddity = "rare_os"
	OutdatedClient     Oddity = "outdated_client"
	UnrecognizedClient Oddity = "unrecognized_client"
	OSChanged          Oddity = "os_changed"
	ClientDowngraded   Oddity = "client_downgraded"
	OutdatedOS         Oddity = "outdated_os"
	DisallowedOS       Oddity = "disallowed_os"
)

// Oddities are those that need no policy.
var Oddities = []Oddity{RareOS, OutdatedClient, UnrecognizedClient, OSChanged, ClientDowngraded}

// Plant gives an odd session to the organisation's nth user. User 0 starts out
// as its owner.
func (o *Org) Plant(odd Oddity, user int) slackapi.Session {
	device := func(sys system, prog program, daysOld int) slackapi.Device {
		d := setup{system: sys, program: prog, programDay: o.day - daysOld, systemDay: o.day, respelled: o.day >= respellingDay}.device()
		d.IP = o.address()
		return d
	}
	o.lastID++
	s := slackapi.Session{UserID: o.people[user%len(o.people)].ID, TeamID: o.id, SessionID: o.lastID}
	switch odd {
	case RareOS:
		s.Created = device(linux, firefox, 0)
		s.Created.OS = [...]string{"FreeBSD", "OpenBSD", "NetBSD", "Haiku"}[user%4]
	case OutdatedClient:
		s.Created = device(windows, app, 1000)
	case UnrecognizedClient:
		s.Created = device(windows, app, 0)
		s.Created.ClientVersion = [...]string{"4.99.0", "python-requests/2.32"}[user%2]
	case OSChanged:
		s.Created, s.Recent = device(mac, chrome, 0), device(windows, chrome, 0)
	case ClientDowngraded:
		s.Created, s.Recent = device(mac, app, 0), device(mac, app, 130)
	case OutdatedOS:
		s.Created = device(iPhone, app, 0)
		s.Created.OSVersion = "12.5.7"
	case DisallowedOS:
		s.Created = device(linux, chrome, 0)
		s.Created.OS = "Tizen"
	}
	o.planted = append(o.planted, s)
	return s
}

// End signs a planted session out.
func (o *Org) End(planted slackapi.Session) {
	o.planted = slices.DeleteFunc(o.planted, func(s slackapi.Session) bool { return s == planted })
}
