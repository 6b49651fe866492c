package detect

// A Census counts what the fleet uses. It counts users and not sessions, so
// one account with a thousand odd sessions weighs as little as with one. The
// zero value is ready.
type Census struct {
	users           int
	withComputer    int
	withPhone       int
	families        tally[string]
	kinds           tally[Kind]
	ordinals        tally[kindOrdinal]
	unknownVersions tally[string]
	respelled       tally[respelling]

	// newest counts users by the highest ordinal of each kind that they have,
	// which keeps their forgotten sessions out of the reference.
	newest [kindCount]map[int]int
	// ownNewest is the same for the user who is being counted.
	ownNewest [kindCount]int
	// These are set once that user is counted in withComputer and in withPhone.
	hasComputer, hasPhone bool
}

type kindOrdinal struct {
	kind    Kind
	ordinal int
}

type respelling struct{ unknown, known string }

// Users is how many have been counted.
func (c *Census) Users() int { return c.users }

// UsersWithComputer is how many of them have a session that is not on a phone or tablet.
func (c *Census) UsersWithComputer() int { return c.withComputer }

// UsersWithPhone is how many of them have a session that is on one.
func (c *Census) UsersWithPhone() int { return c.withPhone }

// NextUser begins the next user. The following calls of Add count that user's sessions.
func (c *Census) NextUser() {
	c.users++
	c.ownNewest = [kindCount]int{}
	c.hasComputer = false
	c.hasPhone = false
}

// Add counts one session, with the device that it was created on and its current
// one. atStrangers is set if the current one appeared at a stranger's address.
func (c *Census) Add(created, current *Profile, atStrangers bool) {
	switch isPhone := IsPhone(created, current); {
	case isPhone && !c.hasPhone:
		c.hasPhone = true
		c.withPhone++
	case !isPhone && !c.hasComputer:
		c.hasComputer = true
		c.withComputer++
	}
	if name := realFamily(created, current); name != "" {
		c.families.add(name, c.users, atStrangers)
	}
	switch kind := current.Kind; {
	case kind.comparable():
		c.addClient(kind, kind.ordinal(current.version), atStrangers)
	case kind == Unknown:
		c.unknownVersions.add(current.ClientVersion, c.users, atStrangers)
	}
	c.AddChange(created, current, atStrangers)
}

// AddChange counts two devices of one session as a new spelling of an OS, if they look like one.
func (c *Census) AddChange(before, now *Profile, atStrangers bool) {
	switch {
	case !looksRespelled(before, now):
	case before.knownFamily:
		c.respelled.add(respelling{now.Family, before.Family}, c.users, atStrangers)
	case now.knownFamily:
		c.respelled.add(respelling{before.Family, now.Family}, c.users, atStrangers)
	}
}

func (c *Census) addClient(kind Kind, ordinal int, atStrangers bool) {
	c.kinds.add(kind, c.users, atStrangers)
	c.ordinals.add(kindOrdinal{kind, ordinal}, c.users, atStrangers)
	before := c.ownNewest[kind]
	if ordinal <= before {
		return
	}
	if c.newest[kind] == nil {
		c.newest[kind] = map[int]int{}
	}
	if before != 0 {
		c.newest[kind][before]--
	}
	c.newest[kind][ordinal]++
	c.ownNewest[kind] = ordinal
}
