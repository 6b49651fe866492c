package history

import "slack_session_exporter/internal/detect"

// This file finds the habits of the fleet: the changes of client and the journeys
// that so many users show that they are only info.

// habitUsers are the users who have a sighting with one trait, in a session that has not ended.
type habitUsers struct {
	all userSet
	// mayBeSlacks are those for whom it may be Slack's doing.
	mayBeSlacks userSet
	// current are those whose session shows it now.
	current userSet
}

// A userSet stops growing when it has enough users to be common.
type userSet map[string]bool

func (s userSet) add(user string, judge *detect.Judge) {
	if !s.isCommon(judge) {
		s[user] = true
	}
}

func (s userSet) isCommon(judge *detect.Judge) bool { return judge.IsCommon(len(s)) }

func (in *Incident) habitOf(s *Sighting) (t detect.Trait, mayBeSlacks bool) {
	return detect.HabitOf(in.Reason, s.From(), s.To())
}

func (st *step) isHabit(in *Incident, s *Sighting) bool {
	if !in.Reason.Spec().MayBeHabit {
		return false
	}
	trait, _ := in.habitOf(s)
	return st.habits[trait]
}

// findHabits returns the traits that are habits.
func (st *step) findHabits() map[detect.Trait]bool {
	if !st.judge.IsLarge() {
		return nil
	}
	habits := map[detect.Trait]bool{}
	for trait, users := range st.countHabitUsers() {
		if !users.all.isCommon(st.judge) {
			continue
		}
		// An incident stays open after its thief has left, so only current users can establish a habit.
		if st.isFirstCensus() || st.next.Traits.IsEstablished(trait) || users.current.isCommon(st.judge) {
			st.noteCommon(trait, false)
		}
		habits[trait] = st.next.Traits.IsEstablished(trait) || users.mayBeSlacks.isCommon(st.judge)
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
			trait, mayBeSlacks := in.habitOf(s)
			users, known := byTrait[trait]
			if !known {
				users = habitUsers{userSet{}, userSet{}, userSet{}}
				byTrait[trait] = users
			}
			users.all.add(in.Key.User, st.judge)
			if mayBeSlacks {
				users.mayBeSlacks.add(in.Key.User, st.judge)
			}
			if st.isCurrent(in, s) {
				users.current.add(in.Key.User, st.judge)
			}
		}
	}
	return byTrait
}

// isCurrent is true of a recent journey too, since each is over when it is found.
func (st *step) isCurrent(in *Incident, s *Sighting) bool {
	if in.Reason.Spec().Subject == detect.AboutJourney {
		return st.isRecent(s.LastSeen)
	}
	return in.TimesMissing == 0 && in.isLatest(s)
}
