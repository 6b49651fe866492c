package travel

import (
	"time"

	"slack_session_exporter/internal/detect"

	"golang.org/x/text/language"
)

// Nobody goes abroad and is back at the same address this soon after being seen there.
const (
	returnWithinContinent = 2 * time.Hour
	// LongestReturn is that from another continent.
	LongestReturn = 12 * time.Hour
)

// These are the United Nations' codes for Africa, North America, South America, Oceania, Asia and Europe.
var continents = []language.Region{
	language.MustParseRegion("002"), language.MustParseRegion("003"), language.MustParseRegion("005"),
	language.MustParseRegion("009"), language.MustParseRegion("142"), language.MustParseRegion("150"),
}

// continentOf is -1 for a country that is on none of them.
func continentOf(country string) int {
	region, _ := language.ParseRegion(country)
	for i, continent := range continents {
		if continent.Contains(region) {
			return i
		}
	}
	return -1
}

// IsAbroad reports whether two places are known to be in different countries.
func IsAbroad(home, far detect.Place) bool {
	return home.Country != "" && far.Country != "" && home.Country != far.Country
}

// A Return is a session that is back at an address, some time after it appeared at another.
type Return struct {
	Home, Far detect.Place
	After     time.Duration
	// HomeIsShared is set for an address that many users have.
	HomeIsShared bool
	// Tethered is set if either end is in a network of phones.
	Tethered bool
}

// Finding returns the one that lies in the return, if any does.
func (r Return) Finding() (f detect.Finding, found bool) {
	limit := returnWithinContinent
	if continentOf(r.Home.Country) != continentOf(r.Far.Country) {
		limit = LongestReturn
	}
	if !IsAbroad(r.Home, r.Far) || r.After > limit {
		return f, false
	}
	// A traveller seems to be at home while they are on a VPN, or on their phone's data.
	mayBeTraveller := r.HomeIsShared || r.Tethered
	farMayBeMisplaced := r.Far.Flags&(detect.Relay|detect.Satellite) != 0
	f = detect.Finding{Reason: detect.ImpossibleTravel, Detail: r.Home.Country + detect.Arrow + r.Far.Country, Severity: detect.Warning}
	if mayBeTraveller || farMayBeMisplaced {
		f.Severity = detect.Info
	}
	return f, true
}
