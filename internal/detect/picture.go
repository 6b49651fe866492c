package detect

import (
	"maps"
	"slices"
)

// This many users must show a new spelling before it applies to the whole fleet.
const respellingUsers = 3

// A Picture is what a listing shows of the fleet's versions and spellings. Its maps never change.
type Picture struct {
	References References
	// InUse are the releases in real use.
	InUse     Ordinals
	Spellings Spellings
}

// References has the reference of each kind of client that has enough users.
type References map[Kind]Reference

// Ordinals has those of some releases of each kind, in order.
type Ordinals map[Kind][]int

// Spellings gives the known family behind each spelling of an OS that we do not know.
type Spellings map[string]string

// with returns the ordinals of both.
func (o Ordinals) with(more Ordinals) Ordinals {
	all := Ordinals{}
	maps.Copy(all, o)
	for kind, ordinals := range more {
		all[kind] = slices.Compact(slices.Sorted(slices.Values(slices.Concat(o[kind], ordinals))))
	}
	return all
}

// with returns the spellings of both. Where they differ, the later ones win.
func (s Spellings) with(later Spellings) Spellings {
	all := Spellings{}
	maps.Copy(all, s)
	maps.Copy(all, later)
	return all
}

// Picture returns the census's own, in a fleet of a usual size. It keeps the known spellings that are still in use.
func (c *Census) Picture(usualUsers int, known Spellings, t Thresholds) Picture {
	return c.addedTo(Picture{Spellings: c.stillInUse(known)}, new(fleetOf(usualUsers, t)), t)
}

// addedTo returns a picture with what the census shows added to it. A small fleet has only spellings.
func (c *Census) addedTo(known Picture, f *fleet, t Thresholds) Picture {
	p := Picture{Spellings: known.Spellings.with(c.spellings(f))}
	if f.large {
		p.InUse = known.InUse.with(c.inUse(f))
		p.References = c.references(known.References, t)
	}
	return p
}

// stillInUse returns those of the spellings that enough users have. Only a session from before
// a change of spelling shows its family, and where sessions expire, those are gone in a day.
func (c *Census) stillInUse(known Spellings) Spellings {
	inUse := Spellings{}
	for spelling, family := range known {
		if c.families.users(spelling).own() >= respellingUsers {
			inUse[spelling] = family
		}
	}
	return inUse
}

// spellings returns those that the census's own sessions show.
func (c *Census) spellings(f *fleet) Spellings {
	spellings := Spellings{}
	for pair := range c.respelled.all {
		rival := spellings[pair.unknown]
		users, rivalUsers := c.respelled.users(pair), c.respelled.users(respelling{pair.unknown, rival})
		wins := users.All > rivalUsers.All || users.All == rivalUsers.All && pair.known < rival
		isFleetWide := users.own() >= respellingUsers || f.Spread(users, true) == Widespread
		if isFleetWide && wins {
			spellings[pair.unknown] = pair.known
		}
	}
	return spellings
}

// inUse returns the ordinals that are common in the census, in no order.
func (c *Census) inUse(f *fleet) Ordinals {
	common := Ordinals{}
	for o := range c.ordinals.all {
		if f.Spread(c.ordinals.users(o), true) >= Common {
			common[o.kind] = append(common[o.kind], o.ordinal)
		}
	}
	return common
}

// references returns the known ones, and the census's own for the other kinds.
func (c *Census) references(known References, t Thresholds) References {
	references := References{}
	for kind := range kindCount {
		if r, ok := c.reference(kind, t); ok {
			references[kind] = r
		}
	}
	maps.Copy(references, known)
	return references
}

// Resolve returns the known family that the fleet shows to be behind a new
// spelling, and any other family as it is.
func (f *fleet) Resolve(family string) string {
	if known, ok := f.picture.Spellings[family]; ok {
		return known
	}
	return family
}
