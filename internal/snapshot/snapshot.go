// Package snapshot holds the sessions of one listing, compact and immutable. It
// counts them, and compares two listings.
package snapshot

import (
	"iter"
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/slackapi"
)

// Info says when and how a complete listing was made.
type Info struct {
	// At is when it ended.
	At               time.Time
	Duration         time.Duration
	Pages            int
	TokenFingerprint string
}

// A Snapshot is one complete listing. It never changes.
type Snapshot struct {
	Info
	Totals Totals

	*table
	places *places // nil unless it has been located
}

// Len is the number of sessions.
func (s *Snapshot) Len() int { return len(s.records) }

// SameListing reports whether two snapshots differ at most in their places.
func (s *Snapshot) SameListing(other *Snapshot) bool { return s.table == other.table }

// Devices are the distinct ones, as DeviceNumbers counts them. The first has no fields.
func (s *Snapshot) Devices() []*detect.Profile { return s.devices }

// Session returns the session at a position.
func (s *Snapshot) Session(position int) ListedSession { return ListedSession{s, position} }

// Sessions yields every session, ordered by user, team and session ID.
func (s *Snapshot) Sessions() iter.Seq[ListedSession] {
	return func(yield func(ListedSession) bool) {
		for i := range s.Len() {
			if !yield(ListedSession{s, i}) {
				return
			}
		}
	}
}

// ByUser yields the sessions of one user after another. It uses the slice again for the next.
func (s *Snapshot) ByUser() iter.Seq[[]ListedSession] {
	return func(yield func([]ListedSession) bool) {
		var sessions []ListedSession
		position := 0
		for records := range runs(s.records, byUser) {
			sessions = sessions[:0]
			for range records {
				sessions = append(sessions, ListedSession{s, position})
				position++
			}
			if !yield(sessions) {
				return
			}
		}
	}
}

// OfUser yields one user's sessions.
func (s *Snapshot) OfUser(userID string) iter.Seq[ListedSession] {
	return func(yield func(ListedSession) bool) {
		start, end := s.positionsOf(userID)
		for i := start; i < end; i++ {
			if !yield(ListedSession{s, i}) {
				return
			}
		}
	}
}

// Find returns the session with a key, if there is one.
func (s *Snapshot) Find(key detect.Key) (ListedSession, bool) {
	start, end := s.positionsOf(key.User)
	i, found := slices.BinarySearchFunc(s.records[start:end], key, func(r record, key detect.Key) int { return CompareKeys(s.key(&r), key) })
	return ListedSession{s, start + i}, found
}

// Shows reports whether the snapshot has a session just as Slack gives it now. It
// is false where the ID is missing, or the text needed cleaning.
func (s *Snapshot) Shows(now *slackapi.Session) bool {
	session, found := s.Find(detect.Key{User: now.UserID, Team: now.TeamID, Identity: now.SessionID})
	asSlackGives := func(e detect.Endpoint) slackapi.Device {
		return slackapi.Device{Hardware: e.Hardware, OS: e.OS, OSVersion: e.OSVersion, ClientVersion: e.ClientVersion, IP: e.IP}
	}
	return found && asSlackGives(session.Recent()) == now.Recent && asSlackGives(session.Created()) == now.Created
}

// No person has more sessions than this, and a search through more would be slow.
const mostSessionsSearched = 100

// FindOnAnyTeam is like Find, but also finds a session whose team Slack now gives another ID.
func (s *Snapshot) FindOnAnyTeam(key detect.Key) (ListedSession, bool) {
	if session, found := s.Find(key); found {
		return session, true
	}
	searched := 0
	for session := range s.OfUser(key.User) {
		if session.Key().Identity == key.Identity {
			return session, true
		}
		if searched++; searched == mostSessionsSearched {
			break
		}
	}
	return ListedSession{}, false
}

// Census counts what the snapshot's users have. before is the previous listing,
// or nil. It shows a new spelling of an OS if Slack has changed created too.
// atStrangers has the sessions whose devices appeared at strangers' addresses.
func (s *Snapshot) Census(before *Snapshot, atStrangers Set) *detect.Census {
	census := &detect.Census{}
	for sessions := range s.ByUser() {
		census.NextUser()
		for _, session := range sessions {
			now := session.Device()
			census.Add(s.devices[session.record().created], now, atStrangers.Has(session))
			if before == nil || !now.HasUnknownOS() {
				continue
			}
			if earlier, found := before.Find(session.Key()); found {
				census.AddChange(earlier.Device(), now, atStrangers.Has(session))
			}
		}
	}
	return census
}

// A ListedSession is a handle on one session of a snapshot.
type ListedSession struct {
	in *Snapshot
	// Position is its place in the order of Sessions.
	Position int
}

func (s ListedSession) record() *record { return &s.in.records[s.Position] }

// Key identifies the session.
func (s ListedSession) Key() detect.Key { return s.in.key(s.record()) }

// ID is Slack's session ID, or 0.
func (s ListedSession) ID() uint64 { return s.record().id }

// UserID is the ID of the session's user.
func (s ListedSession) UserID() string { return s.in.users[s.record().user] }

// TeamID is the ID of the session's workspace or organisation.
func (s ListedSession) TeamID() string { return s.in.teams[s.record().team] }

// Device is the device that the session is counted under.
func (s ListedSession) Device() *detect.Profile { return s.in.devices[s.record().current()] }

// DeviceNumbers are the positions of its devices in Devices.
func (s ListedSession) DeviceNumbers() (created, recent uint32) {
	return s.record().created, s.record().recent
}

// Created is where the session was signed in. An endpoint's IP keeps thousands
// of others alive, so clone one that is kept.
func (s ListedSession) Created() detect.Endpoint {
	r := s.record()
	return detect.Endpoint{Profile: s.in.devices[r.created], IP: s.in.ips.at(r.createdIP), Place: s.in.places.of(s.Position, 0)}
}

// Recent is Slack's recent, which has no fields when the session has not changed.
func (s ListedSession) Recent() detect.Endpoint {
	r := s.record()
	return detect.Endpoint{Profile: s.in.devices[r.recent], IP: s.in.ips.at(r.recentIP), Place: s.in.places.of(s.Position, 1)}
}

// Endpoints go from where the session was created to where it is now.
func (s ListedSession) Endpoints() detect.EndpointPair {
	r := s.record()
	endpoints := detect.EndpointPair{Key: s.in.key(r), From: s.Created()}
	endpoints.To = endpoints.From
	if r.recent != 0 || r.recentIP != 0 {
		endpoints.To = s.Recent()
		endpoints.To.Profile = s.Device()
	}
	return endpoints
}
