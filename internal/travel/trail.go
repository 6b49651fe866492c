package travel

import (
	"slices"
	"strings"
	"time"

	"slack_session_exporter/internal/detect"
)

// This file keeps trails. A session's trail begins when it crosses a border.
// Each address stays in the trail until 12 hours after the session left it.

// A thief can add a stop with each listing. At the default ttl, these are over 12 hours of them.
const maxStops = 150

// A Stop is one stay at an address.
type Stop struct {
	Device *detect.Profile
	IP     string
	// Arrived is when a listing first showed the session there. For a trail's first stop, it is when it had left.
	Arrived time.Time
}

func trailKey(key detect.Key) uint64 {
	key.Team = "" // which can change
	return key.Fingerprint()
}

// HasTrail reports whether a session has lately crossed a border.
func (m *Memory) HasTrail(key detect.Key) bool { return m.Trails[trailKey(key)] != nil }

// Unexpired returns the memory without the stops that are too old to
// show a journey. It has a new map of trails, which Follow may change.
func (m Memory) Unexpired(now time.Time) Memory {
	trails := make(map[uint64][]Stop, len(m.Trails))
	for key, trail := range m.Trails {
		// What was saved under a clock that ran ahead expires too.
		for len(trail) > 1 && now.Sub(trail[1].Arrived).Abs() > longestReturn {
			trail = trail[1:]
		}
		if len(trail) > 1 {
			trails[key] = trail
		}
	}
	m.Trails = trails
	return m
}

// Follow adds a session's current address to its trail.
func (m *Memory) Follow(v Visit) {
	if v.To.Place.Country == "" {
		return
	}
	key := trailKey(v.Key)
	trail := m.Trails[key]
	if trail == nil {
		trail = firstStop(v)
	}
	if trail == nil || detect.SameAddress(trail[len(trail)-1].IP, v.To.IP) {
		return
	}
	// A trail within one country can show no journey.
	if !slices.ContainsFunc(trail, func(s Stop) bool { return isAbroad(v.Locate(s.IP), v.To.Place) }) {
		delete(m.Trails, key)
		return
	}
	trail = trail[max(len(trail)+1-maxStops, 0):]
	m.Trails[key] = slices.Concat(trail, []Stop{{Device: v.To.Profile, IP: strings.Clone(v.To.IP), Arrived: v.At}})
}

// firstStop returns the address that a computer's session has just left, or else nil.
func firstStop(v Visit) []Stop {
	// A new session has come from where it was signed in.
	left := v.From
	if v.Previous != nil {
		left = *v.Previous
	}
	if left.IP == v.To.IP || detect.IsPhone(v.From.Profile, left.Profile) {
		return nil
	}
	return []Stop{{Device: left.Profile, IP: strings.Clone(left.IP), Arrived: v.At}}
}
