package inventory

import (
	"time"

	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/snapshot"
	"slack_session_exporter/slackapi"
)

// This file judges the pages of a listing as they arrive.

// The larger the snapshot, the longer publishing takes. So publishing news is followed by a pause
// of one second for each this many sessions. Further news waits for the first page after the pause.
const sessionsPerSecondOfPause = 20_000

// A pageJudge publishes the incidents in the pages of one listing.
type pageJudge struct {
	inv     *Inventory
	running history.RunningListing
	// waiting has the sessions with news that is not published yet. It is nil if there are none.
	waiting    *snapshot.Builder
	pauseUntil time.Time
}

func (p *pageJudge) add(page []slackapi.Session) {
	// A first listing has nothing to be compared with, and so waits for its end.
	if data := p.inv.data.Load(); data.History != nil {
		p.keepNews(data, page)
	}
	if !time.Now().Before(p.pauseUntil) {
		p.publish()
	}
}

// keepNews keeps the sessions of a page that have changed, if they bring news.
func (p *pageJudge) keepNews(data *Data, page []slackapi.Session) {
	var changed []*slackapi.Session
	b := snapshot.NewBuilder()
	for i := range page {
		if !data.Snapshot.Shows(&page[i]) {
			changed = append(changed, &page[i])
			b.Add(&page[i])
		}
	}
	s := b.Finish(p.inv.partialInfo())
	if p.inv.knownOf(s) == nil || !p.running.HasNews(data.History, located(s, data.Databases)) {
		return
	}
	if p.waiting == nil {
		p.waiting = snapshot.NewBuilder()
	}
	for _, session := range changed {
		p.waiting.Add(session)
	}
}

func (p *pageJudge) publish() {
	if p.waiting == nil {
		return
	}
	p.inv.acceptPartial(&history.PartialListing{Snapshot: p.waiting.Finish(p.inv.partialInfo()), Running: &p.running})
	p.waiting = nil
	seconds := p.inv.data.Load().Snapshot.Len() / sessionsPerSecondOfPause
	p.pauseUntil = time.Now().Add(time.Duration(seconds) * time.Second)
}

func (inv *Inventory) partialInfo() snapshot.Info {
	return snapshot.Info{At: time.Now(), TokenFingerprint: inv.cfg.Sessions.TokenFingerprint()}
}

// acceptPartial publishes the incidents in a partial listing, if that is of the organisation that we know.
func (inv *Inventory) acceptPartial(partial *history.PartialListing) {
	if partial.Len() == 0 || inv.knownOf(partial.Snapshot) == nil {
		return
	}
	if inv.unverified != nil {
		inv.useStored(inv.unverified)
	}
	inv.publish(func(*Data) update { return update{partial: partial, save: true} })
}
