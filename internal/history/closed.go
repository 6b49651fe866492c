package history

import (
	"cmp"
	"slices"

	"slack_session_exporter/internal/detect"
)

// At most this many closed incidents are remembered.
const maxClosed = 10_000

// dropClosed forgets the incidents that have been closed for KeepFor, and those beyond the limit.
func (st *step) dropClosed() {
	h := st.next
	mayGo := func(in *Incident) bool { return in.State != Open && !st.hasUnwrittenEvents(in) }
	hasExpired := func(in *Incident) bool { return mayGo(in) && st.Now.Sub(in.ClosedAt.Time()) >= st.KeepFor }
	h.onMissing = slices.DeleteFunc(h.onMissing, hasExpired)
	// An incident whose session still shows the offence is kept. Otherwise it would be recorded again, with new dates.
	h.onListed = slices.DeleteFunc(h.onListed, func(e entry) bool { return e.incident != nil && !e.stillOffends && hasExpired(e.incident) })

	var closed []*Incident
	for in := range h.incidents {
		if in.State != Open {
			closed = append(closed, in)
		}
	}
	if len(closed) <= maxClosed {
		return
	}
	slices.SortFunc(closed, mostWorthRemembering)
	remembered := make(map[*Incident]bool, maxClosed)
	for _, in := range closed[:maxClosed] {
		remembered[in] = true
	}
	isOverLimit := func(in *Incident) bool { return mayGo(in) && !remembered[in] }
	h.onMissing = slices.DeleteFunc(h.onMissing, isOverLimit)
	h.onListed = slices.DeleteFunc(h.onListed, func(e entry) bool { return e.incident != nil && isOverLimit(e.incident) })
}

// mostWorthRemembering puts first those that have alerted, then the most severe, then the last to close.
func mostWorthRemembering(a, b *Incident) int {
	return cmp.Or(
		compareBools(b.Alerted, a.Alerted),
		cmp.Compare(b.highestSeverity(), a.highestSeverity()),
		cmp.Compare(b.ClosedAt, a.ClosedAt),
		compareIncidents(a, b))
}

func (in *Incident) highestSeverity() (highest detect.Severity) {
	for i := range in.Sightings {
		highest = max(highest, in.Sightings[i].EffectiveSeverity)
	}
	return highest
}
