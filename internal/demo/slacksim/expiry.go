package slacksim

import (
	"slices"
	"time"

	"slack_session_exporter/slackapi"
)

// So many of the people sign in on a day off, or in the evening.
const onCallChance = 0.03

// An Expiring organisation has set a session length, so its people sign in again each working
// day. It is not safe for concurrent use.
type Expiring struct {
	org    *Org
	length time.Duration
	// shifts are the sessions that have not ended, and those that begin later today.
	shifts []shift
}

type shift struct {
	slackapi.Session
	begins time.Time
}

// WithSessionLength returns the organisation with nobody signed in yet.
func (o *Org) WithSessionLength(length time.Duration) *Expiring {
	return &Expiring{org: o, length: length}
}

// BeginDay plans the sign-ins of the day that begins at midnight. On a working day nearly all
// come at 09:00, give or take 15 minutes. A few come at any hour of any day.
func (e *Expiring) BeginDay(midnight time.Time, isWorkday bool) {
	o := e.org
	o.NextDay()
	e.shifts = slices.DeleteFunc(e.shifts, func(s shift) bool { return midnight.Sub(s.begins) >= e.length })
	for _, p := range o.people {
		switch {
		case o.chance(onCallChance):
			e.signIn(p, midnight.Add(time.Duration(o.rng.Int64N(int64(24*time.Hour)))))
		case isWorkday && o.chance(0.95):
			e.signIn(p, midnight.Add(8*time.Hour+45*time.Minute+time.Duration(o.rng.Int64N(int64(30*time.Minute)))))
		}
	}
}

// signIn gives each device that a person uses a new session.
func (e *Expiring) signIn(p *person, at time.Time) {
	for _, s := range p.sessions {
		if s.idle {
			continue
		}
		e.org.lastID++
		e.shifts = append(e.shifts, shift{slackapi.Session{UserID: p.ID, TeamID: e.org.id, SessionID: e.org.lastID, Created: e.org.device(p, s)}, at})
	}
}

// Sessions returns a fresh list of those that are active at a time of the current day.
func (e *Expiring) Sessions(now time.Time) (active []slackapi.Session) {
	for _, s := range e.shifts {
		if age := now.Sub(s.begins); age >= 0 && age < e.length {
			active = append(active, s.Session)
		}
	}
	return active
}
