package history

import (
	"time"

	"slack_session_exporter/internal/detect"
)

// This file is the fleet's memory. Many victims at once must not make a theft
// look common, so a trait is harmless only when it has been common for NewFor.

// A trait that was established is so again at once, if it comes back within
// this time. Where sessions are made to expire, an OS can vanish over a holiday.
const commonMemory = 30 * 24 * time.Hour

// Common says from when to when a trait has been common.
type Common struct {
	// Since is zero once it is established.
	Since, Last time.Time
}

// The zero trait is common for as long as the fleet is large enough to judge by.
var largeFleet detect.Trait

// Common returns the traits that are common, or lately were. The map must not be changed.
func (h *History) Common() map[detect.Trait]Common { return h.common }

// calibrate gives the next history its judge.
func (st *step) calibrate() {
	st.next.common = map[detect.Trait]Common{}
	for trait, c := range st.before.common {
		if c.Since.IsZero() && st.Now.Sub(c.Last) < commonMemory {
			st.next.common[trait] = c
		}
	}
	judge := st.Snapshot.Census(st.before.Snapshot).Judge(st.Rules)
	if judge.IsLarge() {
		st.noteCommon(largeFleet, true)
	}
	for trait, atOnce := range judge.Common {
		st.noteCommon(trait, atOnce)
	}
	st.next.Judge = judge.WithOnlyEstablished(st.next.isEstablished)
	st.judge = st.next.Judge
}

// isFirstCensus is true of the baseline, and of the first listing with enough users.
func (st *step) isFirstCensus() bool {
	_, known := st.before.common[largeFleet]
	return !known
}

func (st *step) noteCommon(trait detect.Trait, atOnce bool) {
	c := Common{Since: st.next.at, Last: st.next.at}
	if before, known := st.before.common[trait]; known {
		c.Since = earlier(before.Since, st.Now)
	}
	// It takes a listing to show that, and not time alone.
	if atOnce || st.isFirstCensus() || st.next.at.Sub(c.Since) >= st.NewFor {
		c.Since = time.Time{}
	}
	st.next.common[trait] = c
}

func (h *History) isEstablished(trait detect.Trait) bool {
	c, known := h.common[trait]
	return known && c.Since.IsZero()
}

// A habitCount counts the users who have a trait in an open incident.
type habitCount struct {
	// ever are all of them. For some it may be Slack's doing, and some show it now.
	ever, slacks, showing userSet
}

// A userSet stops growing when it has enough users to be common.
type userSet map[string]bool

func (s *userSet) add(user string, judge *detect.Judge) {
	if *s == nil {
		*s = userSet{}
	}
	if !judge.IsCommon(len(*s)) {
		(*s)[user] = true
	}
}

func (in *Incident) habitOf(s *Sighting) (t detect.Trait, mayBeSlacks bool) {
	return detect.HabitOf(in.Reason, new(s.From()), new(s.To()))
}

// isShowing takes a recent journey too, since each is over when it is found.
func (st *step) isShowing(in *Incident, s *Sighting, session *listedAt) bool {
	if in.Reason.Spec().Subject == detect.AboutJourney {
		return isRecent(s.LastSeen.Time(), st.Now, st.NewFor)
	}
	return session.when != 0 && s.isAt(&session.where)
}

// countHabits returns the changes of client and the journeys that are harmless.
func (st *step) countHabits() map[detect.Trait]bool {
	counts := map[detect.Trait]*habitCount{}
	for place, session := range st.next.incidents {
		in := *place
		if !in.Reason.Spec().MayBeHabit || in.TimesMissing >= timesMissingToEnd || !st.judge.IsLarge() {
			continue
		}
		for i := range in.Sightings {
			s := &in.Sightings[i]
			trait, mayBeSlacks := in.habitOf(s)
			if counts[trait] == nil {
				counts[trait] = &habitCount{}
			}
			counts[trait].ever.add(in.Key.User, st.judge)
			if mayBeSlacks {
				counts[trait].slacks.add(in.Key.User, st.judge)
			}
			if st.isShowing(in, s, session) {
				counts[trait].showing.add(in.Key.User, st.judge)
			}
		}
	}

	habits := map[detect.Trait]bool{}
	for trait, count := range counts {
		if !st.judge.IsCommon(len(count.ever)) {
			continue
		}
		// An incident stays open after its thief has gone, so that is not enough to establish a habit.
		if st.isFirstCensus() || st.next.isEstablished(trait) || st.judge.IsCommon(len(count.showing)) {
			st.noteCommon(trait, false)
		}
		habits[trait] = st.next.isEstablished(trait) || st.judge.IsCommon(len(count.slacks))
	}
	return habits
}
