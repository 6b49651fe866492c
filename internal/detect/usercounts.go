package detect

import (
	"cmp"
	"maps"
	"slices"
)

// UserCounts count sessions and distinct users by a key. They must be given one
// user's sessions after another's. The zero value is ready.
type UserCounts[K comparable] map[K]userCount

type userCount struct {
	sessions, users int32
	lastUser        int32
	// order is the number of keys that came before this one.
	order int32
}

// Add counts a session of the nth user, where the first is 1.
func (c *UserCounts[K]) Add(key K, user int) {
	if *c == nil {
		*c = UserCounts[K]{}
	}
	count, known := (*c)[key]
	if !known {
		count.order = int32(len(*c))
	}
	if count.lastUser != int32(user) {
		count.lastUser = int32(user)
		count.users++
	}
	count.sessions++
	(*c)[key] = count
}

// Users is the number of distinct users with a key.
func (c UserCounts[K]) Users(key K) int { return int(c[key].users) }

// Sessions is the number of times that a key was added.
func (c UserCounts[K]) Sessions(key K) int { return int(c[key].sessions) }

// Ranked returns the keys, those of the most users first, and else in the order that they came.
func (c UserCounts[K]) Ranked() []K {
	return slices.SortedFunc(maps.Keys(c), func(a, b K) int {
		return cmp.Or(cmp.Compare(c[b].users, c[a].users), cmp.Compare(c[a].order, c[b].order))
	})
}
