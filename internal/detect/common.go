package detect

import (
	"cmp"
	"iter"
	"maps"
)

// A Trait is something that is harmless if many users have it: an OS
// family, a client version of no known shape, or a change between two clients.
type Trait struct {
	// Reason is the finding that the trait causes while it is rare.
	Reason Reason
	Name   string
}

// Compare orders traits by reason and name.
func (t Trait) Compare(u Trait) int {
	return cmp.Or(cmp.Compare(t.Reason, u.Reason), cmp.Compare(t.Name, u.Name))
}

func (f *fleet) isRare(t Trait) bool {
	_, common := f.common[t]
	return f.large && !common
}

// IsLarge reports whether there are enough users to judge by.
func (f *fleet) IsLarge() bool { return f.large }

// IsCommon reports whether something is common if this many users show it at their own addresses.
func (f *fleet) IsCommon(users int) bool { return f.large && users > f.rare }

// Common yields the traits that are not rare in the census.
func (f *fleet) Common(yield func(Trait, Commonness) bool) { maps.All(f.common)(yield) }

// WithEstablished returns a judge for which only these traits are common, beside those that count at once.
func (j *Judge) WithEstablished(traits iter.Seq[Trait]) *Judge {
	next := *j
	next.common = map[Trait]Commonness{}
	for t, c := range j.common {
		if c.AtOnce {
			next.common[t] = c
		}
	}
	for t := range traits {
		next.common[t] = Commonness{Spread: max(Common, j.common[t].Spread)}
	}
	return &next
}

// WithPartialCensus returns a judge that also knows the fleet-wide
// changes that a part of the next listing shows, such as a new release.
func (j *Judge) WithPartialCensus(part *Census) *Judge {
	thresholds := j.rules.Thresholds
	next := *j
	recent := part.fleet(Usual{Users: part.users}, thresholds)
	next.picture.Spellings = j.picture.Spellings.with(recent.picture.Spellings)
	if !recent.large {
		return &next
	}
	next.picture.InUse = j.picture.InUse.with(recent.picture.InUse)
	next.scales = next.picture.scales(thresholds)
	next.rare = min(j.rare, max(recent.rare, thresholds.RareUsers))
	next.users = min(j.users, recent.users)
	next.common = maps.Clone(j.common)
	for t, c := range recent.common {
		_, isCommon := j.common[t]
		// A census of under 100 users counts the everyday families as
		// common at once. That must not apply to a part of a large fleet.
		if isCommon || c.AtOnce && !isEveryday(t.Name) {
			next.common[t] = Commonness{Spread: max(c.Spread, j.common[t].Spread)}
		}
	}
	return &next
}

// KnowsOS reports whether the OS is of a known family, in a spelling that we or the fleet know.
func (f *fleet) KnowsOS(p *Profile) bool { return !p.HasUnknownOS() || f.Resolve(p.Family) != p.Family }

// HabitOf returns the trait of a change of client. It also reports whether Slack could have
// made that change for the whole fleet, as with a rollback or a new scheme of version numbers.
func HabitOf(reason Reason, from, to Endpoint) (t Trait, mayBeFleetWide bool) {
	switch {
	case reason == ClientDowngraded:
		return Trait{reason, to.clientRelease().String()}, true
	case to.Kind == Unknown && !isNumbered(to.ClientVersion):
		return Trait{reason, from.Kind.String() + Arrow + "script " + to.ClientVersion}, false
	}
	return Trait{reason, from.Kind.String() + Arrow + to.Kind.String()}, from.Kind.isApp() && !isRealBrowser(to.Profile)
}

// isRealBrowser reports whether a client is a browser, and not an app that Slack has begun to number by the year.
func isRealBrowser(p *Profile) bool {
	switch p.Kind {
	case Chromium, Firefox:
		// An app's 2027.1 has the same shape, but no browser's number is that high.
		return p.version.Major() < 2000
	case Safari:
		// An app's 27.1 has its shape, but an app gives the real OS version.
		return p.OSVersion == "" || hasFrozenVersion(p)
	default:
		return false
	}
}

// isNumbered reports whether a version begins with numbers. A script gives its name first.
func isNumbered(version string) bool {
	v, _ := ParseVersion(version)
	return isNumeric(version) || v.n >= 2
}
