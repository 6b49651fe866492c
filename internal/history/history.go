// Package history follows findings over time. Its one operation is a pure step
// from a history, what Slack has shown since, the rules and a time, to the next history.
package history

import (
	"iter"
	"sort"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/snapshot"
)

// A History is a snapshot with all that is remembered of the ones before, and
// the incidents of any pages since. It never changes.
type History struct {
	Snapshot *snapshot.Snapshot
	// Judge is what the snapshot was judged by. It is nil for a restored history.
	Judge *detect.Judge
	// Latest is the time of the snapshot, or of the last pages since.
	Latest time.Time
	// NextStepDue is when the first new finding stops being new, or zero. Another
	// step is due then, with or without a listing.
	NextStepDue time.Time

	// at is the snapshot's time, unless a wrong clock put that in the future.
	at time.Time
	// onListed are the findings on the snapshot's sessions, in their order.
	onListed []entry
	// onMissing are the incidents whose session it lacks, in the order of their keys.
	onMissing      []*Incident
	missing        map[uint64]*MissingSession
	formerFamilies map[string][]FormerFamily
	common         map[detect.Trait]Common
	ownAlerts      []OwnAlert
	trails         map[uint64][]Stop
	abroad         map[string][]ForeignAS
	// locate is the step's. It is nil for a restored history.
	locate func(ip string) detect.Place
	// oldFormat is set for a history that was restored from before there were sightings.
	oldFormat bool
}

// An entry is a finding on one of the snapshot's sessions. A policy can put one on
// each of a million sessions, so it repeats nothing that the snapshot has.
type entry struct {
	// incident is nil for a hygiene finding, which has the other fields.
	incident          *Incident
	newsAt            Instant
	position          uint32
	reason            detect.Reason
	severity          detect.Severity
	effectiveSeverity detect.Severity
	role              directory.Role
	byPolicy          bool
	// shown is set on an incident that the snapshot itself shows.
	shown bool
}

// hygiene returns the entry's finding, whose detail is a version of the session's device.
func (e *entry) hygiene(s snapshot.Session) detect.Finding {
	f := detect.Finding{Reason: e.reason, Detail: s.Device().ClientVersion, Severity: e.severity, ByPolicy: e.byPolicy}
	if e.reason == detect.OutdatedOS {
		f.Detail = s.Device().OSVersion
	}
	return f
}

func (h *History) listedAt(s snapshot.Session) listedAt {
	return listedAt{s.Endpoints().To, InstantOf(h.at)}
}

func (h *History) unpack(e *entry) Finding {
	s := h.Snapshot.Session(int(e.position))
	if e.incident != nil {
		return new(h.listedAt(s)).finding(e.incident)
	}
	return Finding{Finding: e.hygiene(s), Evidence: s.Endpoints(), EffectiveSeverity: e.effectiveSeverity, SessionID: s.ID(), NewsAt: e.newsAt.Time(), Role: e.role}
}

// Findings yields every finding, in any state, with or without its session.
func (h *History) Findings() iter.Seq[Finding] {
	return func(yield func(Finding) bool) {
		for i := range h.Len() {
			if !yield(h.Finding(i)) {
				return
			}
		}
	}
}

// Len is the number of findings.
func (h *History) Len() int { return len(h.onListed) + len(h.onMissing) }

// Finding returns the one at a position in the order of Findings.
func (h *History) Finding(i int) Finding {
	if i < len(h.onListed) {
		return h.unpack(&h.onListed[i])
	}
	return new(listedAt).finding(h.onMissing[i-len(h.onListed)])
}

// incidents yields where the history has each incident, for the step that makes it to replace that.
func (h *History) incidents(yield func(place **Incident, session *listedAt) bool) {
	var session listedAt
	for i := range h.onListed {
		if e := &h.onListed[i]; e.incident != nil {
			session = h.listedAt(h.Snapshot.Session(int(e.position)))
			if !yield(&e.incident, &session) {
				return
			}
		}
	}
	for i := range h.onMissing {
		if !yield(&h.onMissing[i], &listedAt{}) {
			return
		}
	}
}

// A Session is one of the snapshot's, with its findings.
type Session struct {
	snapshot.Session
	h       *History
	entries []entry
}

// Sessions yields every session, ordered by user, team and session ID.
func (h *History) Sessions() iter.Seq[Session] {
	return func(yield func(Session) bool) {
		rest := h.onListed
		for s := range h.Snapshot.Sessions() {
			if !yield(Session{s, h, take(&rest, s)}) {
				return
			}
		}
	}
}

// WithFindings finds the findings of one of the snapshot's sessions.
func (h *History) WithFindings(s snapshot.Session) Session {
	rest := h.onListed[sort.Search(len(h.onListed), func(i int) bool { return int(h.onListed[i].position) >= s.Position }):]
	return Session{s, h, take(&rest, s)}
}

// take cuts a session's entries off the front of rest.
func take(rest *[]entry, s snapshot.Session) (taken []entry) {
	n := 0
	for n < len(*rest) && int((*rest)[n].position) == s.Position {
		n++
	}
	taken, *rest = (*rest)[:n], (*rest)[n:]
	return taken
}

// Findings yields the session's open findings.
func (s Session) Findings(yield func(Finding) bool) {
	for i := range s.entries {
		if f := s.h.unpack(&s.entries[i]); f.State == Open && !yield(f) {
			return
		}
	}
}

// Count returns the number of sessions with an open finding, and by reason the
// number of those findings and of the new ones.
func (h *History) Count(now time.Time, newFor time.Duration) (unusual int, all, fresh [detect.ReasonCount]int) {
	last := -1
	for i := range h.onListed {
		f := h.unpack(&h.onListed[i])
		if f.State != Open {
			continue
		}
		if position := int(h.onListed[i].position); position != last {
			unusual, last = unusual+1, position
		}
		all[f.Reason]++
		if f.IsNew(now, newFor) {
			fresh[f.Reason]++
		}
	}
	return unusual, all, fresh
}
