package collector

import (
	"strings"
	"time"

	"slack_session_exporter/internal/inventory"
)

// The rules hold a series' last value for an hour. So a series that should end
// its alert must say 0 for that long, and not just go away.

// An alertSample is a sample that an alert reads.
type alertSample struct {
	sample
	// zeroUntil is set on the 0 that follows an alert.
	zeroUntil time.Time
	// These are set on an incident's own alert.
	raisedAt, lastListed time.Time
}

// isServed reports whether a scrape gets the sample.
func (s *alertSample) isServed(now time.Time, gap inventory.Gap) bool {
	switch {
	case !s.zeroUntil.IsZero():
		return now.Before(s.zeroUntil)
	case !s.lastListed.IsZero():
		return !gap.HoldsBack(s.raisedAt, s.lastListed)
	}
	return true
}

type seriesKey struct {
	family *family
	labels string
}

// resolvedSeries remembers the series that fire, to follow each with a 0 when it
// no longer does. The zero value is ready.
type resolvedSeries struct{ remembered map[seriesKey]alertSample }

// addZeros returns the current samples, and a 0 for each series that has lately fired and is not among them.
func (r *resolvedSeries) addZeros(current []alertSample, now time.Time) []alertSample {
	next, isCurrent := map[seriesKey]alertSample{}, map[seriesKey]bool{}
	for _, s := range current {
		key := seriesKey{s.family, strings.Join(s.labels, "\xff")}
		isCurrent[key] = true
		if s.value > 0 {
			next[key] = s
		}
	}
	for key, s := range r.remembered {
		if _, fires := next[key]; fires {
			continue
		}
		if s.zeroUntil.IsZero() {
			s = alertSample{sample: s.family.sample(0, s.labels...), zeroUntil: now.Add(inventory.RulesHoldFor)}
		}
		if !now.Before(s.zeroUntil) {
			continue
		}
		next[key] = s
		if !isCurrent[key] {
			current = append(current, s)
		}
	}
	r.remembered = next
	return current
}
