package travel

import (
	"time"

	"slack_session_exporter/internal/detect"
)

// This file judges a session's return to an earlier address. A thief
// with a cookie controls none of the facts that make a return harmless.

// A Journey is a return that came too soon.
type Journey struct {
	detect.Finding
	// If only one end is outside the country of the sign-in, that
	// end is Far. So a trip from either side is the same journey.
	Home, Far detect.Endpoint
	// AtFar is when the session appeared there.
	AtFar time.Time
}

// Journeys returns the impossible journeys of a session that is back at one of its stops.
func (m *Memory) Journeys(v Visit) (found []Journey) {
	trail := m.Trails[trailKey(v.Key)]
	back := len(trail) - 1
	for back >= 0 && !detect.SameAddress(trail[back].IP, v.To.IP) {
		back--
	}
	if back < 0 {
		return nil
	}
	for _, stop := range trail[back+1:] {
		left, visited := v.endpointOf(trail[back]), v.endpointOf(stop)
		if !isTooSoon(left.Place, visited.Place, v.At.Sub(stop.Arrived)) || m.isHarmless(v.From, left, visited) {
			continue
		}
		j := Journey{Home: left, Far: visited, AtFar: stop.Arrived}
		if visited.Place.Country == v.From.Place.Country {
			j = Journey{Home: visited, Far: v.To, AtFar: v.At}
		}
		j.Finding = detect.Finding{Reason: detect.ImpossibleTravel, Detail: j.Home.Place.Country + detect.Arrow + j.Far.Place.Country, Severity: detect.Warning}
		// A traveller seems to be at home while they are on the company's VPN.
		isBehindSharedAddress := m.IsSharedAddress(left.IP) || m.IsSharedAddress(j.Home.IP)
		if isBehindSharedAddress || m.MayBeMisplaced(left.Place) || m.MayBeMisplaced(visited.Place) {
			j.Severity = detect.Info
		}
		found = append(found, j)
	}
	return found
}

// endpointOf returns a stop with its place from today's databases.
// Otherwise an updated database could look like a journey.
func (v Visit) endpointOf(s Stop) detect.Endpoint {
	return detect.Endpoint{Profile: s.Device, IP: s.IP, Place: v.Locate(s.IP)}
}

// isHarmless reports whether a return has an ordinary explanation. left is the
// address that the session is back at, and visited is one that it had in between.
func (m *Memory) isHarmless(signIn, left, visited detect.Endpoint) bool {
	// A roaming phone often keeps an address of its home country.
	isPhone := detect.IsPhone(signIn.Profile, left.Profile) && detect.IsPhone(signIn.Profile, visited.Profile)
	isInOneAS := left.Place.ASN != 0 && left.Place.ASN == visited.Place.ASN
	return isPhone || isInOneAS || SameProvider(signIn.Place, visited.Place) || m.IsSharedNetwork(visited.IP)
}

// SameProvider reports whether two places are in one AS, or in one country where an AS is not known.
func SameProvider(a, b detect.Place) bool {
	if a.ASN == 0 || b.ASN == 0 {
		return a.Country == b.Country
	}
	return a.ASN == b.ASN
}
