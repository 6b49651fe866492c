package inventory

import (
	"errors"
	"slices"
	"time"

	"slack_session_exporter/internal/snapshot"
	"slack_session_exporter/internal/state"
)

var errUnconfirmed = errors.New("the listing is not confirmed")

// Loss is measured from the largest listing of this long, so that small losses add up.
const sizeMemory = time.Hour

// A candidate is a listing that has not been believed yet.
type candidate struct {
	*snapshot.Snapshot
	mayBeCut bool
}

// isDoubtful takes what is known of the listing's organisation.
func (c candidate) isDoubtful(known *state.Content) bool {
	before := known.History.Snapshot
	largest := before.Len()
	for _, size := range recentSizes(known.Sizes, c.At) {
		largest = max(largest, size.Sessions)
	}
	return c.fallsShortOf(largest, before.Pages)
}

// fallsShortOf takes the size of an earlier listing.
func (c candidate) fallsShortOf(sessions, pages int) bool {
	lost := sessions - c.Len()
	endedEarly := c.mayBeCut && c.Pages < pages
	lostOverAQuarter := lost >= 10 && 4*lost > sessions
	return endedEarly || lostOverAQuarter
}

// A verdict is what a listing and the doubtful ones before it say of each other.
type verdict struct {
	// confirmed is the doubtful listing that this one confirms, or nil.
	confirmed *state.Doubt
	// doubts are those that a later listing may confirm, if this one is held back.
	doubts []state.Doubt
}

// weigh goes by who is missing, and not by how many there are: after a mass sign-out, people sign in again.
func (c candidate) compareWithDoubts(known *state.Content, ttl time.Duration) (v verdict) {
	believed := known.History.Snapshot
	lacks := believed.LackedBy(c.Snapshot)
	agreesWithOne := false
	for _, d := range known.Doubts {
		if c.refutes(d, believed, lacks) {
			continue
		}
		// A blip says nothing against the doubts before it, so those stay.
		v.doubts = append(v.doubts, d)
		// A fall may go on, but a blip or a cut must not pass for that.
		isSuddenlyEmpty := c.Len() == 0 && d.Sessions > 0
		isCut := c.mayBeCut && c.fallsShortOf(d.Sessions, d.Pages)
		if isSuddenlyEmpty || isCut {
			continue
		}
		agreesWithOne = true
		// Two listings in one short fault of Slack's would agree too.
		if began := c.At.Add(-c.Duration); began.Sub(d.At) >= ttl {
			v.confirmed = &d
		}
	}
	if !agreesWithOne {
		v.doubts = append(v.doubts, state.Doubt{At: c.At, Sessions: c.Len(), Pages: c.Pages, Lacks: lacks})
	}
	return v
}

// refutes reports whether over 5% of the sessions that a doubtful listing lacked are back.
// It takes the last listing that was believed, and those of its sessions that this one lacks.
func (c candidate) refutes(d state.Doubt, believed *snapshot.Snapshot, lacks snapshot.Set) bool {
	lacked, back := 0, 0
	for s := range believed.Sessions() {
		if d.Lacks.Has(s) {
			lacked++
			if !lacks.Has(s) {
				back++
			}
		}
	}
	// The first pages of a large organisation are under 5% of it, but they show that it is still there.
	if c.mayBeCut {
		lacked = min(lacked, c.Len())
	}
	// A doubt from under a clock that ran ahead could never be confirmed.
	return 20*back > lacked || d.At.After(c.At)
}

// isAsLargeAs is for a first listing, which has no earlier one to lack sessions of. It allows for 5%.
func (c candidate) isAsLargeAs(sessions int) bool {
	return 20*max(c.Len()-sessions, sessions-c.Len()) <= sessions
}

func recentSizes(sizes []state.Size, now time.Time) []state.Size {
	return slices.DeleteFunc(slices.Clone(sizes), func(s state.Size) bool { return now.Sub(s.At).Abs() > sizeMemory })
}

// sizesWith adds a listing's size, and drops those that can no longer be the largest.
func sizesWith(sizes []state.Size, s *snapshot.Snapshot) []state.Size {
	larger := slices.DeleteFunc(recentSizes(sizes, s.At), func(size state.Size) bool { return size.Sessions <= s.Len() })
	return append(larger, state.Size{At: s.At, Sessions: s.Len()})
}
