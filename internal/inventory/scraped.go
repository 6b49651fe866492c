package inventory

import (
	"sync"
	"time"

	"slack_session_exporter/internal/state"
)

// The state file says how far Prometheus has scraped, so that the next process
// knows which incidents have alerted.

// scraped has times of the data, as History.Latest gives them.
type scraped struct {
	mu          sync.Mutex
	last, saved time.Time
}

func (s *scraped) restore(t time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.last, s.saved = t, t
}

// NoteScraped says that Prometheus has had a view.
func (inv *Inventory) NoteScraped(v *View) {
	inv.scraped.mu.Lock()
	defer inv.scraped.mu.Unlock()
	if v.History != nil {
		inv.scraped.last = v.History.Latest
	}
}

// toSave returns what the state file should hold now, or nil.
func (inv *Inventory) toSave() *state.Content {
	inv.scraped.mu.Lock()
	defer inv.scraped.mu.Unlock()
	c := inv.data.Load().content()
	if c != nil {
		c.Scraped, inv.scraped.saved = inv.scraped.last, inv.scraped.last
	}
	return c
}

// saveIfScraped saves once more if an incident has alerted that the file takes for unheard of.
func (inv *Inventory) saveIfScraped() {
	inv.scraped.mu.Lock()
	last, saved := inv.scraped.last, inv.scraped.saved
	inv.scraped.mu.Unlock()
	data := inv.data.Load()
	if data.History == nil || !last.After(saved) {
		return
	}
	for f := range data.History.Findings() {
		if _, alerts := f.Alert(); alerts && f.RaisedAt().After(saved) {
			inv.store.SaveSoon()
			return
		}
	}
}
