package travel

import (
	"time"

	"slack_session_exporter/internal/detect"
)

// This file judges a return. Nothing that excuses one can come from a stolen cookie.

// A Journey is a return that came too soon.
type Journey struct {
	detect.Finding
	// Where just one end is outside the country that the session signed in from, that is Far.
	// So there and back, and back and there, are one journey.
	Home, Far detect.Endpoint
	// AtFar is when the session appeared there.
	AtFar time.Time
}

// Journeys returns those of a session that is back at one of its stops.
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

// endpointOf goes by today's databases for both ends, so that a new database is no journey.
func (v Visit) endpointOf(s Stop) detect.Endpoint {
	return detect.Endpoint{Profile: s.Device, IP: s.IP, Place: v.Locate(s.IP)}
}

// isHarmless takes where a session was signed in, the address that it is back at, and one that it had in between.
func (m *Memory) isHarmless(signIn, left, visited detect.Endpoint) bool {
	// A phone's roaming data comes out at home.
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
