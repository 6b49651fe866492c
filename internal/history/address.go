package history

import (
	"slices"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/snapshot"
)

// This file decides whether a session's current address is its owner's or may be a thief's.

// distanceFromOwner returns how far the session's address is from where it was signed in, or from where its
// owner was last. An address that the session reached together with an offence does not count as the owner's.
func (ob *observation) distanceFromOwner() detect.Distance {
	ip := ob.endpoints.To.IP
	bySignIn := detect.DistanceBetween(ob.endpoints.From.IP, ip)
	if bySignIn == detect.OwnAddress || ob.previous == nil {
		return bySignIn
	}
	byOwner := min(detect.DistanceBetween(ob.previous.IP, ip), detect.DistanceBetween(ob.owner().IP, ip))
	for _, in := range ob.incidents {
		for i := range in.Sightings {
			switch s := &in.Sightings[i]; {
			case s.AtStrangersAddress && inSameKnownNetwork(s.to.ip, ip):
				return bySignIn
			case s.SuspectIP && detect.SameAddress(s.to.ip, ip):
				byOwner = max(byOwner, detect.OwnNetwork)
			}
		}
	}
	return min(bySignIn, byOwner)
}

func inSameKnownNetwork(a, b string) bool {
	return detect.DistanceBetween(a, b) != detect.StrangersAddress
}

func (ob *observation) isInSignInNetwork() bool {
	return inSameKnownNetwork(ob.endpoints.From.IP, ob.endpoints.To.IP)
}

// hasStrangersDevice reports whether the session's device first appeared at
// a stranger's address, in this listing or an earlier one. So a thief who
// moves on stays a stranger, and an owner who travels does not become one.
func (ob *observation) hasStrangersDevice() bool {
	switch {
	case ob.endpoints.To.Same(ob.endpoints.From.Profile):
		return false
	case ob.hasOtherDevice():
		return ob.distanceFromOwner() == detect.StrangersAddress
	}
	wasAtStrangersAddress := func(in *Incident) bool {
		s := ob.previousSighting(in, "")
		return s != nil && s.AtStrangersAddress && in.Reason.Spec().Subject != detect.AboutJourney
	}
	return slices.ContainsFunc(ob.incidents, wasAtStrangersAddress) && !ob.isInSignInNetwork()
}

// strangersIn returns the sessions of a later listing that have a stranger's device.
func (h *History) strangersIn(later *snapshot.Snapshot) snapshot.Set {
	// This runs before the census, so the judge cannot know the fleet yet.
	judge := new(detect.Census).Judge(detect.Rules{})
	strangers := later.NewSet()
	for pair := range snapshot.Compare(h.Snapshot, later) {
		if pair.Presence == snapshot.OnlyBefore {
			continue
		}
		s := pair.After
		if _, recent := s.DeviceNumbers(); recent == 0 {
			continue
		}
		var p past
		switch {
		case pair.Presence == snapshot.OnlyAfter:
			p = h.pastOfMissing(s.Key())
			p.incidents = h.incidentsOfMissing(s.Key())
		case s.Device().Same(pair.Before.Device()) && len(h.WithFindings(pair.Before).entries) == 0:
			continue // as nearly all do
		default:
			p = h.pastOf(pair.Before)
		}
		if ob := newObservation(s, p, judge, later.At); ob.hasStrangersDevice() {
			strangers.Add(s)
		}
	}
	return strangers
}
