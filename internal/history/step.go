package history

import (
	"maps"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/listing"
	"slack_session_exporter/internal/snapshot"
)

// Input is what a step goes by.
type Input struct {
	// Snapshot is a new listing, or the history's own to be judged again.
	Snapshot *snapshot.Snapshot
	Judge    *detect.Judge
	// Locate places the IPs of evidence that the snapshot no longer has.
	Locate func(ip string) detect.Place
	// Directory may be nil.
	Directory       *directory.Directory
	Now             time.Time
	NewFor, KeepFor time.Duration
}

// A Report is what happened in one step.
type Report struct {
	// These count sessions by team. One that was only missed is not opened again.
	Opened, Closed map[string]int
	// Found counts the new findings.
	Found map[TeamReason]int
	// Events are the first of the incidents that opened, ended or were cleared,
	// and MoreEvents counts the rest.
	Events     []Finding
	MoreEvents int
}

// A TeamReason is the key of a count of findings.
type TeamReason struct {
	Team   string
	Reason detect.Reason
}

const maxEvents = 1000

// A step makes one history from another.
type step struct {
	Input
	Report
	before, next *History
	// baseline is set for a first listing, and listed for any later one.
	baseline, listed bool
	// at is when the snapshot's sessions were seen.
	at time.Time
	// absent are the incidents of before whose session has not turned up yet.
	absent   map[detect.Key][]*Finding
	families userFamilies
	closed   int

	// These are reused from one session to the next.
	shown, stepped []detect.Finding
	earlier, kept  []Finding
}

// Step returns the history after in. The receiver is nil before the first
// listing, in which nothing is new.
func (h *History) Step(in Input) (*History, Report) {
	in.Now = in.Now.Round(0)
	st := &step{
		Input: in, before: h, baseline: h == nil, at: earlier(in.Snapshot.At.Round(0), in.Now),
		Report: Report{Opened: map[string]int{}, Closed: map[string]int{}, Found: map[TeamReason]int{}},
		absent: map[detect.Key][]*Finding{},
	}
	if st.baseline {
		st.before = &History{Snapshot: snapshot.NewBuilder().Finish(listing.Info{})}
	}
	st.listed = !st.baseline && !in.Snapshot.SameListing(h.Snapshot)
	st.next = &History{Snapshot: in.Snapshot, live: make([]entry, 0, len(st.before.live)*17/16), gone: st.stillGone(), lapsed: st.stillLapsed()}
	for _, f := range st.before.absent {
		st.absent[f.Evidence.Key] = append(st.absent[f.Evidence.Key], f)
	}

	rest := st.before.live
	for c := range snapshot.Compare(st.before.Snapshot, in.Snapshot) {
		st.earlier = st.earlier[:0]
		if c.Fate != snapshot.Opened {
			entries := take(&rest, c.Before)
			for i := range entries {
				st.remember(st.before.unpack(&entries[i]))
			}
		}
		switch c.Fate {
		case snapshot.Kept:
			previous := c.Before.Endpoints().To
			st.follow(c.After, &previous)
		case snapshot.Opened:
			st.follow(c.After, st.arrive(c.After))
		case snapshot.Closed:
			st.leave(c.Before)
		}
	}
	for incidents := range maps.Values(st.absent) {
		for _, f := range incidents {
			st.stayAbsent(*f)
		}
	}
	st.forget()
	st.rate()
	return st.next, st.Report
}

func (st *step) remember(f Finding) {
	f.notAfter(st.Now)
	st.earlier = append(st.earlier, f)
}

func (st *step) event(f *Finding) {
	if len(st.Events) < maxEvents {
		st.Events = append(st.Events, *f.kept())
	} else {
		st.MoreEvents++
	}
}

func (st *step) close(f *Finding, state State) {
	f.State, f.Closed = state, st.Now
	st.event(f)
}

// hasRunOut is true of a new_os_for_user that is no longer new, which is all that it says.
func (st *step) hasRunOut(f *Finding) bool {
	return f.Reason.Spec().Expires && !st.Now.Before(f.Since.Add(st.NewFor))
}
