package inventory

import (
	"iter"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/slackapi"
)

// A Listing describes one complete listing.
type Listing struct {
	// At is when it ended.
	At       time.Time
	Duration time.Duration
	Pages    int

	tokenFingerprint string
}

// A Snapshot is one complete listing with its findings. It never changes once
// it is published.
type Snapshot struct {
	Listing
	Totals Totals

	*table
	findings []Finding // in the order of their records
	// restored is set on a snapshot that came from the state file.
	restored bool
}

// A Finding is one reason that a session is unusual.
type Finding struct {
	detect.Finding
	since  int64 // Unix nanoseconds
	record uint32
}

// Since is the end of the listing that the finding was new in. It is zero for
// one of the baseline's, or one that came about with no change to the session.
func (f *Finding) Since() time.Time {
	if f.since == 0 {
		return time.Time{}
	}
	return time.Unix(0, f.since)
}

// newSnapshot judges a table. With a previous snapshot, it also finds out what
// has happened since, and tells record of it by team.
func newSnapshot(listing Listing, t *table, policy *detect.Policy, previous *Snapshot, record func(team string) *Activity) *Snapshot {
	s := &Snapshot{Listing: listing, table: t, findings: t.judge(policy)}
	if previous != nil {
		s.follow(previous, record)
	}
	s.Totals = s.total()
	return s
}

// rejudged returns the snapshot under another policy. No session has changed,
// so no finding is new and nothing is recorded.
func (s *Snapshot) rejudged(policy *detect.Policy) *Snapshot {
	next := newSnapshot(s.Listing, s.table, policy, s, nil)
	next.restored = s.restored
	return next
}

func (t *table) judge(policy *detect.Policy) []Finding {
	var census detect.Census
	var sessions []detect.Session
	for records := range runs(t.records, byUser) {
		sessions = sessions[:0]
		for i := range records {
			sessions = append(sessions, t.session(&records[i]))
		}
		census.AddUser(sessions)
	}

	judge := census.Judge(policy)
	var all []Finding
	var found []detect.Finding
	for i := range t.records {
		r := &t.records[i]
		found = judge.Findings(found[:0], t.users[r.user], t.teams[r.team], t.session(r))
		for _, f := range found {
			all = append(all, Finding{Finding: f, record: uint32(i)})
		}
	}
	return all
}

// Len is the number of sessions.
func (s *Snapshot) Len() int { return len(s.records) }

// Sessions yields every session, ordered by user, team and session ID.
func (s *Snapshot) Sessions() iter.Seq[Session] {
	return func(yield func(Session) bool) {
		for c := s.cursor(); c.valid(); c.advance() {
			if !yield(c.Session) {
				return
			}
		}
	}
}

// A Session is a handle on one session of a snapshot.
type Session struct {
	Findings []Finding

	t *table
	r *record
}

// UserID is the ID of the session's user.
func (s Session) UserID() string { return s.t.users[s.r.user] }

// TeamID is the ID of the session's workspace or organisation.
func (s Session) TeamID() string { return s.t.teams[s.r.team] }

// Device is the device that the session is counted under.
func (s Session) Device() *detect.Profile { return &s.t.devices[s.r.current()] }

// Slack returns the session as Slack listed it, with its text cleaned.
func (s Session) Slack() slackapi.Session {
	device := func(number, ip uint32) slackapi.Device {
		d := &s.t.devices[number]
		return slackapi.Device{Hardware: d.Hardware, OS: d.OS, OSVersion: d.OSVersion, ClientVersion: d.ClientVersion, IP: string(s.t.ip(ip))}
	}
	return slackapi.Session{
		UserID: s.UserID(), TeamID: s.TeamID(), SessionID: s.r.id,
		Created: device(s.r.created, s.r.createdIP), Recent: device(s.r.recent, s.r.recentIP),
	}
}

// A cursor walks a snapshot's records and findings in step.
type cursor struct {
	Session
	at   int
	rest []Finding
}

func (s *Snapshot) cursor() *cursor {
	c := &cursor{Session: Session{t: s.table}, at: -1, rest: s.findings}
	c.advance()
	return c
}

func (c *cursor) valid() bool { return c.at < len(c.t.records) }

func (c *cursor) advance() {
	if c.at++; !c.valid() {
		return
	}
	n := 0
	for n < len(c.rest) && int(c.rest[n].record) == c.at {
		n++
	}
	c.r, c.Findings, c.rest = &c.t.records[c.at], c.rest[:n], c.rest[n:]
}
