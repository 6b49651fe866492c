package detect

// So many users must show a respelling before it holds for the whole fleet.
const respellingUsers = 3

// A fleet is what a census says is normal. It keeps only what is common, so it
// can judge a device that no session has any more.
type fleet struct {
	users int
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
	rare := max(t.RareUsers, int(t.RarePercent/100*float64(c.users)))
	// However small the fleet, what over one user in twenty has is not rare.
	rare = min(rare, max(c.users/20, 1))
	f := fleet{users: c.users, large: c.users >= t.MinFleetUsers, rare: rare, aliases: c.aliases(), common: map[Trait]bool{}}
	if !f.large {
		return f
	}
	respelled := map[string]int{}
	for unknown, known := range f.aliases {
		respelled[known] += c.families.Users(unknown)
	}
	addIfCommon := func(name string) {
		users := c.families.Users(name) + respelled[name]
		_, isSpelling := f.aliases[name]
		isOverOnePercent := users*100 > c.users
		if users > f.rare || isEveryday(name) && isOverOnePercent {
			f.common[Trait{RareOS, name}] = isSpelling
		}
	}
	for name := range c.families {
		addIfCommon(name)
	}
	for name := range respelled {
		addIfCommon(name)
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

func (c *Census) aliases() map[string]string {
	aliases := map[string]string{}
	for pair := range c.respelled {
		rival := aliases[pair.unknown]
		users, rivalUsers := c.respelled.Users(pair), c.respelled.Users(respelling{pair.unknown, rival})
		wins := users > rivalUsers || users == rivalUsers && pair.known < rival
		if users >= respellingUsers && wins {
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
