package detect

import (
	"maps"
	"slices"
)

// A reference is where the fleet stands in one kind of client.
type reference struct {
	kind Kind
	// year is in releases. It is 0 for a browser that is measured in time.
	year                  int
	median, upperQuartile int
	// common are the releases in real use, in order.
	common []int
	// lastMinors has the highest of those for each major version of the desktop app.
	lastMinors map[int]int
}

func (c *Census) reference(kind Kind, f *fleet, t Thresholds) *reference {
	users := 0
	for _, n := range c.newest[kind] {
		users += n
	}
	if users < t.MinKindUsers {
		return nil
	}
	// A thief's versions may be at the very front.
	ownUsers := users - c.kinds.users(kind).AtStrangers
	r := &reference{
		kind: kind, year: t.Year[kind], lastMinors: map[int]int{},
		median: quantile(c.newest[kind], users/2), upperQuartile: quantile(c.newest[kind], ownUsers*3/4),
	}
	for key := range c.releases.all {
		if key.kind == kind && f.Spread(c.releases.users(key), true) >= Common {
			r.common = append(r.common, key.release)
		}
	}
	slices.Sort(r.common)
	for _, release := range r.common {
		r.lastMinors[release/desktopMinors] = release % desktopMinors
	}
	return r
}

// steps is the distance from one release to another, in the unit of quarter.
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

// outdated measures from the median, which neither odd sessions nor idle
// ones can move far.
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
		rank -= users[release]
		if rank < 0 {
			break
		}
	}
	return release
}

// References yields each kind that has a reference, and that release's name.
func (f *fleet) References(yield func(Kind, string) bool) {
	for _, r := range f.references {
		if r != nil && !yield(r.kind, r.kind.releaseName(r.median)) {
			return
		}
	}
}
