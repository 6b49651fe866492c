package detect

// This file says what it means that so many users show something. A stolen cookie
// shows at a stranger's address, so the users who are there count for less.

// MostVictims is how many users' cookies a thief may have, and still earn no excuse.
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
	// CommonWithStrangers would be rare without those at strangers' addresses. That keeps what is established, and teaches nothing.
	CommonWithStrangers
	Common
	// Widespread is over 5% of the users, and more than a thief has.
	Widespread
)

// Spread takes whether it may be Slack's doing, such as a rollback. That comes to some of its users just as they move.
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

// IsSharedAddress reports whether an address that so many users have is an office's or a VPN's.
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
