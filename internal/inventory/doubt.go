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

// A doubt is the first of the listings in a row that agree and have not been believed.
type doubt struct {
	pending  bool
	sessions int
	ended    time.Time
}

// A candidate is a listing that has not been believed yet.
type candidate struct {
	*snapshot.Snapshot
	mayBeCut bool
}

// isDoubtful takes what is known of the listing's organisation, or nil.
func (c candidate) isDoubtful(known *state.Content) bool {
	if known == nil {
		return c.mayBeCut || c.Len() == 0
	}
	before := known.History.Snapshot
	largest := before.Len()
	for _, size := range recentSizes(known.Sizes, c.At) {
		largest = max(largest, size.Sessions)
	}
	lost := largest - c.Len()
	endedEarly := c.mayBeCut && c.Pages < before.Pages
	lostOverAQuarter := lost >= 10 && 4*lost > largest
	return endedEarly || lostOverAQuarter
}

// agreesWith reports whether a listing is as small as the doubted one, within 5%.
func (d doubt) agreesWith(c candidate) bool {
	difference := max(c.Len()-d.sessions, d.sessions-c.Len())
	return d.pending && 20*difference <= d.sessions
}

// isConfirmedBy reports whether a listing agrees, and began long enough after the doubted
// one ended. Two listings in one short fault of Slack's would agree too.
func (d doubt) isConfirmedBy(c candidate, apart time.Duration) bool {
	began := c.At.Add(-c.Duration)
	return d.agreesWith(c) && began.Sub(d.ended) >= apart
}

func recentSizes(sizes []state.Size, now time.Time) []state.Size {
	return slices.DeleteFunc(slices.Clone(sizes), func(s state.Size) bool { return now.Sub(s.At).Abs() > sizeMemory })
}

// sizesWith adds a listing's size, and drops those that can no longer be the largest.
func sizesWith(sizes []state.Size, s *snapshot.Snapshot) []state.Size {
	larger := slices.DeleteFunc(recentSizes(sizes, s.At), func(size state.Size) bool { return size.Sessions <= s.Len() })
	return append(larger, state.Size{At: s.At, Sessions: s.Len()})
}
