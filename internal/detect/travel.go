package detect

import (
	"time"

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
func IsAbroad(home, far Place) bool {
	return home.Country != "" && far.Country != "" && home.Country != far.Country
}

// IsPhone is true of a session on a phone or tablet, whose roaming data comes out at home.
func IsPhone(created, now *Profile) bool {
	return classOf(realFamily(created, now)) == phone || now.Kind.isMobileApp()
}

// A Return is a session that is back at an address, some time after it appeared at another.
type Return struct {
	Home, Far Place
	After     time.Duration
	// HomeIsShared is set for an address that many users have.
	HomeIsShared bool
	// Tethered is set if either end is in a network of phones.
	Tethered bool
}

// Finding returns the one that lies in the return, if any does.
func (r Return) Finding() (f Finding, found bool) {
	limit := returnWithinContinent
	if continentOf(r.Home.Country) != continentOf(r.Far.Country) {
		limit = LongestReturn
	}
	if !IsAbroad(r.Home, r.Far) || r.After > limit {
		return f, false
	}
	// A traveller seems to be at home while they are on a VPN, or on their phone's data.
	mayBeTraveller := r.HomeIsShared || r.Tethered
	farMayBeMisplaced := r.Far.Flags&(Relay|Satellite) != 0
	return Finding{Reason: ImpossibleTravel, Detail: r.Home.Country + Arrow + r.Far.Country, Severity: infoIf(mayBeTraveller || farMayBeMisplaced)}, true
}

// No more users than this are needed to share an address, however large the fleet. A branch office is small.
const mostUsersToShare = 20

// IsShared reports whether an address or a network that so many users have is an office's or a VPN's.
func (j *Judge) IsShared(users int) bool {
	return users > min(max(j.rare, j.rules.Thresholds.RareUsers), mostUsersToShare)
}
