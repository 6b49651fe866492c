package inventory

import (
	"context"
	"time"

	"github.com/go-kit/log/level"

	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/snapshot"
	"slack_session_exporter/internal/state"
	"slack_session_exporter/slackapi"
)

func (inv *Inventory) listSessions(ctx context.Context, progress *progress) error {
	inv.reload(false)
	c, err := inv.list(ctx, progress)
	if err != nil {
		return err
	}
	known := inv.knownOf(c.Snapshot)
	switch {
	case inv.cfg.SkipConfirmation:
		inv.accept(c.Snapshot, nil)
		return nil
	case known == nil:
		return inv.handleFirst(ctx, progress, c)
	}
	return inv.handleLater(c, known)
}

// handleFirst publishes a first listing, or repeats it at once if it
// is doubtful. With nothing to serve, waiting would gain nothing.
func (inv *Inventory) handleFirst(ctx context.Context, progress *progress, c candidate) error {
	doubted := inv.doubtedFirst
	isDoubtful := c.mayBeCut || c.Len() == 0
	if !isDoubtful || doubted != nil && c.isAsLargeAs(*doubted) {
		inv.accept(c.Snapshot, nil)
		return nil
	}
	inv.doubtedFirst = new(c.Len())
	if doubted != nil {
		return inv.unconfirmed(c)
	}
	progress.restart()
	return inv.listSessions(ctx, progress)
}

func (inv *Inventory) handleLater(c candidate, known *state.Content) error {
	isDoubtful := c.isDoubtful(known)
	var v verdict
	if isDoubtful || len(known.Doubts) > 0 {
		v = c.compareWithDoubts(known, inv.cfg.TTL)
	}
	if isDoubtful && v.confirmed == nil {
		inv.holdBack(c, v.doubts)
		return inv.unconfirmed(c)
	}
	inv.accept(c.Snapshot, v.confirmed)
	return nil
}

// holdBack publishes only the incidents in a doubtful listing.
func (inv *Inventory) holdBack(c candidate, doubts []state.Doubt) {
	inv.acceptPartial(&history.PartialListing{Snapshot: c.Snapshot})
	// An empty listing does not show which organisation a state file belongs to, so the file may still be unverified.
	if inv.unverified != nil {
		inv.unverified.Doubts = doubts
		return
	}
	inv.publish(func(data *Data) update {
		data.doubts = doubts
		return update{save: true}
	})
}

func (inv *Inventory) unconfirmed(c candidate) error {
	level.Warn(inv.cfg.Logger).Log("msg", "This listing may lack sessions, so it is held back until a later one confirms it",
		"sessions", c.Len(), "pages", c.Pages, "ended_with_no_active_sessions", c.mayBeCut)
	return errUnconfirmed
}

func (inv *Inventory) list(ctx context.Context, progress *progress) (candidate, error) {
	start := time.Now()
	sink := &sessionSink{progress: progress, inv: inv, builder: inv.newBuilder(), pages: &pageJudge{inv: inv}}
	result, err := inv.cfg.Sessions.ListSessions(ctx, sink)
	if err != nil {
		sink.abandon()
		return candidate{}, err
	}
	return candidate{sink.builder.Finish(infoOf(start, result)), result.MayBeCut}, nil
}

// newBuilder returns a builder with room for as many sessions as the previous listing had.
func (inv *Inventory) newBuilder() *snapshot.Builder {
	if before := inv.data.Load().Snapshot; before != nil {
		return snapshot.NewBuilderFor(before.Len())
	}
	return snapshot.NewBuilder()
}

// infoOf describes a listing that has just ended.
func infoOf(start time.Time, l slackapi.Listing) snapshot.Info {
	now := time.Now()
	return snapshot.Info{At: now, Duration: now.Sub(start), Pages: l.Pages, TokenFingerprint: l.TokenFingerprint}
}

// A sessionSink receives the pages of one session listing.
type sessionSink struct {
	*progress
	inv     *Inventory
	builder *snapshot.Builder
	pages   *pageJudge
}

func (s *sessionSink) Add(page []slackapi.Session) (added int) {
	teamsBefore := len(s.builder.Teams())
	for i := range page {
		if s.builder.Add(&page[i]) {
			added++
		}
	}
	if teams := s.builder.Teams()[teamsBefore:]; len(teams) > 0 {
		s.inv.verifyOrganisation(teams)
	}
	s.pages.add(page)
	s.page(s.builder.Len())
	return added
}

// Failed publishes any news at once, since the next page may be long in coming.
func (s *sessionSink) Failed(err error) {
	s.pages.publish()
	s.progress.Failed(err)
}

func (s *sessionSink) Reset() {
	s.abandon()
	s.builder = s.inv.newBuilder()
	s.pages = &pageJudge{inv: s.inv}
	s.restart()
}

// abandon publishes the incidents in the pages so far, since no later listing may show them.
func (s *sessionSink) abandon() {
	s.inv.acceptPartial(&history.PartialListing{Snapshot: s.builder.Finish(s.inv.partialInfo())})
}
