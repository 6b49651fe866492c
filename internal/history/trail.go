package history

import (
	"slices"
	"strings"

	"slack_session_exporter/internal/detect"
)

// This file finds impossible_travel. A session's trail is the address that it left
// for another country, and those that it has had since. To be back at one of them is a journey.

// Of more stops, a trail keeps the first two and the latest.
const maxStops = 8

// A Stop is one address of a trail.
type Stop struct {
	Device *detect.Profile
	IP     string
	// Arrived is when a listing first showed the session there. For the first stop, it is when it had left.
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

// followsTravel reports whether the step updates trails. That for a page of a
// running listing does not, since the page comes again at the listing's end.
func (st *step) followsTravel() bool {
	isLastOfItsListing := st.Partial != nil && st.Partial.Running == nil
	return st.HasCountries && (st.isNewListing || isLastOfItsListing || st.isFirstWithCountries())
}

// unexpiredTrails drops the stops that were left too long ago for a return to be impossible.
func (st *step) unexpiredTrails() map[uint64][]Stop {
	if !st.HasCountries {
		return nil
	}
	trails := make(map[uint64][]Stop, len(st.before.trails))
	for key, trail := range st.before.trails {
		for len(trail) > 0 && st.age(whenFirstStopWasLeft(trail).Time()) > detect.LongestReturn {
			trail = trail[1:]
		}
		if len(trail) > 0 {
			trails[key] = trail
		}
	}
	return trails
}

// whenFirstStopWasLeft gives the arrival at a stop that is the only one.
func whenFirstStopWasLeft(trail []Stop) Instant {
	if len(trail) == 1 {
		return trail[0].Arrived
	}
	return trail[1].Arrived
}

// indexOfStop returns the position of the stop at an address, or -1.
func indexOfStop(trail []Stop, ip string) int {
	return slices.IndexFunc(trail, func(s Stop) bool { return detect.OneAddress(s.IP, ip) })
}

// impossibleReturns returns the offences of a session that is back at one of its stops.
func (h *History) impossibleReturns(ob *observation) (found []offence) {
	trail := h.trailOf(ob.endpoints.Key)
	back := indexOfStop(trail, ob.endpoints.To.IP)
	if back < 0 {
		return nil
	}
	// Today's databases place both ends, so that a new database is no journey.
	endpointOf := func(s Stop) detect.Endpoint {
		return detect.Endpoint{Profile: s.Device, IP: s.IP, Place: h.locate(s.IP)}
	}
	home := endpointOf(trail[back])
	for _, stop := range trail[back+1:] {
		far := endpointOf(stop)
		f, isImpossible := detect.Return{
			Home:         home.Place,
			Far:          far.Place,
			After:        ob.at.Time().Sub(stop.Arrived.Time()),
			HomeIsShared: h.IsSharedAddress(home.IP),
			Tethered:     h.IsMobile(home.Place) || h.IsMobile(far.Place),
		}.Finding()
		// A thief's earlier turns are no reason for the user to be there.
		isExpected := stop.Expected && !ob.hasJourneyTo(far.Place.ASN)
		if isImpossible && !isExpected && !h.isSharedNetwork(far.IP) {
			found = append(found, offence{Finding: f, from: home, to: far, journeyBegan: stop.Arrived})
		}
	}
	return found
}

func (ob *observation) hasJourneyTo(asn uint32) bool {
	return slices.ContainsFunc(ob.incidents, func(in *Incident) bool {
		return in.Reason == detect.ImpossibleTravel && in.hasSighting(func(s *Sighting) bool { return s.To().Place.ASN == asn })
	})
}

// travel returns the session's impossible returns, and updates its trail.
func (st *step) travel(ob *observation) []offence {
	if !st.followsTravel() {
		if ob.inPartial {
			return st.next.impossibleReturns(ob)
		}
		return nil
	}
	if detect.IsAbroad(ob.endpoints.From.Place, ob.endpoints.To.Place) {
		st.noteForeignAS(ob)
	}
	if !ob.mayBeNews {
		return nil
	}
	found := st.next.impossibleReturns(ob)
	for _, o := range found {
		if o.Severity > detect.Info {
			st.noteWarned(ob.endpoints.User, o.to.Place.ASN)
		}
	}
	st.updateTrail(ob)
	return found
}

func (st *step) updateTrail(ob *observation) {
	key := trailKey(ob.endpoints.Key)
	trail := st.nextTrail(ob, st.next.trails[key])
	// A trail of one stop only says where the session is. The snapshot says that too,
	// unless a partial listing is newer.
	if len(trail) > 1 || len(trail) == 1 && ob.inPartial {
		st.next.trails[key] = trail
	} else {
		delete(st.next.trails, key)
	}
}

// nextTrail ends a trail at the session's address.
func (st *step) nextTrail(ob *observation, trail []Stop) []Stop {
	now := ob.endpoints.To
	if back := indexOfStop(trail, now.IP); back >= 0 {
		return slices.Clip(trail[:back+1])
	}
	if len(trail) == 0 {
		trail = st.startTrail(ob)
	}
	if len(trail) == 0 || now.Place.Country == "" {
		return trail
	}
	if detect.IsAbroad(st.Locate(trail[0].IP), now.Place) {
		st.noteForeignAS(ob)
	}
	stop := Stop{Device: now.Profile, IP: strings.Clone(now.IP), Arrived: ob.at, Expected: st.isExpected(ob)}
	trail = slices.Concat(trail, []Stop{stop})
	if len(trail) > maxStops {
		trail = slices.Delete(trail, 2, 3)
	}
	return trail
}

// startTrail returns the first stop of a computer's session that has just left its country, or else nil.
func (st *step) startTrail(ob *observation) []Stop {
	now := ob.endpoints.To
	// A new session has come from where it was signed in.
	left := ob.endpoints.From
	if ob.previous != nil {
		left = *ob.previous
	}
	if left.IP == now.IP || detect.IsPhone(ob.endpoints.From.Profile, left.Profile) {
		return nil
	}
	if !detect.IsAbroad(st.Locate(left.IP), now.Place) {
		return nil
	}
	return []Stop{{Device: left.Profile, IP: strings.Clone(left.IP), Arrived: ob.at}}
}
