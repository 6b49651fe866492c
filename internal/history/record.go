package history

import (
	"cmp"
	"slices"
	"unique"

	"slack_session_exporter/internal/detect"
)

// This file records a session's offences as sightings of its incidents.

// record returns the session's incidents with a sighting for
// each offence. It changes only clones of the earlier incidents.
func (ob *observation) record(found []offence) (incidents []*Incident) {
	for _, original := range ob.incidents {
		incidents = append(incidents, original.listedOn(ob))
	}
	for _, o := range found {
		if o.Reason.Spec().Hygiene {
			continue
		}
		in := ob.incidentFor(o, incidents)
		if in == nil {
			in = ob.newIncident(o)
			incidents = append(incidents, in)
		}
		ob.addSighting(in, o)
	}
	for _, in := range incidents {
		in.LastListed = max(in.LastListed, ob.at)
	}
	return incidents
}

// A client can make up any number of OS names. For one session and reason, only this many get an incident each.
const maxUnknownFamilies = 3

// incidentFor returns the incident that an offence is a sighting of, or nil if it needs a new one.
func (ob *observation) incidentFor(o offence, incidents []*Incident) *Incident {
	var ofUnknownFamilies []*Incident
	for _, in := range incidents {
		if in.Reason != o.Reason {
			continue
		}
		// The incident's family, and so its ID, stays as it was when it turns out to be a spelling of another.
		family := ob.judge.Resolve(in.Family.Value())
		if family == o.Family {
			return in
		}
		if !detect.IsKnownFamily(family) {
			ofUnknownFamilies = append(ofUnknownFamilies, in)
		}
	}
	if detect.IsKnownFamily(o.Family) || len(ofUnknownFamilies) < maxUnknownFamilies {
		return nil
	}
	return slices.MaxFunc(ofUnknownFamilies, compareIncidents)
}

// newIncident returns an incident in the state Cleared. The review then opens it, unless it is ignored.
func (ob *observation) newIncident(o offence) *Incident {
	in := &Incident{Key: ob.endpoints.Key, Reason: o.Reason, Family: unique.Make(o.Family), NoID: ob.ID() == 0, State: Cleared, ClosedAt: ob.at}
	copy(in.ID[:], o.ID(ob.endpoints.Key))
	return in
}

// addSighting adds a sighting for the offence, or updates the one that has its device and IP.
func (ob *observation) addSighting(in *Incident, o offence) {
	a := ob.assess(in, o)
	at := slices.IndexFunc(in.Sightings, func(s Sighting) bool { return s.isAt(o.to) && in.matchesDetail(&s, o.Detail) })
	if at < 0 {
		at = len(in.Sightings)
		in.Sightings = append(in.Sightings, ob.newSighting(o, a))
	}
	s := &in.Sightings[at]

	// A known sighting can get worse: a journey from home and not
	// from the office, or the same client at a stranger's address.
	if in.isWorse(a.severity, a.atStrangersAddress && a.justArrived, s) {
		s.from = store(o.from)
		s.Detail = o.Detail
		s.Severity = max(s.Severity, a.severity)
		s.SuspectIP = s.SuspectIP || a.suspectIP
		s.AtStrangersAddress = s.AtStrangersAddress || a.atStrangersAddress
		s.Habit = false
		s.inStep.isFresh = true
	}
	isRepeat := in.hasSighting(func(earlier *Sighting) bool { return ob.repeats(in, earlier, s) })
	if ob.mayBeNews && a.justArrived && !isRepeat {
		s.NewsAt = ob.at
		s.inStep.isNews = true
	}
	s.LastSeen = max(s.LastSeen, o.seenAt)
	s.inStep.offends = true
	slices.SortStableFunc(in.Sightings, func(a, b Sighting) int { return cmp.Compare(a.FirstSeen, b.FirstSeen) })
}

func (ob *observation) newSighting(o offence, a assessment) Sighting {
	s := NewSighting(o.from, o.to)
	s.Detail = o.Detail
	if o.Reason.Spec().Change {
		// A change's detail is built anew for each session. Interning lets a million incidents share one string.
		s.Detail = unique.Make(o.Detail).Value()
	}
	s.inStep.isFresh = true
	s.Severity = a.severity
	s.Habit = a.habit
	s.SuspectIP = a.suspectIP
	s.AtStrangersAddress = a.atStrangersAddress
	s.FirstSeen = cmp.Or(o.seenAt, ob.at)
	s.LastSeen = s.FirstSeen
	return s
}
