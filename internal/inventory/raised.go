package inventory

import (
	"maps"
	"slices"
	"time"

	"github.com/prometheus/common/model"

	"slack_session_exporter/internal/state"
)

// This file remembers which series of alerts Prometheus has seen above 0. The rules keep a
// series' last value for an hour, so an alert that is over must be served as 0 for that long.
// The state file has these series too, since the fix for an alert often comes with a restart.

// NoteRaised records the series of alerts that are above 0 in this scrape. It
// returns the series that were above 0 before, and must now be served as 0.
func (v *View) NoteRaised(raised []model.Metric) (over []model.Metric) {
	s := v.scrapes
	s.mu.Lock()
	defer s.mu.Unlock()
	// An older view lacks the alerts that came after it, and must not end them.
	if v.Generation < s.generation {
		return nil
	}
	s.generation = v.Generation

	next := map[model.Fingerprint]state.RaisedSeries{}
	anyIsNew := false
	for _, series := range raised {
		key := series.FastFingerprint()
		before, known := s.raised[key]
		anyIsNew = anyIsNew || !known || !before.OverAt.IsZero()
		next[key] = state.RaisedSeries{Series: series}
	}
	for key, r := range s.raised {
		if _, isRaised := next[key]; isRaised {
			continue
		}
		if r.OverAt.IsZero() || r.OverAt.After(v.Now) {
			r.OverAt = v.Now
		}
		if v.Now.Sub(r.OverAt) < rulesHoldFor {
			next[key] = r
			over = append(over, r.Series)
		}
	}
	s.raised = next
	if anyIsNew {
		s.saveSoon()
	}
	return over
}

// restoreRaised adds the stored series to those that this process
// has raised, such as a rejected token. The caller holds mu.
func (s *scrapes) restoreRaised(stored []state.RaisedSeries) {
	all := map[model.Fingerprint]state.RaisedSeries{}
	for _, r := range stored {
		all[r.Series.FastFingerprint()] = r
	}
	maps.Copy(all, s.raised)
	s.raised = all
}

// raisedInOrder returns the raised series in a fixed order. The caller holds mu.
func (s *scrapes) raisedInOrder() (all []state.RaisedSeries) {
	for _, key := range slices.Sorted(maps.Keys(s.raised)) {
		all = append(all, s.raised[key])
	}
	return all
}

// rulesHoldFor is how long the rules hold a series' last value, to ride out a restart.
const rulesHoldFor = time.Hour
