package history

import (
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/snapshot"
)

// Input is what a step goes by.
type Input struct {
	// Snapshot is a new listing, or the history's own to be judged again.
	Snapshot *snapshot.Snapshot
	// Partial may be set beside the history's own snapshot.
	Partial *PartialListing
	Rules   detect.Rules
	// Locate places the IPs that no snapshot has. Without HasCountries, no travel is found.
	Locate       func(ip string) detect.Place
	HasCountries bool
	// Directory may be nil.
	Directory       *directory.Directory
	Now             time.Time
	NewFor, KeepFor time.Duration
}

// A Report is what happened in one step.
type Report struct {
	// These count sessions by team. One that was only missed is not opened again.
	Appeared, WentMissing map[string]int
	// SignIns are the opened sessions, less those that only have another team.
	SignIns int
	// Found counts the findings that have become new.
	Found map[TeamReason]int
	// Events are the first of what happened to incidents, and MoreEvents counts the rest.
	Events     []Event
	MoreEvents int
}

// A TeamReason is the key of a count of findings.
type TeamReason struct {
	Team   string
	Reason detect.Reason
}

// An Event says that an incident was opened, reopened, renewed, ended or cleared.
type Event struct {
	What, ID string
	Reason   detect.Reason
	Severity detect.Severity
}

const maxEvents = 1000

// A step makes one history from another.
type step struct {
	Input
	Report
	before, next *History
	// isBaseline is set for a first listing, and listed for any later one.
	isBaseline, isNewListing bool
	// judge is that of the next history, and knows what the part shows of Slack's doings.
	judge *detect.Judge
	// onMissing are the incidents whose session has not turned up yet.
	onMissing map[detect.Key][]*Incident
	// fromPart has the incidents of each of the snapshot's sessions that the part has changed.
	fromPart map[int][]*Incident
	families userFamilies
}

// A past is what is remembered of one session.
type past struct {
	// previous is where the listing before had it. It is nil for a new session.
	previous  *detect.Endpoint
	incidents []*Incident
	hygiene   []HygieneFinding
}

func (h *History) pastOf(s snapshot.Session) past {
	p := past{previous: new(s.Endpoints().To)}
	for _, e := range h.WithFindings(s).entries {
		if e.incident != nil {
			p.incidents = append(p.incidents, e.incident)
		} else {
			p.hygiene = append(p.hygiene, HygieneFinding{e.hygiene(s), e.newsAt.Time(), e.role})
		}
	}
	return p
}

// Step returns the history after in. The receiver is nil before the first
// listing, in which nothing is new.
func (h *History) Step(in Input) (*History, Report) {
	st := newStep(h, in)
	if in.Partial != nil {
		st.takePart()
	}
	for c := range snapshot.Compare(st.before.Snapshot, in.Snapshot) {
		switch c.Presence {
		case snapshot.InBoth:
			st.follow(c.After, st.stay(c.Before, c.After))
		case snapshot.OnlyAfter:
			st.follow(c.After, st.arrive(c.After))
		case snapshot.OnlyBefore:
			st.leave(c.Before)
		}
	}
	st.carryOverMissing()
	st.reviewAll()
	st.assignAlerts()
	st.dropClosed()
	return st.next, st.Report
}

func newStep(before *History, in Input) *step {
	in.Now = in.Now.Round(0)
	st := &step{
		Input: in, before: before, isBaseline: before == nil, onMissing: map[detect.Key][]*Incident{},
		Report: Report{Appeared: map[string]int{}, WentMissing: map[string]int{}, Found: map[TeamReason]int{}},
	}
	if st.isBaseline {
		st.before = &History{Snapshot: snapshot.NewBuilder().Finish(snapshot.Info{})}
	}
	st.isNewListing = !st.isBaseline && !in.Snapshot.SameListing(before.Snapshot)
	at := earlier(in.Snapshot.At.Round(0), in.Now)
	st.next = &History{
		Snapshot: in.Snapshot, at: at, Latest: later(at, earlier(st.before.Latest, in.Now)),
		onListed: make([]entry, 0, len(st.before.onListed)*17/16), missing: st.unexpiredMissing(), formerFamilies: st.unexpiredFamilies(),
		trails: st.before.trails, abroad: st.before.abroad, locate: in.Locate,
	}
	if st.followsTravel() || !in.HasCountries {
		st.next.trails, st.next.abroad = st.stillTrails(), st.stillAbroad()
	}
	st.calibrate()
	st.findShared()
	if st.before.oldFormat {
		st.before = st.upgraded()
	}
	for _, incident := range st.before.onMissing {
		st.onMissing[incident.Key] = append(st.onMissing[incident.Key], incident)
	}
	return st
}

