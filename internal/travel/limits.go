package travel

import (
	"time"

	"slack_session_exporter/internal/detect"

	"golang.org/x/text/language"
)

// Nobody goes abroad and is back at the same address this soon after being seen there.
const (
	returnWithinContinent = 2 * time.Hour
	// longestReturn is that from another continent.
	longestReturn = 12 * time.Hour
)

// These are the United Nations' codes for Africa, North America, South America, Oceania, Asia and Europe.
var continents = []language.Region{
	language.MustParseRegion("002"), language.MustParseRegion("003"), language.MustParseRegion("005"),
	language.MustParseRegion("009"), language.MustParseRegion("142"), language.MustParseRegion("150"),
}

// continentOf returns a country's position in continents, or -1.
func continentOf(country string) int {
	region, _ := language.ParseRegion(country)
	for i, continent := range continents {
		if continent.Contains(region) {
			return i
		}
	}
	return -1
}

// isAbroad reports whether two places are known to be in different countries.
func isAbroad(home, far detect.Place) bool {
	return home.Country != "" && far.Country != "" && home.Country != far.Country
}

// isTooSoon reports whether nobody can be back at one place so soon after appearing at another.
func isTooSoon(a, b detect.Place, after time.Duration) bool {
	limit := returnWithinContinent
	if continentOf(a.Country) != continentOf(b.Country) {
		limit = longestReturn
	}
	return isAbroad(a, b) && after <= limit
}
