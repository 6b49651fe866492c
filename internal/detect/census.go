package detect

// A Census counts what the fleet uses. It counts users and not sessions, so
// one account with a thousand odd sessions weighs as little as with one. The
// zero value is ready.
type Census struct {
	users     int
	families  tallies[string]
	releases  tallies[kindRelease]
	shapeless tallies[string]
	respelled tallies[respelling]

	// newest counts users by the newest release of each kind that they have,
	// which keeps their forgotten sessions out of the reference.
	newest [kindCount]map[int]int
}

type kindRelease struct {
	kind    Kind
	release int
}

type respelling struct{ unknown, known string }

// A Session is the device that it was created on, and the one that it is on
// now. They are the same when Slack has seen no change.
type Session struct {
	Created, Current *Profile
}

// AddUser counts all of one user's sessions.
func (c *Census) AddUser(sessions []Session) {
	c.users++
	var newest [kindCount]int
	for _, s := range sessions {
		if name := realFamily(s.Created, s.Current); name != "" {
			c.families.add(name, c.users)
		}
		switch kind := s.Current.Kind; {
		case kind.comparable():
			release := kind.release(s.Current.version)
			c.releases.add(kindRelease{kind, release}, c.users)
			newest[kind] = max(newest[kind], release)
		case kind == Unknown:
			c.shapeless.add(s.Current.ClientVersion, c.users)
		}
		if looksRespelled(s.Created, s.Current) {
			if s.Created.knownFamily {
				c.respelled.add(respelling{s.Current.Family, s.Created.Family}, c.users)
			} else if s.Current.knownFamily {
				c.respelled.add(respelling{s.Created.Family, s.Current.Family}, c.users)
			}
		}
	}
	for kind, release := range newest {
		if release == 0 {
			continue
		}
		if c.newest[kind] == nil {
			c.newest[kind] = map[int]int{}
		}
		c.newest[kind][release]++
	}
}

// tallies count distinct users by key, given one user's sessions after another's.
type tallies[K comparable] map[K]*tally

type tally struct{ users, lastUser int }

func (t *tallies[K]) add(key K, user int) {
	count := (*t)[key]
	if count == nil {
		if *t == nil {
			*t = tallies[K]{}
		}
		count = &tally{}
		(*t)[key] = count
	}
	if count.lastUser != user {
		count.users, count.lastUser = count.users+1, user
	}
}

func (t *tallies[K]) users(key K) int {
	if count := (*t)[key]; count != nil {
		return count.users
	}
	return 0
}