// stay returns what is remembered of a session that the listing before had too.
func (st *step) stay(before, now snapshot.Session) past {
	p := st.before.pastOf(before)
	if incidents, changed := st.fromPart[before.Position]; changed {
		p.incidents = incidents
	}
	if before.TeamID() != now.TeamID() {
		st.WentMissing[before.TeamID()]++
		st.Appeared[now.TeamID()]++
	}
	if len(p.incidents) > 0 && !isSameEndpoint(p.previous, new(now.Endpoints().To)) {
		for i, in := range p.incidents {
			p.incidents[i] = in.edit()
			new(st.before.listedAt(before)).stamp(p.incidents[i])
		}
	}
	return p
}

func isSameEndpoint(a, b *detect.Endpoint) bool { return a.IP == b.IP && a.Same(b.Profile) }

// follow gives one of the snapshot's sessions its entries in the next history.
func (st *step) follow(s snapshot.Session, p past) {
	v := newVisit(s, p, st.next.Judge, st.next.at)
	v.mayBeNews = st.isNewListing
	found := st.travel(v.offences(), &v)
	if st.isNewListing && p.previous == nil {
		found = st.newOS(found, &v)
	}
	first := len(st.next.onListed)
	for _, in := range v.record(found) {
		shown := anyOf(found, func(o *offence) bool { return v.belongsTo(o, in) })
		st.next.onListed = append(st.next.onListed, entry{incident: in, reason: in.Reason, position: uint32(s.Position), shown: shown})
	}
	for i := range found {
		if f := &found[i].Finding; f.Reason.Spec().Hygiene && !v.judge.Ignores(f, "", &v.endpoints, st.Now) {
			st.next.onListed = append(st.next.onListed, st.hygieneEntry(f, &v))
		}
	}
	sortEntries(st.next.onListed[first:])
}

// hygieneEntry keeps a finding's age for as long as its detail is the same.
func (st *step) hygieneEntry(f *detect.Finding, v *observation) entry {
	e := entry{reason: f.Reason, severity: f.Severity, byPolicy: f.ByPolicy, position: uint32(v.Position)}
	e.role, e.effectiveSeverity = st.Directory.Member(v.endpoints.User).Role, v.judge.EffectiveSeverity(*f, false, false)
	for _, earlier := range v.hygiene {
		if earlier.Reason == f.Reason && earlier.Detail == f.Detail {
			e.newsAt = min(InstantOf(earlier.NewsAt), InstantOf(st.Now))
			e.role = st.roleOf(v.endpoints.User, earlier.Role, isRecent(earlier.NewsAt, st.Now, st.NewFor))
			st.noteEndOfNew(e.newsAt)
			return e
		}
	}
	if v.mayBeNews && v.hasOtherDevice() {
		e.newsAt = v.at
		st.noteEndOfNew(e.newsAt)
		st.Found[TeamReason{v.endpoints.Team, f.Reason}]++
	}
	return e
}

// noteEndOfNew takes the Since of an open finding.
func (st *step) noteEndOfNew(since Instant) {
	end := since.Time().Add(st.NewFor)
	if isRecent(since.Time(), st.Now, st.NewFor) && (st.next.NextStepDue.IsZero() || end.Before(st.next.NextStepDue)) {
		st.next.NextStepDue = end
	}
}
