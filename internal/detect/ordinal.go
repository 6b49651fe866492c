package detect

import "math"

// This file measures how far two releases of a client are apart. Each release has an ordinal: its place among
// those of its kind. Ordinals count minor versions for the desktop app, months for mobile apps, and majors for browsers.

// The desktop app's ordinal is major*desktopMinors + minor.
const desktopMinors = 1000

// Safari's release after 18 was 26.
const lastOldSafari, safariJump = 18, 7

// ordinal returns that of a version's release.
func (k Kind) ordinal(v Version) int {
	switch {
	case k == Desktop:
		return v.Major()*desktopMinors + min(v.Minor(), desktopMinors-1)
	case k.isMobileApp():
		return v.Major()*12 + v.Minor()
	case k == Safari && v.Major() > lastOldSafari:
		return max(v.Major()-safariJump, lastOldSafari+1)
	}
	return v.Major()
}

// releaseAt is the inverse of ordinal.
func (k Kind) releaseAt(ordinal int) Release {
	major, minor := ordinal, 0
	switch {
	case k == Desktop:
		major, minor = ordinal/desktopMinors, ordinal%desktopMinors
	case k.isMobileApp():
		major, minor = (ordinal-1)/12, (ordinal-1)%12+1
	case k == Safari && ordinal > lastOldSafari:
		major += safariJump
	}
	return Release{Product{Kind: k}, int32(major), int32(minor)}
}

// significant drops the numbers that say nothing of a version's age.
func (k Kind) significant(v Version) Version {
	switch {
	case k == Chromium && v.Build() == 0:
		// Chrome reports 143.0.0.0 for every build of 143.
		return v.first(1)
	case k == AndroidApp:
		return v.first(3)
	}
	return v
}

// Chrome and Firefox had a major every four weeks up to these, and one every
// two weeks since.
var fortnightlySince = [kindCount]int{Chromium: 153, Firefox: 155}

// A browser's year is 80 weeks, since Opera and Firefox ESR trail by up to 68.
const fortnightsInBrowserYear = 40

func (k Kind) fortnights(major int) int { return major + min(major, fortnightlySince[k]) }

// quarter is about three months of each kind, in its releases or in fortnights.
var quarter = [kindCount]int{Desktop: 2, IOSApp: 3, AndroidApp: 3, Chromium: 7, Firefox: 7, Safari: 0}

// desktopSteps counts minor versions, across a new major one too. Where the old
// major ended is known only from the fleet.
func desktopSteps(from, to int, lastMinors map[int]int) int {
	switch majors := to/desktopMinors - from/desktopMinors; {
	case majors <= 0:
		return to - from
	case majors == 1:
		return max(lastMinors[from/desktopMinors]-from%desktopMinors, 0) + 1 + to%desktopMinors
	}
	return math.MaxInt
}
