package detect

import (
	"fmt"
	"slices"
	"strconv"
)

// This file compares a session with the policy's minimum versions.

// A Comparison is the result of comparing a session with one minimum.
type Comparison uint8

// The comparisons. Those after Below say why the session cannot be judged.
const (
	// DoesNotApply means that the session has another OS or client.
	DoesNotApply Comparison = iota
	Meets
	Below
	// Frozen is the fixed OS version that a browser reports.
	Frozen
	// NoVersion is one that is missing, or is not numbers.
	NoVersion
	// TooFewNumbers is a version that agrees with the minimum as far as it goes, such as Windows 10.0 with 10.0.22000.
	TooFewNumbers
	// Unrecognised is an OS or a client that may or may not be the one that the minimum is for.
	Unrecognised

	ComparisonCount
)

// CompareOS compares a session with the minimum for an OS family.
func (j *Judge) CompareOS(s *EndpointPair, family string) Comparison {
	switch own := j.family(s); {
	case own == family:
		return j.compareOS(s.To.Profile, family)
	case IsKnownFamily(own):
		return DoesNotApply
	}
	return Unrecognised
}

// compareOS expects a device of the family.
func (j *Judge) compareOS(p *Profile, family string) Comparison {
	minimum, hasMinimum := j.rules.MinimumOS[family]
	switch {
	case !hasMinimum:
		return DoesNotApply
	case mayBeFrozen(p):
		return Frozen
	case family == IOS, family == MacOS:
		return p.osVersion.withFinalZero().compareWith(minimum)
	}
	return p.osVersion.compareWith(minimum)
}

// CompareClient compares a session with the minimum that some kinds of client share.
func (j *Judge) CompareClient(s *EndpointPair, kinds []Kind) Comparison {
	now := s.To.Profile
	switch isOfKind := slices.Contains(kinds, now.Kind); {
	case isOfKind && hasBorrowedVersion(s):
		return Unrecognised
	case isOfKind:
		return j.compareClient(now)
	case !slices.ContainsFunc(kinds, now.mayBe):
		return DoesNotApply
	case isPlaceholder(now.ClientVersion):
		return NoVersion
	}
	return Unrecognised
}

func (j *Judge) compareClient(p *Profile) Comparison {
	v := p.Kind.significant(p.version)
	if p.Kind == Safari {
		v = v.withFinalZero()
	}
	return v.compareWith(j.rules.MinimumClient[p.Kind])
}

// hasBorrowedVersion reports whether a browser in "desktop site" mode gives the number of another.
func hasBorrowedVersion(s *EndpointPair) bool {
	return s.To.Kind != s.From.Kind && isDesktopSite(s.From.Profile, s.To.Profile)
}

// mayBe reports whether a client whose version does not say what it is could be of a kind.
func (p *Profile) mayBe(kind Kind) bool {
	switch {
	case p.Kind.comparable():
		return false
	case kind.isBrowser():
		return true
	case kind == Desktop:
		return p.Kind == Unknown && classOf(p.Family) != phone
	}
	return p.Kind == Unknown && classOf(p.Family) != computer
}

// Browsers freeze the OS version they report, so it cannot be judged. A client
// of no known kind may be a browser if it reports one of those versions.
func mayBeFrozen(p *Profile) bool {
	return p.Kind.isBrowser() || p.Kind == Unknown && hasFrozenVersion(p)
}

func hasFrozenVersion(p *Profile) bool { return slices.Contains(frozenVersions[p.Family], p.OSVersion) }

var frozenVersions = map[string][]string{
	MacOS:    {"10.15.7", "10.15"},
	Windows:  {"10.0", "10"},
	Android:  {"10"},
	IOS:      {"18.6", "18.7"},
	ChromeOS: {"14541.0.0"},
}

// withFinalZero reads 18.6 as 18.6.0, since Apple leaves that zero out. A bare 18 stays as it is.
func (v Version) withFinalZero() Version {
	if v.n == 2 {
		v.n = 3
	}
	return v
}

func (v Version) compareWith(minimum Version) Comparison {
	isSameMajor := v.Major() == minimum.Major()
	switch {
	case v.n == 0:
		return NoVersion
	case v.olderThan(minimum) && v.hidesBuild && isSameMajor:
		return TooFewNumbers
	case v.olderThan(minimum):
		return Below
	case minimum.olderThan(v):
		return Meets
	}
	// The two agree in the numbers that both have.
	for i := v.n; i < minimum.n; i++ {
		if minimum.part[i] != 0 {
			return TooFewNumbers
		}
	}
	return Meets
}

// ClientRelease returns the first numbers of the client's version, such as 4.20, 26.09 or 143.
// Unlike ordinalName, it does not go by the kind's scale, on which Safari 20 would be 26.
func (p *Profile) ClientRelease() string {
	switch v := p.version; {
	case p.Kind == Desktop:
		return fmt.Sprintf("%d.%d", v.Major(), v.Minor())
	case p.Kind.isMobileApp():
		return fmt.Sprintf("%d.%02d", v.Major(), v.Minor())
	}
	return strconv.Itoa(p.version.Major())
}

// OutdatedRelease names the release that a hygiene finding on a device is about, such as "desktop 4.20" or
// "ios 15". It holds no text of the client's, so it is empty for an OS of no known family.
func (j *Judge) OutdatedRelease(reason Reason, p *Profile) string {
	if reason == OutdatedClient {
		return p.Kind.String() + " " + p.ClientRelease()
	}
	switch family, v := j.Resolve(p.Family), p.osVersion; {
	case !IsKnownFamily(family):
		return ""
	case family == Windows && v.Major() == 10 && v.Build() >= firstBuildOfWindows11:
		return "windows 11"
	// Windows 7 is 6.1, and macOS was 10 for twenty years.
	case family == Windows && v.Major() < 10, family == MacOS && v.Major() == 10:
		return fmt.Sprintf("%s %d.%d", family, v.Major(), v.Minor())
	default:
		return fmt.Sprintf("%s %d", family, v.Major())
	}
}
