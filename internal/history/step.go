package history

import (
	"cmp"
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/prevalence"
	"slack_session_exporter/internal/snapshot"
)

// Input is everything that a step depends on.
type Input struct {
	// Snapshot is a new listing, or the history's own to be judged again.
	Snapshot *snapshot.Snapshot
	// LackedBefore is set if the new listing confirms a doubtful one. It has the history's
	// sessions that the doubtful listing lacked, which therefore count as missing twice.
	LackedBefore snapshot.Set
	// Partial may be set beside the history's own snapshot.
	Partial *PartialListing
	Rules   detect.Rules
	// Locate places the IPs that no snapshot has. Without HasCountries, no travel is found.
	Locate       func(ip string) detect.Place
	HasCountries bool
	// Generation numbers the step, and LastWritten is the last generation whose events are
	// written. An incident that has changed since then is kept, however long it has been closed.
	Generation, LastWritten int
	// Directory may be nil.
	Directory       *directory.Directory
	Now             time.Time
	NewFor, KeepFor time.Duration
}

// A step makes one history from another.
type step struct {
	Input
	Report
	before, next *History
	// isBaseline is set for a first listing, and isNewListing for any later complete one.
	isBaseline, isNewListing bool
	// judge is that of the next history, and also knows what a partial listing shows of the fleet.
	judge *detect.Judge
	// listing describes the snapshot for the records of package prevalence.
	listing prevalence.Listing
	// onMissing has the incidents of each session that the step has not found in the snapshot.
	onMissing map[detect.Key][]*Incident
	// fromPartial has the incidents of each listed session that a partial listing has changed, by position.
	fromPartial map[int][]*Incident
	families    *userFamilies
	known       knownReleases
	habits      map[detect.Trait]detect.Spread
}

// Step returns the history after in. The receiver is nil before the first
// listing, in which nothing is new.
func (h *History) Step(in Input) (*History, Report) {
	st := newStep(h, in)
	st.takeCensus()
	st.startTravel()
	if st.before.oldFormat {
		st.before = st.upgraded()
	}
	for _, incident := range st.before.onMissing {
		st.onMissing[incident.Key] = append(st.onMissing[incident.Key], incident)
	}

	if in.Partial != nil {
		st.observePartial()
	}
	for pair := range snapshot.Compare(st.before.Snapshot, in.Snapshot) {
		switch pair.Presence {
		case snapshot.InBoth:
			st.observe(pair.After, st.noteStayed(pair.Before, pair.After))
		case snapshot.OnlyAfter:
			st.observe(pair.After, st.noteAppeared(pair.After))
		case snapshot.OnlyBefore:
			st.noteMissing(pair.Before)
		}
	}
	st.carryOverMissing()

	st.reviewAll()
	st.next.Traits.LimitWaiting(maxWaitingTraits, detect.Trait.Compare)
	st.assignAlerts()
	st.countBelowMinimum()
	st.dropClosed()
	for in := range st.next.incidents {
		for i := range in.Sightings {
			in.Sightings[i].inStep = stepMarks{}
		}
	}
	return st.next, st.Report
}

// newStep starts the next history with what has not expired of the one before.
func newStep(before *History, in Input) *step {
	in.Now = in.Now.Round(0)
	st := &step{Input: in, Report: newReport(), before: before, onMissing: map[detect.Key][]*Incident{}}
	st.known.oldest = map[productKey]OutdatedRelease{}
	if before == nil {
		st.isBaseline = true
		st.before = &History{Snapshot: snapshot.NewBuilder().Finish(snapshot.Info{})}
	} else {
		st.isNewListing = !in.Snapshot.SameListing(before.Snapshot)
	}

	at := earlier(in.Snapshot.At.Round(0), in.Now)
	// With a little room for more, a million entries need not be copied as they grow.
	expectedEntries := len(st.before.onListed) * 17 / 16
	st.next = &History{
		Snapshot: in.Snapshot,
		at:       at,
		onListed: make([]entry, 0, expectedEntries),
		locate:   in.Locate,
		Memory: Memory{
			Latest:         later(at, earlier(st.before.Latest, in.Now)),
			Missing:        st.unexpiredMissing(),
			OwnAlerts:      st.recentOwnAlerts(),
			FormerFamilies: unexpired(st.before.FormerFamilies, func(f FormerFamily) bool { return st.age(f.LastSeen) >= familyMemory }),
			FormerReleases: unexpired(st.before.FormerReleases, func(f FormerRelease) bool { return st.age(f.LastSeen) >= st.KeepFor }),
		},
	}
	return st
}

// unexpired returns a new map with what has not expired of each user's list. Two histories share each list that has not changed.
func unexpired[T any](byUser map[string][]T, hasExpired func(T) bool) map[string][]T {
	next := make(map[string][]T, len(byUser))
	for user, list := range byUser {
		if slices.ContainsFunc(list, hasExpired) {
			list = slices.DeleteFunc(slices.Clone(list), hasExpired)
		}
		if len(list) > 0 {
			next[user] = list
		}
	}
	return next
}

// noteStayed returns the past of a session that the previous listing had too, and counts a change of its team.
func (st *step) noteStayed(before, now snapshot.ListedSession) past {
	p := st.before.pastOf(before)
	if incidents, changed := st.fromPartial[before.Position]; changed {
		p.incidents = incidents
	}
	if before.TeamID() != now.TeamID() {
		st.WentMissing[before.TeamID()]++
		st.Appeared[now.TeamID()]++
	}
	return p
}

// observe gives one of the snapshot's sessions its entries in the next history.
func (st *step) observe(s snapshot.ListedSession, p past) {
	ob := newObservation(s, p, st.next.Judge, st.next.at)
	ob.mayBeNews = st.isNewListing
	found := append(ob.offences(), st.travel(&ob)...)
	if st.isNewListing && p.previous == nil {
		found = append(found, st.newOS(&ob, found)...)
	}

	var entries []entry
	incidents := ob.record(found)
	for _, in := range incidents {
		stillOffends := slices.ContainsFunc(found, func(o offence) bool { return ob.incidentFor(o, incidents) == in })
		entries = append(entries, entry{incident: in, reason: in.Reason, position: uint32(s.Position), stillOffends: stillOffends})
	}
	entries = append(entries, st.observeHygiene(&ob, found)...)
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(a.reason, b.reason) })
	st.next.onListed = append(st.next.onListed, entries...)
}

// noteEndOfNew schedules a step for when a finding stops being new.
func (st *step) noteEndOfNew(newsAt Instant) {
	if !st.isRecent(newsAt) {
		return
	}
	end := newsAt.Time().Add(st.NewFor)
	if st.next.NextStepDue.IsZero() || end.Before(st.next.NextStepDue) {
		st.next.NextStepDue = end
	}
}
