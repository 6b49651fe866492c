package history

import "slack_session_exporter/internal/detect"

// This file finds the habits of the fleet: the changes of client that so many users show that they are only info.

// habitUsers are the users who have a sighting with one trait, in a session that has not ended.
type habitUsers struct {
	all userSet
	// current are those whose session shows it now, and mayBeFleetWide those for whom it may be Slack's doing.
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

// isHabit reports whether the fleet's habits excuse a sighting. At a stranger's address, only a widespread one does.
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

// findHabits returns the spread of each.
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
		st.noteCommon(trait, detect.Commonness{Spread: spread})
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
			// The baseline teaches whatever it shows.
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
