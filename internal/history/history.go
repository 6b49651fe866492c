// Package history follows findings over time. Its one operation is Step, a pure
// function from a history, what Slack has shown since, the rules and a time, to
// the next history. docs/architecture.md defines its words, and follows a theft through it.
package history

import (
	"iter"
	"slices"
	"sort"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/prevalence"
	"slack_session_exporter/internal/snapshot"
	"slack_session_exporter/internal/travel"
)

// A History is a snapshot with all that is remembered of the ones before, and
// the incidents of any pages since. It never changes.
type History struct {
	Snapshot *snapshot.Snapshot
	// Judge is what the snapshot was judged by. It is nil for a restored history.
	Judge *detect.Judge
	Memory
	// BelowMinimum counts the new findings that are below a minimum version. It is nil for a restored history.
	BelowMinimum map[MinimumAlert]int
	// NextStepDue is when the next finding stops being new, or zero. A step must run then, even if there is no listing.
	NextStepDue time.Time

	// at is the snapshot's time, unless a wrong clock put that in the future.
	at time.Time
	// onListed are the findings on the snapshot's sessions, in the order of those.
	onListed []entry
	// onMissing are the incidents of the sessions that the snapshot lacks, in the order of their keys.
	onMissing []*Incident

	// locate is Input.Locate of the step that made the history. It is nil for a restored one.
	locate func(ip string) detect.Place
	// oldFormat is set for a history that was restored from state format 1 or 2.
	oldFormat bool
}

// Memory is what a history remembers beside its snapshot and its findings.
type Memory struct {
	// Latest is the time of the snapshot, or of the last pages since.
	Latest time.Time
	// Missing has the missing sessions by the fingerprints of their keys.
	Missing map[uint64]*MissingSession
	// These two are by user ID.
	FormerFamilies map[string][]FormerFamily
	FormerReleases map[string][]FormerRelease
	Traits         prevalence.Set[detect.Trait]
	// UsualSize is zero while it is too small to judge by. The other two count only the users with such a device.
	UsualSize, UsualWithComputer, UsualWithPhone prevalence.Size
	// Each part of the Picture is from the last listing that had most of its users.
	Picture detect.Picture
	// OwnAlerts are those of the last NewFor.
	OwnAlerts []OwnAlert
	Travel    travel.Memory
}

// An entry is a finding on one of the snapshot's sessions. A policy can put one on
// each of a million sessions, so it repeats nothing that the snapshot has.
type entry struct {
	// incident is nil for a hygiene finding.
	incident *Incident
	// position is the session's in the snapshot.
	position uint32
	reason   detect.Reason
	// stillOffends is set on an incident whose session shows the offence in this snapshot.
	stillOffends bool

	// The rest is only for a hygiene finding.
	newsAt            Instant
	severity          detect.Severity
	effectiveSeverity detect.Severity
	role              directory.Role
	byPolicy          bool
}

// hygiene returns the entry's finding, whose detail is a version of the session's device.
func (e *entry) hygiene(s snapshot.ListedSession) HygieneFinding {
	f := detect.Finding{Reason: e.reason, Detail: s.Device().ClientVersion, Severity: e.severity, ByPolicy: e.byPolicy}
	if e.reason == detect.OutdatedOS {
		f.Detail = s.Device().OSVersion
	}
	return HygieneFinding{Finding: f, NewsAt: e.newsAt.Time(), Role: e.role}
}

func (h *History) findingOf(e *entry) Finding {
	if e.incident != nil {
		return e.incident.AsFinding()
	}
	s := h.Snapshot.Session(int(e.position))
	f := e.hygiene(s)
	return Finding{Finding: f.Finding, NewsAt: f.NewsAt, Role: f.Role, Evidence: s.Endpoints(), EffectiveSeverity: e.effectiveSeverity, SessionID: s.ID()}
}

// Findings yields every finding, in any state, whether its session is listed or missing.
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
		return h.findingOf(&h.onListed[i])
	}
	return h.onMissing[i-len(h.onListed)].AsFinding()
}

// incidents yields each one. Only the step that makes the history may change them.
func (h *History) incidents(yield func(*Incident) bool) {
	for i := range h.onListed {
		if in := h.onListed[i].incident; in != nil && !yield(in) {
			return
		}
	}
	slices.Values(h.onMissing)(yield)
}

// A JudgedSession is one of the snapshot's, with its findings.
type JudgedSession struct {
	snapshot.ListedSession
	h       *History
	entries []entry
}

// Sessions yields every session, ordered by user, team and session ID.
func (h *History) Sessions() iter.Seq[JudgedSession] {
	return func(yield func(JudgedSession) bool) {
		rest := h.onListed
		for s := range h.Snapshot.Sessions() {
			entries := leadingEntries(rest, s)
			rest = rest[len(entries):]
			if !yield(JudgedSession{s, h, entries}) {
				return
			}
		}
	}
}

// WithFindings returns one of the snapshot's sessions with its findings.
func (h *History) WithFindings(s snapshot.ListedSession) JudgedSession {
	first := sort.Search(len(h.onListed), func(i int) bool { return int(h.onListed[i].position) >= s.Position })
	return JudgedSession{s, h, leadingEntries(h.onListed[first:], s)}
}

// leadingEntries returns the entries at the front that are a session's.
func leadingEntries(entries []entry, s snapshot.ListedSession) []entry {
	n := 0
	for n < len(entries) && int(entries[n].position) == s.Position {
		n++
	}
	return entries[:n]
}

// Findings yields the session's open findings.
func (s JudgedSession) Findings(yield func(Finding) bool) {
	for i := range s.entries {
		f := s.h.findingOf(&s.entries[i])
		if f.State == Open && !yield(f) {
			return
		}
	}
}

// Ignored yields the session's findings that an ignore rule covers at a time. The history has no entry for
// such a hygiene finding, so the judge finds it again.
func (s JudgedSession) Ignored(judge *detect.Judge, now time.Time) iter.Seq[Finding] {
	return func(yield func(Finding) bool) {
		var hasEntry [detect.ReasonCount]bool
		for _, e := range s.entries {
			hasEntry[e.reason] = true
			isCleared := e.incident != nil && e.incident.State == Cleared
			if isCleared && e.incident.worst().Verdict == detect.Ignored && !yield(e.incident.AsFinding()) {
				return
			}
		}
		endpoints := s.Endpoints()
		for _, f := range judge.Findings(&endpoints) {
			isIgnored := f.Reason.Spec().Hygiene && !hasEntry[f.Reason] && judge.Ignores(f, "", endpoints, now)
			if isIgnored && !yield(Finding{Finding: f, Evidence: endpoints, EffectiveSeverity: judge.SeverityOr(f.Reason, f.Severity), State: Cleared}) {
				return
			}
		}
	}
}

// Counts are of the open findings on listed sessions.
type Counts struct {
	// Sessions is how many have a finding.
	Sessions int
	// These are by reason.
	Open, New [detect.ReasonCount]int
}

// Count counts the open findings. A finding is new if it was news within newFor of now.
func (h *History) Count(now time.Time, newFor time.Duration) (c Counts) {
	lastPosition := -1
	for i := range h.onListed {
		e := &h.onListed[i]
		f := h.findingOf(e)
		if f.State != Open {
			continue
		}
		if int(e.position) != lastPosition {
			c.Sessions++
			lastPosition = int(e.position)
		}
		c.Open[f.Reason]++
		if f.IsNew(now, newFor) {
			c.New[f.Reason]++
		}
	}
	return c
}
