package detect

import "slices"

// This file compares a session with the policy's minimum versions.

// A Minimum is the oldest version of a release that the policy accepts.
type Minimum struct {
	Release Release
	Version Version
	// Text is the version as the policy writes it.
	Text string
}

// Minimums has those of each product that has any, with the oldest release first.
type Minimums map[Product][]Minimum

// Add puts a minimum in its place. It returns false if its release already has one.
func (m Minimums) Add(minimum Minimum) (ok bool) {
	product := minimum.Release.Product
	at, exists := slices.BinarySearchFunc(m[product], minimum, func(a, b Minimum) int { return a.Release.Compare(b.Release) })
	if !exists {
		m[product] = slices.Insert(m[product], at, minimum)
	}
	return !exists
}

// For returns the minimum that a release is judged by: its own, or else the next newer one, or else the newest.
// It returns the zero Minimum if the product has none.
func (m Minimums) For(r Release) (minimum Minimum) {
	for _, minimum = range m[r.Product] {
		if minimum.Release.Compare(r) >= 0 {
			break
		}
	}
	return minimum
}

// compare compares a version of a product with its minimums.
func (m Minimums) compare(p Product, v Version) Comparison {
	minimums := m[p]
	switch {
	case minimums == nil:
		return DoesNotApply
	case !v.namesRelease(p.Family):
		// It could be of any release, so it is sure to meet its minimum only if it meets the newest.
		return v.compareWith(minimums[len(minimums)-1].Version)
	}
	return v.compareWith(m.For(p.ReleaseOf(v)).Version)
}

// Minimums returns those of the judge's rules.
func (j *Judge) Minimums() Minimums { return j.rules.Minimums }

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
		return j.compareOS(s, family)
	case IsKnownFamily(own):
		return DoesNotApply
	}
	return Unrecognised
}

// compareOS expects a session of the family.
func (j *Judge) compareOS(s *EndpointPair, family string) Comparison {
	v := s.To.osVersion
	if family == IOS || family == MacOS {
		v = v.withFinalZero()
	}
	comparison := j.rules.Minimums.compare(Product{Family: family}, v)
	if comparison != DoesNotApply && hidesOSVersion(s) {
		return Frozen
	}
	return comparison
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
	switch p.Kind {
	case Safari:
		v = v.withFinalZero()
	case Firefox:
		// It gives 140.0 for every patch of 140, and ESR 140.5 does too.
		v = v.first(1)
	}
	return j.rules.Minimums.compare(Product{Kind: p.Kind}, v)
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

// hidesOSVersion reports whether a session is in a browser, which freezes the OS version that it reports. A client
// of no known kind may be a browser if it reports one of those versions, or if it is in "desktop site" mode.
func hidesOSVersion(s *EndpointPair) bool {
	now := s.To.Profile
	isInDesktopSiteMode := realFamily(s.From.Profile, now) != now.Family
	return now.Kind.isBrowser() || now.Kind == Unknown && hasFrozenVersion(now) || isInDesktopSiteMode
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
