package inventory

import (
	"sync"
	"time"

	"github.com/prometheus/common/model"

	"slack_session_exporter/internal/state"
)

// This file remembers how far Prometheus has scraped, also across a restart. The
// history says which incidents should alert, and this says which of them have.

// A scrape has the time of a scrape, and the History.Latest of the data that it got.
type scrape struct{ at, data time.Time }

type scrapes struct {
	mu   sync.Mutex
	last scrape
	// beforeGap is the last scrape before the latest gap, or zero.
	beforeGap scrape

	// raised are the series of alerts that are above 0 or lately were, as of a generation of the data.
	raised     map[model.Fingerprint]state.RaisedSeries
	generation int
	saveSoon   func()
}

// restore loads how far Prometheus had scraped. It assumes that the previous process was scraped
// until its last listing. generation is that of the data that will have the stored history.
func (s *scrapes) restore(stored *state.Content, generation int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.last = scrape{at: stored.History.Latest, data: stored.Scraped}
	if now := time.Now(); s.last.at.After(now) {
		s.last.at = now
	}
	s.generation = generation
	s.restoreRaised(stored.Raised)
}

// NoteScraped records that Prometheus gets the view, and returns the latest gap in its scrapes.
func (v *View) NoteScraped() Gap {
	s := v.scrapes
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.last.at.IsZero() && v.Now.Sub(s.last.at) > rulesHoldFor {
		s.beforeGap = s.last
	}
	if v.History != nil {
		s.last = scrape{at: v.Now, data: v.History.Latest}
	}
	return Gap{before: s.beforeGap, status: v.Status}
}

// A Gap is a time of over rulesHoldFor with no scrape. The alerts from before it have resolved, and
// another replica may have seen their sessions end. So this replica's old data must not start them again.
type Gap struct {
	before scrape
	status Status
}

// HoldsBack reports whether an incident's alert must wait for a listing to show its session.
func (g Gap) HoldsBack(raisedAt, lastListed time.Time) bool {
	alertedBefore := !raisedAt.After(g.before.data)
	listedSince := lastListed.After(g.before.at.Add(rulesHoldFor))
	if !alertedBefore || listedSince {
		return false
	}
	isMissing := lastListed.Before(g.status.Last.At)
	// If no listing is coming, what was known before is the best there is.
	listingIsComing := (g.status.InProgress || g.status.Unconfirmed) && g.status.Up()
	return isMissing || listingIsComing
}

// toSave returns what the state file should hold now, or nil.
func (inv *Inventory) toSave() *state.Content {
	inv.scrapes.mu.Lock()
	defer inv.scrapes.mu.Unlock()
	c := inv.data.Load().content()
	if c != nil {
		if inv.events != nil {
			c.LastWritten = min(inv.events.LastWritten(), c.Generation)
		}
		c.Scraped = inv.scrapes.last.data
		c.Raised = inv.scrapes.raisedInOrder()
	}
	return c
}
