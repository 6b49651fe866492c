package history

import (
	"slices"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/travel"
)

// This file makes offences of the journeys that package travel finds.

// followsTravel reports whether the step updates trails. That for a page of a
// running listing does not, since the page comes again at the listing's end.
func (st *step) followsTravel() bool {
	isLastOfItsListing := st.Partial != nil && st.Partial.Running == nil
	return st.HasCountries && (st.isNewListing || isLastOfItsListing || !st.before.Travel.HasCountries)
}

func (st *step) startTravel() {
	memory := st.before.Travel
	if st.followsTravel() || !st.HasCountries {
		memory = memory.Unexpired(st.Now, st.HasCountries)
	}
	if st.HasCountries && (st.isNewListing || !st.before.Travel.HasCountries) {
		memory = memory.WithPlacesOf(st.Snapshot, st.judge, st.listing(), st.Now)
	}
	st.next.Travel = memory
}

func (ob *observation) visit(locate func(ip string) detect.Place) travel.Visit {
	return travel.Visit{Session: ob.endpoints, Previous: ob.previous, At: ob.at.Time(), Locate: locate}
}

// journeys returns the offences of a session that is back too soon.
func (h *History) journeys(ob *observation) (found []offence) {
	for _, j := range h.Travel.Journeys(ob.visit(h.locate)) {
		// A thief's earlier turns are no reason for the user to be there.
		if !j.Expected || ob.hasJourneyTo(j.Far.Place.ASN) {
			found = append(found, offence{Finding: j.Finding, from: j.Home, to: j.Far, journeyBegan: InstantOf(j.Began)})
		}
	}
	return found
}

func (ob *observation) hasJourneyTo(asn uint32) bool {
	return slices.ContainsFunc(ob.incidents, func(in *Incident) bool {
		return in.Reason == detect.ImpossibleTravel && in.hasSighting(func(s *Sighting) bool { return s.To().Place.ASN == asn })
	})
}

// travel returns the session's journeys, and updates its trail.
func (st *step) travel(ob *observation) []offence {
	if !st.followsTravel() {
		if ob.inPartial {
			return st.next.journeys(ob)
		}
		return nil
	}
	memory, visit := &st.next.Travel, ob.visit(st.Locate)
	if travel.IsAbroad(visit.From.Place, visit.To.Place) {
		memory.NoteAbroad(visit, !st.before.Travel.HasCountries)
	}
	if !ob.mayBeNews {
		return nil
	}
	found := st.next.journeys(ob)
	for _, o := range found {
		if o.Severity > detect.Info {
			memory.NoteWarned(visit.User, o.to.Place.ASN)
		}
	}
	memory.Follow(visit, ob.inPartial, func() bool { return memory.IsExpected(visit, st.before.Snapshot, st.Snapshot, st.judge) })
	return found
}
