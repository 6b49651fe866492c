package detect

// This file turns a count of users into rare, common or widespread. A stolen cookie
// appears at a stranger's address, so the users who are at one count for less.

// MostVictims is the number of users whose cookies a thief is assumed
// to have at most. That many cannot make the thief's device common.
const MostVictims = 20

// Users counts those who show something.
type Users struct {
	All int
	// AtStrangers are those of them who show it at a stranger's address.
	AtStrangers int
}

func (u Users) own() int { return u.All - u.AtStrangers }

func (u Users) plus(v Users) Users { return Users{u.All + v.All, u.AtStrangers + v.AtStrangers} }

// A Spread is how much of the fleet shows something.
type Spread uint8

// The spreads, in rising order.
const (
	Rare Spread = iota
	// CommonWithStrangers is common only if the users at strangers' addresses
	// count too. That keeps an established trait, but establishes no new one.
	CommonWithStrangers
	Common
	// Widespread is over 5% of the users, and more than MostVictims.
	Widespread
)

// Spread returns how much of the fleet these users are. If the trait may be fleet-wide, such as
// a rollback, users at strangers' addresses count too: some get it just as they change networks.
func (f *fleet) Spread(u Users, mayBeFleetWide bool) Spread {
	counted := u.own()
	if mayBeFleetWide || u.AtStrangers > MostVictims {
		counted = u.All
	}
	switch {
	case counted > MostVictims && 20*counted > f.users:
		return Widespread
	case u.own() > f.rare:
		return Common
	case u.All > f.rare:
		return CommonWithStrangers
	}
	return Rare
}

// IsSharedAddress reports whether an address with this many users is an office's or a VPN's.
func (j *Judge) IsSharedAddress(users int) bool { return users > j.rules.Thresholds.RareUsers }

// IsShared is the same for a network or an AS, which more users have by chance in a large fleet.
func (j *Judge) IsShared(users int) bool {
	return users > min(max(j.rare, j.rules.Thresholds.RareUsers), MostVictims)
}

// A tally counts users by a key, and those at strangers' addresses once more.
type tally[K comparable] struct{ all, atStrangers UserCounts[K] }

func (t *tally[K]) add(key K, user int, atStrangers bool) {
	t.all.Add(key, user)
	if atStrangers {
		t.atStrangers.Add(key, user)
	}
}

func (t *tally[K]) users(key K) Users { return Users{t.all.Users(key), t.atStrangers.Users(key)} }
