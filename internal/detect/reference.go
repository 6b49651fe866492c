package detect

import (
	"maps"
	"slices"
)

// A Reference is the fleet's typical release of one kind of client, computed from each user's newest release.
// Its fields are ordinals.
type Reference struct{ Median, UpperQuartile int }

// reference returns the reference of a kind, if enough users have that kind.
func (c *Census) reference(kind Kind, t Thresholds) (r Reference, ok bool) {
	users := 0
	for _, n := range c.newest[kind] {
		users += n
	}
	// A thief may report the newest versions, so users at strangers' addresses are left out of the quartile.
	ownUsers := users - c.kinds.users(kind).AtStrangers
	return Reference{quantile(c.newest[kind], users/2), quantile(c.newest[kind], ownUsers*3/4)}, users >= t.MinKindUsers
}

// A scale says how far a version of one kind is from the fleet.
type scale struct {
	Reference
	kind Kind
	// year is in releases. It is 0 for a browser that is measured in time.
	year int
	// common are the ordinals of the releases in real use, in order.
	common []int
	// lastMinors has the highest of those for each major version of the desktop app.
	lastMinors map[int]int
}

func (p Picture) scales(t Thresholds) (scales [kindCount]*scale) {
	for kind, reference := range p.References {
		s := &scale{Reference: reference, kind: kind, year: t.Year[kind], common: p.InUse[kind], lastMinors: map[int]int{}}
		for _, ordinal := range s.common {
			s.lastMinors[ordinal/desktopMinors] = ordinal % desktopMinors
		}
		scales[kind] = s
	}
	return scales
}

// steps is the distance from one ordinal to another, in the unit of quarter.
func (r *scale) steps(from, to int) int {
	switch r.kind {
	case Desktop:
		return desktopSteps(from, to, r.lastMinors)
	case Chromium, Firefox:
		return r.kind.fortnights(to) - r.kind.fortnights(from)
	default:
		return to - from
	}
}

func (r *scale) overAYear(from, to int) bool {
	switch {
	case fortnightlySince[r.kind] == 0:
		return r.steps(from, to) > r.year
	case r.year == 0:
		return r.steps(from, to) > fortnightsInBrowserYear
	}
	return to-from > r.year
}

// outdated reports whether a version is over a year behind the median, which neither odd nor idle sessions can move far.
func (r *scale) outdated(v Version) bool {
	return r != nil && r.overAYear(r.kind.ordinal(v), r.Median)
}

// farAhead reports whether a version is over a year ahead of the
// nearest release in real use. The median may trail the newest release.
func (r *scale) farAhead(v Version) bool {
	if r == nil {
		return false
	}
	ordinal, front := r.kind.ordinal(v), r.UpperQuartile
	if above, _ := slices.BinarySearch(r.common, ordinal+1); above > 0 {
		front = max(front, r.common[above-1])
	}
	return r.overAYear(front, ordinal)
}

// quantile returns the ordinal of the user at rank, counted from 0 and from
// the oldest.
func quantile(users map[int]int, rank int) (ordinal int) {
	for _, ordinal = range slices.Sorted(maps.Keys(users)) {
		rank -= users[ordinal]
		if rank < 0 {
			break
		}
	}
	return ordinal
}

// References yields each kind that has a reference, with the number of its median release.
func (f *fleet) References(yield func(Kind, string) bool) {
	for _, s := range f.scales {
		if s != nil && !yield(s.kind, s.kind.releaseAt(s.Median).Number()) {
			return
		}
	}
}
