package inventory

import (
	"errors"
	"slices"
	"time"

	"slack_session_exporter/internal/snapshot"
	"slack_session_exporter/internal/state"
)

var errUnconfirmed = errors.New("the listing is not confirmed")

// A loss is measured from the largest listing within this time, so that small losses add up.
const sizeMemory = time.Hour

// A candidate is a listing that has not been believed yet.
type candidate struct {
	*snapshot.Snapshot
	mayBeCut bool
}

// isDoubtful reports whether the listing may lack sessions, compared with the recent listings of its organisation.
func (c candidate) isDoubtful(known *state.Content) bool {
	before := known.History.Snapshot
	largest := before.Len()
	for _, size := range recentSizes(known.Sizes, c.At) {
		largest = max(largest, size.Sessions)
	}
	return c.fallsShortOf(largest, before.Pages)
}

// fallsShortOf reports whether the listing is suspiciously small
// beside an earlier one with this many sessions and pages.
func (c candidate) fallsShortOf(sessions, pages int) bool {
	lost := sessions - c.Len()
	endedEarly := c.mayBeCut && c.Pages < pages
	lostOverAQuarter := lost >= 10 && 4*lost > sessions
	return endedEarly || lostOverAQuarter
}

// A verdict is the result of comparing a listing with the doubtful ones before it.
type verdict struct {
	// confirmed is the doubtful listing that this one confirms, or nil.
	confirmed *state.Doubt
	// doubts are those that a later listing may confirm, if this one is held back.
	doubts []state.Doubt
}

// compareWithDoubts finds the doubtful listings that this one confirms or leaves open. It compares which
// sessions are missing and not how many there are, since people sign in again after a mass sign-out.
func (c candidate) compareWithDoubts(known *state.Content, ttl time.Duration) (v verdict) {
	believed := known.History.Snapshot
	lacks := believed.LackedBy(c.Snapshot)
	agreesWithOne := false
	for _, d := range known.Doubts {
		if c.refutes(d, believed, lacks) {
			continue
		}
		// A listing that is empty for a moment does not refute the earlier doubts, so those stay.
		v.doubts = append(v.doubts, d)
		// A fall may go on, but an empty or a cut listing must not confirm it.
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
// believed is the last published listing, and lacks has those of its sessions that c lacks.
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
	// A doubt with a time in the future could never be confirmed.
	return 20*back > lacked || d.At.After(c.At)
}

// isAsLargeAs reports whether the listing has this many sessions,
// within 5%. That is the only check possible for a first listing.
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
