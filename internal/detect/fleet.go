package detect

// Below this many users, one Linux laptop is chance and not a rarity.
const smallFleet = 100

// Usual is what earlier listings have shown of a fleet.
type Usual struct {
	// Users is its usual size, however many are signed in.
	Users int
	// Picture is what earlier listings have shown. Turnout says which parts of it the census replaces.
	Picture Picture
	Turnout Turnout
	// IsBaseline is set if no earlier listing was large enough to judge by.
	IsBaseline bool
}

// A fleet is what a census says is normal. It keeps only what is common, so it
// can judge a device that no session has any more.
type fleet struct {
	// users is the usual size, however many are signed in.
	users int
	// large is unset when there are too few users to judge by.
	large bool
	// Something is rare if at most this many users have it.
	rare int
	// common has the traits that are not rare.
	common                 map[Trait]Commonness
	picture, pictureToKeep Picture
	// A kind with no reference has no scale.
	scales [kindCount]*scale
}

// Commonness is what a census says of a trait that is not rare.
type Commonness struct {
	Spread Spread
	// AtOnce is set if the trait counts as common in this listing even if it is not yet established.
	AtOnce bool
}

// fleetOf returns a fleet of which only the usual size is known.
func fleetOf(users int, t Thresholds) fleet {
	rare := max(t.RareUsers, int(t.RarePercent/100*float64(users)))
	// However small the fleet, something that over 5% of the users have is not rare.
	rare = min(rare, max(users/20, 1))
	return fleet{users: users, large: users >= t.MinFleetUsers, rare: rare, common: map[Trait]Commonness{}}
}

func (c *Census) fleet(usual Usual, t Thresholds) fleet {
	f := fleetOf(usual.Users, t)
	f.picture, f.pictureToKeep = c.pictures(usual, &f, t)
	if !f.large {
		return f
	}
	f.scales = f.picture.scales(t)

	f.addFamilies(c)
	for _, name := range everydayFamilies {
		// A baseline at night may have hardly any computers, though all the phones.
		mayBeAsleep := usual.IsBaseline && classOf(name) == computer && c.withComputer < smallFleet
		if f.users < smallFleet || mayBeAsleep {
			f.common[Trait{RareOS, name}] = Commonness{Spread: Common, AtOnce: true}
		}
	}
	for text := range c.unknownVersions.all {
		if spread := f.Spread(c.unknownVersions.users(text), isNumbered(text)); spread > Rare {
			f.common[Trait{UnrecognizedClient, text}] = Commonness{Spread: spread, AtOnce: isNumbered(text) && spread >= Common}
		}
	}
	return f
}

func (f *fleet) addFamilies(c *Census) {
	respelled := map[string]Users{}
	for unknown, known := range f.picture.Spellings {
		respelled[known] = respelled[known].plus(c.families.users(unknown))
	}
	addIfCommon := func(name string) {
		users := c.families.users(name).plus(respelled[name])
		_, isSpelling := f.picture.Spellings[name]
		spread := f.Spread(users, isSpelling)
		if isOverOnePercent := users.own()*100 > f.users; isEveryday(name) && isOverOnePercent {
			spread = max(spread, Common)
		}
		if spread > Rare {
			f.common[Trait{RareOS, name}] = Commonness{Spread: spread}
		}
	}
	for name := range c.families.all {
		addIfCommon(name)
	}
	for name := range respelled {
		addIfCommon(name)
	}
}
