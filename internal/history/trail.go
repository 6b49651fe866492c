package history

import (
	"slices"
	"strings"

	"slack_session_exporter/internal/detect"
)

// This file finds impossible_travel. A session has a trail from when it appears in
// another country until it is back, and each address is in it for 12 hours at most.

// Of more stops, a trail keeps the first two and the latest.
const maxStops = 8

// A Stop is one address of a trail.
type Stop struct {
	Device *detect.Profile
	IP     string
	// Arrived is when a listing first showed the session there. The first stop's is the second's.
	Arrived Instant
	// Expected is set if the user had a reason to be there, as of then.
	Expected bool
}

// Trails returns the trails by a hash of their sessions' keys. The map must not be changed.
func (h *History) Trails() map[uint64][]Stop { return h.trails }

func trailKey(key detect.Key) uint64 {
	key.Team = "" // which can change
	return hashOf(key)
}

func (h *History) trailOf(key detect.Key) []Stop { return h.trails[trailKey(key)] }

// followsTravel reports whether the step moves trails on. Other steps share them
// with the history before, since a running listing's pages all come again at its end.
func (st *step) followsTravel() bool {
	isAbandoned := st.Partial != nil && st.Partial.Running == nil
	return st.HasCountries && (st.isNewListing || isAbandoned || st.isFirstWithPlaces())
}

// stillTrails drops the stops that were left too long ago to come back to.
func (st *step) stillTrails() map[uint64][]Stop {
	isOld := func(s *Stop) bool { return st.Now.Sub(s.Arrived.Time()).Abs() > detect.LongestReturn }
	trails := make(map[uint64][]Stop, len(st.before.trails))
	for key, trail := range st.before.trails {
		for len(trail) > 0 && isOld(&trail[min(1, len(trail)-1)]) {
			trail = trail[1:]
		}
		if len(trail) > 0 && st.HasCountries {
			trails[key] = trail
		}
	}
	return trails
}

// stopAt returns the position of the stop at the session's address, or -1.
func (v *observation) stopAt(trail []Stop) int {
	return slices.IndexFunc(trail, func(s Stop) bool { return detect.OneAddress(s.IP, v.endpoints.To.IP) })
}

// returns appends the offences of a session that is back at one of its stops.
// Today's databases place both ends, so that a new one moves nobody.
func (h *History) returns(found []offence, v *observation, trail []Stop) []offence {
	back := v.stopAt(trail)
	if back < 0 {
		return found
	}
	endpoint := func(s Stop) detect.Endpoint {
		return detect.Endpoint{Profile: s.Device, IP: s.IP, Place: h.locate(s.IP)}
	}
	home := endpoint(trail[back])
	for _, stop := range trail[back+1:] {
		far := endpoint(stop)
		f, isFinding := detect.Return{
			Home: home.Place, Far: far.Place, After: v.at.Time().Sub(stop.Arrived.Time()),
			HomeIsShared: h.IsSharedAddress(home.IP), Tethered: h.IsMobile(home.Place) || h.IsMobile(far.Place),
		}.Finding()
		// A thief's earlier turns are no reason for the user to be there.
		isExpected := stop.Expected && !v.hasTravelledTo(far.Place.ASN)
		if isFinding && !isExpected && !h.isSharedNetwork(far.IP) {
			found = append(found, offence{Finding: f, from: home, to: far, began: stop.Arrived})
		}
	}
	return found
}

func (v *observation) hasTravelledTo(asn uint32) bool {
	return slices.ContainsFunc(v.incidents, func(in *Incident) bool {
		return in.Reason == detect.ImpossibleTravel && anyOf(in.Sightings, func(s *Sighting) bool { return s.To().Place.ASN == asn })
	})
}

// travel appends the session's impossible returns, and moves its trail on.
func (st *step) travel(found []offence, v *observation) []offence {
	if !st.followsTravel() {
		if v.inPart {
			return st.next.returns(found, v, st.next.trailOf(v.endpoints.Key))
		}
		return found
	}
	st.noteAbroad(v)
	if !v.mayBeNews {
		return found
	}
	trail := st.next.trailOf(v.endpoints.Key)
	returns := st.next.returns(nil, v, trail)
	for _, o := range returns {
		if o.Severity > detect.Info {
			st.noteWarned(v.endpoints.User, o.to.Place.ASN)
		}
	}
	found = append(found, returns...)
	switch next := st.nextTrail(v, trail); {
	// After a listing that failed, one stop says where the session is, which the snapshot does not know.
	case len(next) > 1, len(next) == 1 && v.inPart:
		st.next.trails[trailKey(v.endpoints.Key)] = next
	case trail != nil:
		delete(st.next.trails, trailKey(v.endpoints.Key))
	}
	return found
}

func (st *step) nextTrail(v *observation, trail []Stop) []Stop {
	if back := v.stopAt(trail); back >= 0 {
		return trail[: back+1 : back+1]
	}
	now := v.endpoints.To
	if len(trail) == 0 {
		// A new session has come from where it was signed in.
		left := v.endpoints.From
		if v.previous != nil {
			left = *v.previous
		}
		if left.IP == now.IP || detect.IsPhone(v.endpoints.From.Profile, left.Profile) || !detect.IsAbroad(st.Locate(left.IP), now.Place) {
			return nil
		}
		trail = []Stop{{Device: left.Profile, IP: strings.Clone(left.IP), Arrived: v.at}}
	}
	if now.Place.Country == "" {
		return trail
	}
	if detect.IsAbroad(st.Locate(trail[0].IP), now.Place) {
		st.noteNetwork(v.endpoints.User, now.Place.ASN, v.at)
	}
	trail = slices.Concat(trail, []Stop{{Device: now.Profile, IP: strings.Clone(now.IP), Arrived: v.at, Expected: st.isExpected(v)}})
	if len(trail) > maxStops {
		trail = slices.Delete(trail, 2, 3)
	}
	return trail
}
