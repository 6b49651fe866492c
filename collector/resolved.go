package collector

import (
	"strings"
	"time"

	"slack_session_exporter/internal/inventory"
)

// The rules hold a series' last value for this long, to ride out a restart. So a
// series that should end its alert must say 0, and not just go away.
const hold = time.Hour

// A alertSample is a sample that an alert reads.
type alertSample struct {
	sample
	// until is the end of a 0 that follows an alert.
	until time.Time
	// These are those of the incident, if it is one's.
	newAt, listed time.Time
}

type seriesKey struct {
	family *family
	labels string
}

// An resolvedSeries remembers signals, so that each one that ends is followed by a 0.
type resolvedSeries map[seriesKey]alertSample

// with returns the current signals, and a 0 for each that ended within the hold.
func (a *resolvedSeries) with(current []alertSample, now time.Time) []alertSample {
	next, present := resolvedSeries{}, map[seriesKey]bool{}
	for _, s := range current {
		key := seriesKey{s.family, strings.Join(s.labels, "\xff")}
		present[key] = true
		if s.value > 0 {
			next[key] = s
		}
	}
	for key, s := range *a {
		if s.until.IsZero() {
			s = alertSample{sample: s.family.sample(0, s.labels...), until: now.Add(hold)}
		}
		if _, alerts := next[key]; alerts || !now.Before(s.until) {
			continue
		}
		next[key] = s
		if !present[key] {
			current = append(current, s)
		}
	}
	*a = next
	return current
}

// gaps notes when Prometheus has not heard from the exporter for longer than the
// hold. The alerts of before have then ended, and another replica may have seen
// their sessions end too. Old knowledge must not start them again.
type gaps struct {
	// before is the last scrape before the latest gap, or zero.
	last, before scrapeMark
}

// A scrapeMark is when a scrape was, and the time of the latest data that it got.
type scrapeMark struct{ at, data time.Time }

// restored takes the data of a state file.
func (g *gaps) restored(d *inventory.Data) {
	if g.last.at.IsZero() {
		g.last = scrapeMark{d.History.Latest, d.Scraped}
	}
}

func (g *gaps) scraped(v *inventory.View) {
	if !g.last.at.IsZero() && v.Now.Sub(g.last.at) > hold {
		g.before = g.last
	}
	if v.History != nil {
		g.last = scrapeMark{v.Now, v.History.Latest}
	}
}

// mayHaveEnded is true of an incident that alerted before a gap, until a listing
// has its session. If none is coming, the old knowledge is the best there is.
func (g *gaps) mayHaveEnded(s *alertSample, v *inventory.View) bool {
	if s.listed.IsZero() || s.newAt.After(g.before.data) || s.listed.After(g.before.at.Add(hold)) {
		return false
	}
	missed := s.listed.Before(v.Status.Last.At)
	return missed || (v.Status.InProgress || v.Status.Unconfirmed) && v.Status.Up()
}
