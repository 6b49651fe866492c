package history

import "slack_session_exporter/internal/detect"

// This file finds the habits of the fleet: the changes of client that so many users show that they are only info.

// habitUsers are the users who have a sighting with one trait, in a session that has not ended.
type habitUsers struct {
	all userSet
	// current are the users whose session shows the trait now. mayBeFleetWide are
	// those of them for whom it could be a change that Slack made, such as a rollback.
	current, mayBeFleetWide userSet
}

// A userSet says of each user whether they are at a stranger's address.
type userSet map[string]bool

func (s *userSet) add(user string, atStrangers bool) {
	if *s == nil {
		*s = userSet{}
	}
	(*s)[user] = (*s)[user] || atStrangers
}

func (s userSet) count() detect.Users {
	users := detect.Users{All: len(s)}
	for _, atStrangers := range s {
		if atStrangers {
			users.AtStrangers++
		}
	}
	return users
}

func (in *Incident) habitOf(s *Sighting) (t detect.Trait, mayBeFleetWide bool) {
	return detect.HabitOf(in.Reason, s.From(), s.To())
}

// isHabit reports whether so many users show a sighting's change that it
// is only info. At a stranger's address, the change must be widespread.
func (st *step) isHabit(in *Incident, s *Sighting) bool {
	if !in.Reason.Spec().MayBeHabit {
		return false
	}
	trait, _ := in.habitOf(s)
	if s.AtStrangersAddress {
		return st.habits[trait] == detect.Widespread
	}
	return st.habits[trait] >= detect.Common || st.next.Traits.IsEstablished(trait)
}

// findHabits returns how much of the fleet shows each change of client.
func (st *step) findHabits() map[detect.Trait]detect.Spread {
	if !st.judge.IsLarge() {
		return nil
	}
	habits := map[detect.Trait]detect.Spread{}
	for trait, users := range st.countHabitUsers() {
		if st.judge.Spread(users.all.count(), false) == detect.Rare {
			continue
		}
		// An incident stays open after its thief has left, so only current users can establish a habit.
		spread := st.judge.Spread(users.current.count(), false)
		if st.isFirstCensus() || st.next.Traits.IsEstablished(trait) {
			spread = max(spread, detect.Common)
		}
		st.noteCommon(trait, spread)
		if !st.next.Traits.IsEstablished(trait) {
			spread = detect.Rare
		}
		habits[trait] = max(spread, st.judge.Spread(users.mayBeFleetWide.count(), true))
	}
	return habits
}

func (st *step) countHabitUsers() map[detect.Trait]habitUsers {
	byTrait := map[detect.Trait]habitUsers{}
	for in := range st.next.incidents {
		if !in.Reason.Spec().MayBeHabit || in.TimesMissing >= timesMissingToEnd {
			continue
		}
		for i := range in.Sightings {
			s := &in.Sightings[i]
			trait, mayBeFleetWide := in.habitOf(s)
			// The baseline is trusted, so none of its addresses counts as a stranger's.
			atStrangers := s.AtStrangersAddress && !st.isFirstCensus()
			users := byTrait[trait]
			users.all.add(in.Key.User, atStrangers)
			if in.TimesMissing == 0 && in.isLatest(s) {
				users.current.add(in.Key.User, atStrangers)
				if mayBeFleetWide {
					users.mayBeFleetWide.add(in.Key.User, atStrangers)
				}
			}
			byTrait[trait] = users
		}
	}
	return byTrait
}
