package history

import (
	"slack_session_exporter/internal/travel"
)

// This file makes offences of the journeys that package travel finds.

// followsTravel reports whether the step updates trails. The step for a page of a
// running listing does not, since that page is judged again when the listing ends.
func (st *step) followsTravel() bool {
	isLastOfItsListing := st.Partial != nil && st.Partial.Running == nil
	return st.HasCountries && (st.isNewListing || isLastOfItsListing || !st.before.Travel.HasCountries)
}

func (st *step) startTravel() {
	memory := st.before.Travel
	if !st.HasCountries {
		memory = travel.Memory{}
	}
	if st.followsTravel() {
		memory = memory.Unexpired(st.Now)
	}
	if st.HasCountries && (st.isNewListing || !memory.HasCountries) {
		memory = memory.WithPlacesOf(st.Snapshot, st.judge, st.listing)
	}
	st.next.Travel = memory
}

func (h *History) visitOf(ob *observation) travel.Visit {
	return travel.Visit{EndpointPair: ob.endpoints, Previous: ob.previous, At: ob.at.Time(), Locate: h.locate}
}

// journeys returns the offences of a session that is back too soon.
func (h *History) journeys(ob *observation) (found []offence) {
	for _, j := range h.Travel.Journeys(h.visitOf(ob)) {
		found = append(found, offence{Finding: j.Finding, from: j.Home, to: j.Far, seenAt: InstantOf(j.AtFar)})
	}
	return found
}

// travel returns the session's journeys, and updates its trail.
func (st *step) travel(ob *observation) []offence {
	if !st.HasCountries || !ob.mayBeNews {
		return nil
	}
	found := st.next.journeys(ob)
	if st.followsTravel() {
		st.next.Travel.Follow(st.next.visitOf(ob))
	}
	return found
}
