package detect

import (
	"maps"
	"slices"
)

// So many users must show a respelling before it holds for the whole fleet.
const respellingUsers = 3

// A fleet is what a census says is normal. It keeps only what is common, so it
// can judge a device that no session has any more.
type fleet struct {
	// large is unset when there are too few users to judge by.
	large bool
	// What at most so many users have is rare.
	rare int
	// aliases give the known family behind a spelling that we do not know.
	aliases map[string]string
	// common has the OS families and the versions of no known shape that are not
	// rare. Its value is set for those that need not have been common for long.
	common map[Trait]bool
	// A kind with too few users has no reference.
	references [kindCount]*reference
}

func (c *Census) fleet(t Thresholds) fleet {
	f := fleet{
		large: c.users >= t.MinFleetUsers,
		// However small the fleet, what over one user in twenty has is not rare.
		rare:    min(max(t.RareUsers, int(t.RarePercent/100*float64(c.users))), max(c.users/20, 1)),
		aliases: c.aliases(), common: map[Trait]bool{},
	}
	if !f.large {
		return f
	}
	respelled := map[string]int{}
	for unknown, known := range f.aliases {
		respelled[known] += c.families.Users(unknown)
	}
	weigh := func(name string) {
		users := c.families.Users(name) + respelled[name]
		_, isSpelling := f.aliases[name]
		if users > f.rare || isEveryday(name) && users*100 > c.users {
			f.common[Trait{RareOS, name}] = isSpelling
		}
	}
	for name := range c.families {
		weigh(name)
	}
	for name := range respelled {
		weigh(name)
	}
	// One Linux laptop among fifty people is chance, not a rarity.
	if c.users < 100 {
		for _, name := range everydayFamilies {
			f.common[Trait{RareOS, name}] = true
		}
	}
	for text := range c.unknownVersions {
		if c.unknownVersions.Users(text) > f.rare {
			f.common[Trait{UnrecognizedClient, text}] = isNumbered(text)
		}
	}
	for kind := range kindCount {
		f.references[kind] = c.reference(kind, f.rare, t)
	}
	return f
}

// A reference is where the fleet stands in one kind of client.
type reference struct {
	kind Kind
	// year is in releases. It is 0 for a browser that is measured in time.
	year                  int
	median, upperQuartile int
	// common are the releases in real use, in order.
	common     []int
	lastMinors map[int]int
}

func (c *Census) reference(kind Kind, rare int, t Thresholds) *reference {
	users := 0
	for _, n := range c.newest[kind] {
		users += n
	}
	if users < t.MinKindUsers {
		return nil
	}
	r := &reference{
		kind: kind, year: t.Year[kind], lastMinors: map[int]int{},
		median: quantile(c.newest[kind], users/2), upperQuartile: quantile(c.newest[kind], users*3/4),
	}
	for key := range c.releases {
		if key.kind == kind && c.releases.Users(key) > rare {
			r.common = append(r.common, key.release)
		}
	}
	slices.Sort(r.common)
	for _, release := range r.common {
		r.lastMinors[release/desktopMinors] = release % desktopMinors
	}
	return r
}

// steps is the way from one release to another, in the unit of quarter.
func (r *reference) steps(from, to int) int {
	switch r.kind {
	case Desktop:
		return desktopSteps(from, to, r.lastMinors)
	case Chromium, Firefox:
		return r.kind.fortnights(to) - r.kind.fortnights(from)
	default:
		return to - from
	}
}

func (r *reference) overAYear(from, to int) bool {
	switch {
	case fortnightlySince[r.kind] == 0:
		return r.steps(from, to) > r.year
	case r.year == 0:
		return r.steps(from, to) > fortnightsInBrowserYear
	}
	return to-from > r.year
}

// outdated measures from the median, which neither odd sessions nor an idle
// tail can move far.
func (r *reference) outdated(v Version) bool {
	return r != nil && r.overAYear(r.kind.release(v), r.median)
}

// farAhead measures from the nearest release below that is in real use, since
// the median may trail the newest one.
func (r *reference) farAhead(v Version) bool {
	if r == nil {
		return false
	}
	release, front := r.kind.release(v), r.upperQuartile
	if above, _ := slices.BinarySearch(r.common, release+1); above > 0 {
		front = max(front, r.common[above-1])
	}
	return r.overAYear(front, release)
}

// quantile returns the release of the user at rank, counted from 0 and from
// the oldest.
func quantile(users map[int]int, rank int) (release int) {
	for _, release = range slices.Sorted(maps.Keys(users)) {
		if rank -= users[release]; rank < 0 {
			break
		}
	}
	return release
}

func (c *Census) aliases() map[string]string {
	aliases := map[string]string{}
	for pair := range c.respelled {
		rival := aliases[pair.unknown]
		users, rivalUsers := c.respelled.Users(pair), c.respelled.Users(respelling{pair.unknown, rival})
		if users >= respellingUsers && (users > rivalUsers || users == rivalUsers && pair.known < rival) {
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

// References yields each kind that has a reference, and that release's name.
func (f *fleet) References(yield func(Kind, string) bool) {
	for _, r := range f.references {
		if r != nil && !yield(r.kind, r.kind.releaseName(r.median)) {
			return
		}
	}
}
