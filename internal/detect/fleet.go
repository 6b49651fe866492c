package detect

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// This many users must show a new spelling before it applies to the whole fleet.
const respellingUsers = 3

// A fleet is what a census says is normal. It keeps only what is common, so it
// can judge a device that no session has any more.
type fleet struct {
	// users is the usual size, however many are signed in.
	users int
	// large is unset when there are too few users to judge by.
	large bool
	// Something is rare if at most this many users have it.
	rare int
	// aliases give the known family behind a spelling that we do not know.
	aliases map[string]string
	// common has the traits that are not rare.
	common map[Trait]Commonness
	// A kind with too few users has no scale.
	scales [kindCount]*scale
}

// Commonness is what a census says of a trait that is not rare.
type Commonness struct {
	Spread Spread
	// AtOnce is set if the trait counts as common without the usual wait, as a new release does.
	AtOnce bool
}

func (c *Census) fleet(usualUsers int, references map[Kind]Reference, t Thresholds) fleet {
	rare := max(t.RareUsers, int(t.RarePercent/100*float64(usualUsers)))
	// However small the fleet, something that over 5% of the users have is not rare.
	rare = min(rare, max(usualUsers/20, 1))
	f := fleet{users: usualUsers, large: usualUsers >= t.MinFleetUsers, rare: rare, common: map[Trait]Commonness{}}
	f.aliases = c.aliases(&f)
	if !f.large {
		return f
	}
	f.addFamilies(c)
	for unknown, known := range f.aliases {
		f.common[Trait{OSChanged, known + Arrow + unknown}] = Commonness{Common, true}
	}
	for text := range c.unknownVersions.all {
		if spread := f.Spread(c.unknownVersions.users(text), isNumbered(text)); spread > Rare {
			f.common[Trait{UnrecognizedClient, text}] = Commonness{spread, isNumbered(text) && spread >= Common}
		}
	}
	for release := range c.releases.all {
		if f.Spread(c.releases.users(release), true) >= Common {
			f.common[release.trait()] = Commonness{Common, true}
		}
	}
	for kind := range kindCount {
		r, has := references[kind]
		if !has {
			r, has = c.reference(kind, t)
		}
		if has {
			f.scales[kind] = &scale{Reference: r, kind: kind, year: t.Year[kind]}
		}
	}
	return f.withCommon(f.common)
}

// withCommon returns the fleet in which these traits are the common ones, with their spellings and releases.
func (f fleet) withCommon(common map[Trait]Commonness) fleet {
	f.common = common
	f.aliases = maps.Clone(f.aliases)
	var releases [kindCount][]int
	// If one spelling was matched to two families, the order makes replicas choose the same one.
	for _, t := range slices.SortedFunc(maps.Keys(common), func(a, b Trait) int { return cmp.Compare(a.Name, b.Name) }) {
		known, unknown, _ := strings.Cut(t.Name, Arrow)
		if t.IsSpelling() && f.aliases[unknown] == "" {
			f.aliases[unknown] = known
		}
		if r, isRelease := releaseOf(t); isRelease {
			releases[r.kind] = append(releases[r.kind], r.release)
		}
	}
	for kind, s := range f.scales {
		if s != nil {
			f.scales[kind] = s.withReleases(releases[kind])
		}
	}
	return f
}

func (f *fleet) addFamilies(c *Census) {
	respelled := map[string]Users{}
	for unknown, known := range f.aliases {
		respelled[known] = respelled[known].plus(c.families.users(unknown))
	}
	addIfCommon := func(name string) {
		users := c.families.users(name).plus(respelled[name])
		_, isSpelling := f.aliases[name]
		spread := f.Spread(users, isSpelling)
		if isOverOnePercent := users.own()*100 > f.users; isEveryday(name) && isOverOnePercent {
			spread = max(spread, Common)
		}
		if spread > Rare {
			f.common[Trait{RareOS, name}] = Commonness{spread, isSpelling}
		}
	}
	for name := range c.families.all {
		addIfCommon(name)
	}
	for name := range respelled {
		addIfCommon(name)
	}
	// One Linux laptop among fifty people is chance, not a rarity.
	if f.users < 100 {
		for _, name := range everydayFamilies {
			f.common[Trait{RareOS, name}] = Commonness{Common, true}
		}
	}
}

func (c *Census) aliases(f *fleet) map[string]string {
	aliases := map[string]string{}
	for pair := range c.respelled.all {
		rival := aliases[pair.unknown]
		users, rivalUsers := c.respelled.users(pair), c.respelled.users(respelling{pair.unknown, rival})
		wins := users.All > rivalUsers.All || users.All == rivalUsers.All && pair.known < rival
		isFleetWide := users.own() >= respellingUsers || f.Spread(users, true) == Widespread
		if isFleetWide && wins {
			aliases[pair.unknown] = pair.known
		}
	}
	return aliases
}

// Resolve returns the known family that the fleet shows to be behind a new
// spelling, and any other family as it is.
func (f *fleet) Resolve(family string) string {
	if known, ok := f.aliases[family]; ok {
		return known
	}
	return family
}
