package history

import (
	"cmp"
	"slices"

	"slack_session_exporter/internal/detect"
)

// So many ended and cleared incidents are kept.
const maxClosed = 10_000

// dropClosed forgets the incidents that have been closed for KeepFor, and those beyond the limit.
func (st *step) dropClosed() {
	h := st.next
	isOld := func(in *Incident) bool {
		return in != nil && in.State != Open && st.Now.Sub(in.ClosedAt.Time()) >= st.KeepFor
	}
	h.onMissing = slices.DeleteFunc(h.onMissing, isOld)
	// One that the snapshot still shows would only be recorded again, without its dates.
	h.onListed = slices.DeleteFunc(h.onListed, func(e entry) bool { return isOld(e.incident) && !e.shown })

	var closed []*Incident
	for place := range h.incidents {
		if (*place).State != Open {
			closed = append(closed, *place)
		}
	}
	if len(closed) <= maxClosed {
		return
	}
	slices.SortFunc(closed, func(a, b *Incident) int {
		return cmp.Or(compareBools(b.Alerted, a.Alerted), cmp.Compare(b.highestSeverity(), a.highestSeverity()), cmp.Compare(b.ClosedAt, a.ClosedAt), compareIncidents(a, b))
	})
	kept := make(map[*Incident]bool, maxClosed)
	for _, in := range closed[:maxClosed] {
		kept[in] = true
	}
	isDropped := func(in *Incident) bool { return in != nil && in.State != Open && !kept[in] }
	h.onMissing = slices.DeleteFunc(h.onMissing, isDropped)
	h.onListed = slices.DeleteFunc(h.onListed, func(e entry) bool { return isDropped(e.incident) })
}

func (in *Incident) highestSeverity() (highest detect.Severity) {
	for i := range in.Sightings {
		highest = max(highest, in.Sightings[i].EffectiveSeverity)
	}
	return highest
}
