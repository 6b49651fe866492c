package inventory

import (
	"errors"

	"slack_session_exporter/internal/snapshot"
)

var errUnconfirmed = errors.New("the listing is not confirmed")

// A doubt is the size of the last listing, while that has not been believed.
type doubt struct {
	pending  bool
	sessions int
}

// A candidate is a listing that has not been believed yet.
type candidate struct {
	*snapshot.Snapshot
	mayBeCut bool
}

// isDoubtful takes the snapshot to go by, or nil if there is none.
func (c candidate) isDoubtful(before *snapshot.Snapshot) bool {
	if before == nil {
		return c.mayBeCut || c.Len() == 0
	}
	lost := before.Len() - c.Len()
	return c.mayBeCut && c.Pages < before.Pages || lost >= 10 && 4*lost > before.Len()
}

// isConfirmedBy reports whether a listing is as small as the doubted one, within 5%.
func (d doubt) isConfirmedBy(c candidate) bool {
	return d.pending && 20*max(c.Len()-d.sessions, d.sessions-c.Len()) <= d.sessions
}
