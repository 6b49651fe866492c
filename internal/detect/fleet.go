package detect

import (
	"maps"
	"math"
	"slices"
)

// So many users must show a respelling before it holds for the whole fleet.
const respellingUsers = 3

// A fleet is what a census says is normal.
type fleet struct {
	// aliases give the known family behind a spelling that we do not know.
	aliases      map[string]string
	rareFamilies map[string]bool
	rareShapes   map[string]bool
	outdated     map[kindRelease]bool
	farAhead     map[kindRelease]bool
}

func (c *Census) calibrate(t thresholds) fleet {
	f := fleet{
		aliases:      c.aliases(),
		rareFamilies: map[string]bool{}, rareShapes: map[string]bool{},
		outdated: map[kindRelease]bool{}, farAhead: map[kindRelease]bool{},
	}
	if c.users < t.minFleetUsers {
		return f
	}
	// However small the fleet, what over one user in twenty has is not rare.
	rare := min(max(t.rareUsers, int(t.rarePercent/100*float64(c.users))), max(c.users/20, 1))

	familyUsers := map[string]int{}
	for name, count := range c.families {
		familyUsers[f.resolve(name)] += count.users
	}
	for name, users := range familyUsers {
		// One Linux laptop among fifty people is chance, not a rarity.
		f.rareFamilies[name] = users <= rare && (!isEveryday(name) || users*100 <= c.users)
	}
	for text, count := range c.shapeless {
		f.rareShapes[text] = count.users <= rare && !isPlaceholder(text)
	}
	for kind := range kindCount {
		c.calibrateKind(&f, kind, rare, t)
	}
	return f
}

func (c *Census) calibrateKind(f *fleet, kind Kind, rare int, t thresholds) {
	users := 0
	for _, n := range c.newest[kind] {
		users += n
	}
	if users < t.minKindUsers {
		return
	}
	var releases []int
	for key := range c.releases {
		if key.kind == kind {
			releases = append(releases, key.release)
		}
	}
	slices.Sort(releases)
	common := func(release int) bool { return c.releases.users(kindRelease{kind, release}) > rare }
	lastMinors := map[int]int{}
	for _, release := range releases {
		if common(release) {
			lastMinors[release/desktopMinors] = release % desktopMinors
		}
	}
	steps := func(from, to int) int {
		if kind == Desktop {
			return desktopSteps(from, to, lastMinors)
		}
		return to - from
	}

	// "Behind" is measured from the median, which neither odd sessions nor an
	// idle tail can move far. "Ahead" is measured from the nearest release
	// below that is in real use, since the median may trail the newest one.
	median, front := quantile(c.newest[kind], users/2), quantile(c.newest[kind], users*3/4)
	for _, release := range releases {
		key := kindRelease{kind, release}
		f.outdated[key] = steps(release, median) > t.year[kind]
		if common(release) {
			front = max(front, release)
		}
		f.farAhead[key] = steps(front, release) > t.year[kind]
	}
}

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
	for pair, count := range c.respelled {
		rival := aliases[pair.unknown]
		rivalUsers := c.respelled.users(respelling{pair.unknown, rival})
		if count.users >= respellingUsers && (count.users > rivalUsers || count.users == rivalUsers && pair.known < rival) {
			aliases[pair.unknown] = pair.known
		}
	}
	return aliases
}

func (f *fleet) resolve(family string) string {
	if known, ok := f.aliases[family]; ok {
		return known
	}
	return family
}
