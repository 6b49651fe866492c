package detect

import (
	"maps"
	"slices"
)

// A Trait is something that is harmless if the fleet has long had it: an OS
// family, a client version of no known shape, or a change between two clients.
type Trait struct {
	// Reason is the one that it gives while it is rare.
	Reason Reason
	Name   string
}

func (f *fleet) isRare(t Trait) bool {
	_, common := f.common[t]
	return f.large && !common
}

// IsLarge reports whether there are enough users to judge by.
func (f *fleet) IsLarge() bool { return f.large }

// IsCommon reports whether what so many users do at their own addresses is common.
func (f *fleet) IsCommon(users int) bool { return f.large && users > f.rare }

// Users is the size of the fleet.
func (f *fleet) Users() int { return f.users }

// Common yields the families and versions that are not rare in the census.
func (f *fleet) Common(yield func(Trait, Commonness) bool) { maps.All(f.common)(yield) }

// WithOnlyEstablished returns a judge for which a trait that is common but not established is still rare.
func (j *Judge) WithOnlyEstablished(established func(Trait) bool) *Judge {
	next := *j
	next.common = maps.Clone(j.common)
	maps.DeleteFunc(next.common, func(t Trait, _ Commonness) bool { return !established(t) })
	return &next
}

// WithCommon returns a judge for which the traits are common, whatever the census says.
func (j *Judge) WithCommon(traits []Trait) *Judge {
	next := *j
	next.common = maps.Clone(j.common)
	for _, t := range traits {
		next.common[t] = Commonness{Spread: max(Common, j.common[t].Spread)}
	}
	return &next
}

// WithPartialCensus returns a judge that also knows the census of a part of the next
// listing: what Slack has done since, and which established traits are back.
func (j *Judge) WithPartialCensus(part *Census, established func(Trait) bool) *Judge {
	thresholds := j.rules.Thresholds
	next := *j
	recent := part.fleet(thresholds)
	next.aliases = maps.Clone(j.aliases)
	next.common = maps.Clone(j.common)
	maps.Copy(next.aliases, recent.aliases)
	if !recent.large {
		return &next
	}
	next.rare = min(j.rare, max(recent.rare, thresholds.RareUsers))
	next.users = min(j.users, recent.users)
	for t, c := range recent.common {
		// A census of under 100 users takes the everyday families for common at once. A part of a large fleet must not.
		if established(t) || c.AtOnce && !isEveryday(t.Name) {
			next.common[t] = Commonness{Spread: max(c.Spread, j.common[t].Spread)}
		}
	}
	for kind, r := range recent.references {
		if known := j.references[kind]; known != nil && r != nil {
			joined := *known
			joined.common = slices.Sorted(slices.Values(slices.Concat(known.common, r.common)))
			next.references[kind] = &joined
		}
	}
	return &next
}

// KnowsOS reports whether the OS is of a known family, in a spelling that we or the fleet know.
func (f *fleet) KnowsOS(p *Profile) bool { return !p.HasUnknownOS() || f.Resolve(p.Family) != p.Family }

// HabitOf returns the trait that a change of client is a case of, and whether that
// could be Slack's own doing: a rollback, or a new scheme of version numbers.
func HabitOf(reason Reason, from, to Endpoint) (t Trait, mayBeSlacks bool) {
	switch {
	case reason == ClientDowngraded:
		return Trait{reason, to.Kind.String() + " " + to.Kind.releaseName(to.Kind.release(to.version))}, true
	case to.Kind == Unknown && !isNumbered(to.ClientVersion):
		return Trait{reason, from.Kind.String() + Arrow + "script " + to.ClientVersion}, false
	}
	return Trait{reason, from.Kind.String() + Arrow + to.Kind.String()}, from.Kind.isApp() && !isRealBrowser(to.Profile)
}

// isRealBrowser tells a browser from an app that Slack has begun to number by the year.
func isRealBrowser(p *Profile) bool {
	switch p.Kind {
	case Chromium, Firefox:
		// An app's 2027.1 has their shape, but no browser has come so far.
		return p.version.Major() < 2000
	case Safari:
		// An app's 27.1 has its shape, but an app gives the real OS version.
		return p.OSVersion == "" || hasFrozenVersion(p)
	default:
		return false
	}
}

// isNumbered tells a version number from a script, which gives its name first.
func isNumbered(version string) bool {
	v, _ := ParseVersion(version)
	return isNumeric(version) || v.n >= 2
}
