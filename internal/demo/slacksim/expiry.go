package slacksim

import (
	"slices"
	"time"

	"slack_session_exporter/slackapi"
)

// So many of the people sign in on a day off, or in the evening.
const onCallChance = 0.03

// Durations say how long a session lasts. Slack has one setting for the
// desktop app and all browsers, and one for the mobile apps. 0 is for ever.
type Durations struct{ Computers, Phones time.Duration }

func (d Durations) of(s session) time.Duration {
	if s.system >= iPhone && s.program == app {
		return d.Phones
	}
	return d.Computers
}

// An Expiring organisation has set a session duration, so its people sign in again each working
// day. It is not safe for concurrent use.
type Expiring struct {
	org       *Org
	durations Durations
	// behind has the difference in time of each user in a branch in the west, by user ID.
	behind map[string]time.Duration
	// lasting are the sessions that never expire.
	lasting []slackapi.Session
	// shifts are the other sessions that have not ended, and those that begin later today.
	shifts []shift
}

type shift struct {
	slackapi.Session
	begins, ends time.Time
}

// WithDurations returns the organisation before its first day.
func (o *Org) WithDurations(d Durations) *Expiring {
	return &Expiring{org: o, durations: d, behind: map[string]time.Duration{}}
}

// MoveWest puts a user into a time zone that is up to 14 hours behind.
func (e *Expiring) MoveWest(userID string, behind time.Duration) { e.behind[userID] = behind }

// BeginDay plans the sign-ins of the day that begins at midnight. On a working day nearly all
// come at 09:00 of their own time, give or take 15 minutes. A few come at any hour of any day.
func (e *Expiring) BeginDay(midnight time.Time, isWorkday bool) {
	o := e.org
	o.NextDay()
	e.shifts = slices.DeleteFunc(e.shifts, func(s shift) bool { return !s.ends.After(midnight) })
	e.lasting = nil
	for _, p := range o.people {
		for _, s := range p.sessions {
			if e.durations.of(s) == 0 {
				e.lasting = append(e.lasting, o.listed(p, s))
			}
		}
		switch {
		case o.chance(onCallChance):
			e.signIn(p, midnight.Add(time.Duration(o.rng.Int64N(int64(24*time.Hour)))))
		case isWorkday && o.chance(0.95):
			e.signIn(p, midnight.Add(e.behind[p.ID]+8*time.Hour+45*time.Minute+time.Duration(o.rng.Int64N(int64(30*time.Minute)))))
		}
	}
}

// signIn gives each device that a person uses a new session, if its sessions expire.
func (e *Expiring) signIn(p *person, at time.Time) {
	for _, s := range p.sessions {
		duration := e.durations.of(s)
		if s.idle || duration == 0 {
			continue
		}
		e.org.lastID++
		session := slackapi.Session{UserID: p.ID, TeamID: e.org.id, SessionID: e.org.lastID, Created: e.org.device(p, s)}
		e.shifts = append(e.shifts, shift{session, at, at.Add(duration)})
	}
}

// Sessions returns a fresh list of those that are active at a time of the current day.
func (e *Expiring) Sessions(now time.Time) []slackapi.Session {
	active := slices.Clone(e.lasting)
	for _, s := range e.shifts {
		if !now.Before(s.begins) && now.Before(s.ends) {
			active = append(active, s.Session)
		}
	}
	return active
}
