// Package travel finds the journeys that nobody can have made: a session that appears in
// another country, and is back too soon. It knows nothing of incidents.
package travel

import (
	"net/netip"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/prevalence"
)

// Memory is what must be remembered of earlier listings. The zero value knows nothing.
type Memory struct {
	// HasCountries is set once a listing has been looked up in a database of countries.
	HasCountries bool
	// Trails are by the fingerprints of their sessions' keys, without the team.
	Trails map[uint64][]Stop
	// Shared has the addresses and networks that many users have, and Mobile the AS numbers of their phones.
	Shared prevalence.Set[netip.Prefix]
	Mobile prevalence.Set[uint32]
}

// A Visit is one session as Slack has just shown it.
type Visit struct {
	// EndpointPair goes from where it was signed in to where it is now.
	detect.EndpointPair
	// Previous is where it was last listed, or nil.
	Previous *detect.Endpoint
	At       time.Time
	// Locate places an IP by today's databases.
	Locate func(ip string) detect.Place
}
