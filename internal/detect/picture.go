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

// with returns a picture with what a census shows added to it. The references that it has already stay.
func (p Picture) with(shown Picture) Picture {
	references := References{}
	maps.Copy(references, shown.References)
	maps.Copy(references, p.References)
	return Picture{references, p.InUse.with(shown.InUse), p.Spellings.with(shown.Spellings)}
}

// only returns the part of a picture that is about some sorts of machine.
func (p Picture) only(keep func(class) bool) Picture {
	part := Picture{maps.Clone(p.References), maps.Clone(p.InUse), maps.Clone(p.Spellings)}
	maps.DeleteFunc(part.References, func(k Kind, _ Reference) bool { return !keep(k.class()) })
	maps.DeleteFunc(part.InUse, func(k Kind, _ []int) bool { return !keep(k.class()) })
	maps.DeleteFunc(part.Spellings, func(_, family string) bool { return !keep(classOf(family)) })
	return part
}

// A Turnout says of which groups of users a listing has most.
type Turnout struct {
	WithPhone, WithComputer bool
	// IsFull stands for the whole fleet. It decides for browsers, which run on both.
	IsFull bool
}

// hasMostOf reports whether the listing shows where the users of a sort of machine stand.
func (t Turnout) hasMostOf(c class) bool {
	switch c {
	case phone:
		return t.WithPhone
	case computer:
		return t.WithComputer
	default:
		return t.IsFull
	}
}

// pictures returns the picture to judge a census by, and the one to keep for the next. The few who are signed in at
// night do not show where the fleet stands, so the census replaces only what is known of the groups that it has most of.
func (c *Census) pictures(usual Usual, f *fleet, t Thresholds) (toJudgeBy, toKeep Picture) {
	shown := Picture{Spellings: c.spellings(f)}
	if f.large {
		shown.InUse = c.inUse(f)
		shown.References = c.references(t)
	}
	known := usual.Picture.only(func(c class) bool { return !usual.Turnout.hasMostOf(c) })
	known.Spellings = known.Spellings.with(c.stillInUse(usual.Picture.Spellings))
	return known.with(shown), known.with(shown.only(usual.Turnout.hasMostOf))
}

// Picture returns what the next listing is to know of the fleet.
func (f *fleet) Picture() Picture { return f.pictureToKeep }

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

// references returns the census's own.
func (c *Census) references(t Thresholds) References {
	references := References{}
	for kind := range kindCount {
		if r, ok := c.reference(kind, t); ok {
			references[kind] = r
		}
	}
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
