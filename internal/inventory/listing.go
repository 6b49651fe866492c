package inventory

import (
	"context"
	"time"

	"github.com/go-kit/log/level"

	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/snapshot"
	"slack_session_exporter/slackapi"
)

func (inv *Inventory) listSessions(ctx context.Context, progress *progress) error {
	inv.reload(false)
	c, err := inv.list(ctx, progress)
	if err != nil {
		return err
	}
	known := inv.knownOf(c.Snapshot)
	isFirst := known == nil
	isDoubtful := c.isDoubtful(known) && !inv.cfg.SkipConfirmation
	// Before a first listing there is nothing to serve, so there is no point in waiting to confirm it.
	confirmAfter := inv.cfg.TTL
	if isFirst {
		confirmAfter = 0
	}
	if isDoubtful && !inv.doubt.isConfirmedBy(c, confirmAfter) {
		repeatAtOnce := isFirst && !inv.doubt.pending
		inv.holdBack(c)
		if repeatAtOnce {
			progress.restart()
			return inv.listSessions(ctx, progress)
		}
		level.Warn(inv.cfg.Logger).Log("msg", "This listing may lack sessions, so it is held back until a later one confirms it",
			"sessions", c.Len(), "pages", c.Pages, "ended_with_no_active_sessions", c.mayBeCut)
		return errUnconfirmed
	}
	inv.doubt = doubt{}
	inv.accept(c.Snapshot, isDoubtful)
	unusual := inv.data.Load().History.Count(time.Now(), inv.cfg.NewFor).Sessions
	level.Info(inv.cfg.Logger).Log("msg", "Listing complete", "sessions", c.Len(), "unusual", unusual,
		"pages", c.Pages, "duration", c.Duration.Round(time.Millisecond))
	return nil
}

// holdBack publishes only the incidents in a doubtful listing.
func (inv *Inventory) holdBack(c candidate) {
	if !inv.doubt.agreesWith(c) {
		inv.doubt = doubt{pending: true, sessions: c.Len(), ended: c.At}
	}
	inv.acceptPartial(&history.PartialListing{Snapshot: c.Snapshot})
}

func (inv *Inventory) list(ctx context.Context, progress *progress) (candidate, error) {
	start := time.Now()
	sink := &sessionSink{progress: progress, inv: inv, builder: snapshot.NewBuilder(), pages: &pageJudge{inv: inv}}
	result, err := inv.cfg.Sessions.ListSessions(ctx, sink)
	if err != nil {
		sink.abandon()
		return candidate{}, err
	}
	return candidate{sink.builder.Finish(infoOf(start, result)), result.MayBeCut}, nil
}

// infoOf describes a listing that has just ended.
func infoOf(start time.Time, l slackapi.Listing) snapshot.Info {
	now := time.Now()
	return snapshot.Info{At: now, Duration: now.Sub(start), Pages: l.Pages, TokenFingerprint: l.TokenFingerprint}
}

// A sessionSink takes the pages of one session listing.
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
	s.builder = snapshot.NewBuilder()
	s.pages = &pageJudge{inv: s.inv}
	s.restart()
}

// abandon keeps the incidents in the pages so far, which no later listing may show.
func (s *sessionSink) abandon() {
	s.inv.acceptPartial(&history.PartialListing{Snapshot: s.builder.Finish(s.inv.partialInfo())})
}
