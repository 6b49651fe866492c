package detect

// A Census counts what the fleet uses. It counts users and not sessions, so
// one account with a thousand odd sessions weighs as little as with one. The
// zero value is ready.
type Census struct {
	users           int
	families        UserCounts[string]
	releases        UserCounts[kindRelease]
	unknownVersions UserCounts[string]
	respelled       UserCounts[respelling]

	// newest counts users by the newest release of each kind that they have,
	// which keeps their forgotten sessions out of the reference.
	newest [kindCount]map[int]int
	// ownNewest is the same for the user who is being counted.
	ownNewest [kindCount]int
}

type kindRelease struct {
	kind    Kind
	release int
}

type respelling struct{ unknown, known string }

// NextUser starts on another user, whose sessions Add then takes.
func (c *Census) NextUser() {
	c.users++
	c.ownNewest = [kindCount]int{}
}

// Add counts one session, by the device that it was created on and the one that
// it is on now.
func (c *Census) Add(created, current *Profile) {
	if name := realFamily(created, current); name != "" {
		c.families.Add(name, c.users)
	}
	switch kind := current.Kind; {
	case kind.comparable():
		c.addRelease(kind, kind.release(current.version))
	case kind == Unknown:
		c.unknownVersions.Add(current.ClientVersion, c.users)
	}
	c.AddChange(created, current)
}

// AddChange takes two devices that one session has had, which may show a new spelling of an OS.
func (c *Census) AddChange(before, now *Profile) {
	switch {
	case !looksRespelled(before, now):
	case before.knownFamily:
		c.respelled.Add(respelling{now.Family, before.Family}, c.users)
	case now.knownFamily:
		c.respelled.Add(respelling{before.Family, now.Family}, c.users)
	}
}

func (c *Census) addRelease(kind Kind, release int) {
	c.releases.Add(kindRelease{kind, release}, c.users)
	before := c.ownNewest[kind]
	if release <= before {
		return
	}
	if c.newest[kind] == nil {
		c.newest[kind] = map[int]int{}
	}
	if before != 0 {
		c.newest[kind][before]--
	}
	c.newest[kind][release]++
	c.ownNewest[kind] = release
}
