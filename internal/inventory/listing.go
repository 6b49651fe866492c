package inventory

import (
	"context"
	"time"

	"github.com/go-kit/log/level"

	"slack_session_exporter/slackapi"
)

func (inv *Inventory) listSessions(ctx context.Context, progress *progress) error {
	start := time.Now()
	sink := &sessionSink{progress: progress, builder: newBuilder(), sawTeams: inv.claim}
	result, err := inv.cfg.Sessions.ListSessions(ctx, sink)
	if err != nil {
		return err
	}
	listing, table := ended(start, result), sink.builder.finish()

	var s *Snapshot
	inv.publish(func(data *Data) {
		inv.dropForeign(data, listing, table)
		activity := newLedger(data.Activity)
		s = newSnapshot(listing, table, inv.policy, data.Snapshot, activity.team)
		data.Snapshot, data.Activity = s, activity.with(s)
	})
	inv.saveSoon()
	level.Info(inv.cfg.Logger).Log("msg", "Listing complete", "sessions", s.Len(), "unusual", s.Totals.Unusual,
		"pages", s.Pages, "duration", s.Duration.Round(time.Millisecond))
	return nil
}

func ended(start time.Time, l slackapi.Listing) Listing {
	now := time.Now()
	return Listing{At: now, Duration: now.Sub(start), Pages: l.Pages, tokenFingerprint: l.TokenFingerprint}
}

type sessionSink struct {
	*progress
	builder *builder
	// sawTeams is told of the teams that each page is the first to name.
	sawTeams func([]string)
}

func (s *sessionSink) Add(page []slackapi.Session) (added int) {
	known := len(s.builder.teams)
	for i := range page {
		if s.builder.add(&page[i]) {
			added++
		}
	}
	if teams := s.builder.teams[known:]; len(teams) > 0 {
		s.sawTeams(teams)
	}
	s.page(len(s.builder.records))
	return added
}

func (s *sessionSink) Reset() {
	s.builder = newBuilder()
	s.restart()
}
