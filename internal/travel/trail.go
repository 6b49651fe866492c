package travel

import (
	"slices"
	"strings"
	"time"

	"slack_session_exporter/internal/detect"
)

// A session's trail is the address that it left for another country, and those that it
// has had since. To be back at one of them is a journey.

// Of more stops, a trail keeps the first two and the latest.
const maxStops = 8

// A Stop is one address of a trail.
type Stop struct {
	Device *detect.Profile
	IP     string
	// Arrived is when a listing first showed the session there. For the first stop, it is when it had left.
	Arrived time.Time
	// Expected is set if the user had a reason to be there, as of then.
	Expected bool
}

func trailKey(key detect.Key) uint64 {
	key.Team = "" // which can change
	return key.Fingerprint()
}

// HasTrail reports whether a session has lately crossed a border.
func (m *Memory) HasTrail(key detect.Key) bool { return m.Trails[trailKey(key)] != nil }

// unexpiredTrails drops the stops that were left too long ago for a return to be impossible.
func (m *Memory) unexpiredTrails(now time.Time) map[uint64][]Stop {
	trails := make(map[uint64][]Stop, len(m.Trails))
	for key, trail := range m.Trails {
		// What was saved under a clock that ran ahead expires too.
		for len(trail) > 0 && now.Sub(whenFirstStopWasLeft(trail)).Abs() > LongestReturn {
			trail = trail[1:]
		}
		if len(trail) > 0 {
			trails[key] = trail
		}
	}
	return trails
}

// whenFirstStopWasLeft gives the arrival at a stop that is the only one.
func whenFirstStopWasLeft(trail []Stop) time.Time {
	if len(trail) == 1 {
		return trail[0].Arrived
	}
	return trail[1].Arrived
}

// indexOfStop returns the position of the stop at an address, or -1.
func indexOfStop(trail []Stop, ip string) int {
	return slices.IndexFunc(trail, func(s Stop) bool { return detect.OneAddress(s.IP, ip) })
}

// A Journey is a return that came too soon.
type Journey struct {
	detect.Finding
	Home, Far detect.Endpoint
	// Began is when the session appeared at the far end.
	Began    time.Time
	Expected bool
}

// Journeys returns those of a session that is back at one of its stops.
func (m *Memory) Journeys(v Visit) (found []Journey) {
	trail := m.Trails[trailKey(v.Key)]
	back := indexOfStop(trail, v.To.IP)
	if back < 0 {
		return nil
	}
	// Today's databases place both ends, so that a new database is no journey.
	endpointOf := func(s Stop) detect.Endpoint {
		return detect.Endpoint{Profile: s.Device, IP: s.IP, Place: v.Locate(s.IP)}
	}
	home := endpointOf(trail[back])
	for _, stop := range trail[back+1:] {
		far := endpointOf(stop)
		f, isImpossible := Return{
			Home:         home.Place,
			Far:          far.Place,
			After:        v.At.Sub(stop.Arrived),
			HomeIsShared: m.IsSharedAddress(home.IP),
			Tethered:     m.IsMobile(home.Place) || m.IsMobile(far.Place),
		}.Finding()
		if isImpossible && !m.IsSharedNetwork(far.IP) {
			found = append(found, Journey{f, home, far, stop.Arrived, stop.Expected})
		}
	}
	return found
}

// Follow ends a session's trail at its address.
func (m *Memory) Follow(v Visit, inPartial bool, isExpected func() bool) {
	key := trailKey(v.Key)
	trail := m.nextTrail(v, m.Trails[key], isExpected)
	// A trail of one stop only says where the session is. The snapshot says that too,
	// unless a partial listing is newer.
	if len(trail) > 1 || len(trail) == 1 && inPartial {
		m.Trails[key] = trail
	} else {
		delete(m.Trails, key)
	}
}

func (m *Memory) nextTrail(v Visit, trail []Stop, isExpected func() bool) []Stop {
	now := v.To
	if back := indexOfStop(trail, now.IP); back >= 0 {
		return slices.Clip(trail[:back+1])
	}
	if len(trail) == 0 {
		trail = startTrail(v)
	}
	if len(trail) == 0 || now.Place.Country == "" {
		return trail
	}
	if IsAbroad(v.Locate(trail[0].IP), now.Place) {
		m.NoteAbroad(v, false)
	}
	stop := Stop{Device: now.Profile, IP: strings.Clone(now.IP), Arrived: v.At, Expected: isExpected()}
	trail = slices.Concat(trail, []Stop{stop})
	if len(trail) > maxStops {
		trail = slices.Delete(trail, 2, 3)
	}
	return trail
}

// startTrail returns the first stop of a computer's session that has just left its country, or else nil.
func startTrail(v Visit) []Stop {
	// A new session has come from where it was signed in.
	left := v.From
	if v.Previous != nil {
		left = *v.Previous
	}
	// A phone's roaming data comes out at home.
	if left.IP == v.To.IP || detect.IsPhone(v.From.Profile, left.Profile) {
		return nil
	}
	if !IsAbroad(v.Locate(left.IP), v.To.Place) {
		return nil
	}
	return []Stop{{Device: left.Profile, IP: strings.Clone(left.IP), Arrived: v.At}}
}
