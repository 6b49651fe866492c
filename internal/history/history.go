// Package history follows findings over time. Its one operation is a pure step
// from a history, a snapshot with its judge, and a time, to the next history.
package history

import (
	"iter"
	"sort"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/snapshot"
)

// A History is a snapshot with all that is remembered of the ones before. It
// never changes.
type History struct {
	Snapshot *snapshot.Snapshot
	// Changes is when the first new finding stops being new, or zero. Another
	// step is due then, with or without a listing.
	Changes time.Time

	// live are the findings on the snapshot's sessions, in their order.
	live []entry
	// absent are the incidents whose session it lacks. Those still open have
	// been missed by one listing.
	absent []*Finding
	gone   map[uint64]*Gone
	lapsed map[string][]Lapse
}

// An entry is a finding at rest. A policy or a forged client can put one on
// each of a million sessions, so it repeats nothing that the snapshot has.
type entry struct {
	detect.Finding
	since, firstSeen int64 // Unix nanoseconds
	position         uint32
	rated            detect.Severity
	role             directory.Role
	// full has it all instead, unless it is open and its evidence is as listed.
	full *Finding
}

func pack(f *Finding, s snapshot.Session, listed *detect.Session) entry {
	e := entry{position: uint32(s.Position)}
	if f.State != Open || !sameSighting(&f.Evidence.From, &listed.From) || !sameSighting(&f.Evidence.To, &listed.To) {
		e.full = f.kept()
		return e
	}
	e.Finding, e.firstSeen, e.rated, e.role = f.Finding, f.FirstSeen.UnixNano(), f.Rated, f.Role
	if !f.Since.IsZero() {
		e.since = f.Since.UnixNano()
	}
	return e
}

func sameSighting(a, b *detect.Endpoint) bool {
	return a.IP == b.IP && (a.Profile == b.Profile || a.Device() == b.Device())
}

func (h *History) unpack(e *entry) Finding {
	if e.full != nil {
		return *e.full
	}
	s := h.Snapshot.Session(int(e.position))
	f := Finding{
		Finding: e.Finding, Evidence: s.Endpoints(), SessionID: s.ID(), AsListed: true, Rated: e.rated, Role: e.role,
		FirstSeen: time.Unix(0, e.firstSeen), LastSeen: h.Snapshot.At, Listed: h.Snapshot.At,
	}
	if e.since != 0 {
		f.Since = time.Unix(0, e.since)
	}
	return f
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
func (h *History) Len() int { return len(h.live) + len(h.absent) }

// Finding returns the one at a position in the order of Findings.
func (h *History) Finding(i int) Finding {
	if i < len(h.live) {
		return h.unpack(&h.live[i])
	}
	return *h.absent[i-len(h.live)]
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
		rest := h.live
		for s := range h.Snapshot.Sessions() {
			if !yield(Session{s, h, take(&rest, s)}) {
				return
			}
		}
	}
}

// WithFindings finds the findings of one of the snapshot's sessions.
func (h *History) WithFindings(s snapshot.Session) Session {
	rest := h.live[sort.Search(len(h.live), func(i int) bool { return int(h.live[i].position) >= s.Position }):]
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
	for i := range h.live {
		f := h.unpack(&h.live[i])
		if f.State != Open {
			continue
		}
		if position := int(h.live[i].position); position != last {
			unusual, last = unusual+1, position
		}
		all[f.Reason]++
		if f.IsNew(now, newFor) {
			fresh[f.Reason]++
		}
	}
	return unusual, all, fresh
}
