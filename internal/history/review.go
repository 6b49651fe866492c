package history

import (
	"cmp"
	"slices"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
)

// This file gives each incident its state and its effective severity, by today's rules and fleet.

const maxSightings = 20

func (st *step) reviewAll() {
	st.habits = st.findHabits()
	for in := range st.next.incidents {
		in.capTimes(InstantOf(st.Now))
		// A closed incident whose session has ended stays as it was.
		if in.State == Open || in.TimesMissing < timesMissingToEnd {
			st.review(in)
		}
		st.countEarlierChanges(in)
	}
}

func (st *step) review(in *Incident) {
	before := st.beforeReview(in)
	st.reviewSightings(in)
	for len(in.Sightings) > maxSightings {
		at := in.sightingToDrop()
		in.Sightings = slices.Delete(in.Sightings, at, at+1)
	}
	st.setState(in)
	st.report(in, before)
	st.countChange(in, before)
	if st.shouldAlert(in) {
		in.Alerted = true
		st.noteEndOfNew(st.strangerLastSeen(in))
	} else {
		in.alert = noAlert
	}
}

// reviewSightings gives the incident its role, and each sighting its verdict and effective severity.
func (st *step) reviewSightings(in *Incident) {
	// This uses the verdicts from before the review, so that a firing alert is neither ended nor lowered.
	isAlerting := st.shouldAlert(in)

	in.Role = st.roleOf(in.Key.User, in.Role, isAlerting)
	for i := range in.Sightings {
		s := &in.Sightings[i]
		st.locateOnce(s)
		s.Verdict = st.verdict(in, s, isAlerting)
		// An alert is not lowered because more users show the same change. They may all be victims.
		mayFall := !isAlerting || s.inStep.isFresh
		if mayFall && st.isHabit(in, s) {
			s.Habit = true
		}
		s.EffectiveSeverity = st.judge.EffectiveSeverity(in.finding(s), s.Habit, in.Role.Privileged())
	}
}

func (st *step) setState(in *Incident) {
	before := in.State
	switch {
	case in.TimesMissing >= timesMissingToEnd:
		in.State = Ended
	case in.stands():
		in.State = Open
	default:
		in.State = Cleared
	}

	if in.State == Open {
		in.ClosedAt = 0
		st.noteEndOfNew(in.newsAt())
	} else if in.State != before {
		in.ClosedAt = InstantOf(st.Now)
	}
}

// roleOf returns a user's role in the directory, or else the one before. An owner or admin
// stays one while the finding alerts, since taking their role away is part of the response.
func (st *step) roleOf(user string, before directory.Role, isAlerting bool) directory.Role {
	if isAlerting && before.Privileged() {
		return before
	}
	return cmp.Or(st.Directory.Member(user).Role, before)
}

// locateOnce looks up each IP of a sighting that has no place yet. A later database must not change what was seen.
func (st *step) locateOnce(s *Sighting) {
	for _, e := range []*storedEndpoint{&s.from, &s.to} {
		if !e.hasPlace() {
			e.setPlace(st.Locate(e.ip))
		}
	}
}

func (st *step) verdict(in *Incident, s *Sighting, isAlerting bool) detect.Verdict {
	f, evidence := in.finding(s), in.evidence(s)
	switch {
	case s.Verdict == detect.Mistaken && !s.inStep.offends:
		return detect.Mistaken
	case st.judge.Ignores(f, in.id(), evidence, s.LastSeen.Time()):
		return detect.Ignored
	case in.Reason.Spec().InfoExpires && s.Severity == detect.Info && !st.isRecent(s.NewsAt):
		return detect.Ordinary
	}
	verdict := st.verdictOfFleet(in, s)
	// An alert does not end because its cause has become common.
	if verdict == detect.Ordinary && s.stands() && (isAlerting || st.isRecent(s.NewsAt)) {
		return detect.Stands
	}
	return verdict
}

func (st *step) verdictOfFleet(in *Incident, s *Sighting) detect.Verdict {
	if in.Reason.Spec().Subject == detect.AboutJourney && st.next.Travel.IsSharedNetwork(s.to.ip) {
		return detect.Ordinary
	}
	judge := st.judge
	if s.AtStrangersAddress && s.to.device.Kind == detect.Unknown {
		judge = judge.ForStrangers()
	}
	return judge.Review(new(in.finding(s)), new(in.evidence(s)))
}

// sightingToDrop returns the position of the least important sighting. That is never the first, the latest or the worst.
func (in *Incident) sightingToDrop() int {
	worst, latest := in.worst(), &in.Sightings[0]
	for i := range in.Sightings {
		if s := &in.Sightings[i]; s.LastSeen >= latest.LastSeen {
			latest = s
		}
	}
	least := -1
	for i := 1; i < len(in.Sightings); i++ {
		s := &in.Sightings[i]
		if s == worst || s == latest {
			continue
		}
		if least < 0 || mattersLess(s, &in.Sightings[least]) {
			least = i
		}
	}
	return least
}

func mattersLess(a, b *Sighting) bool {
	return cmp.Or(
		compareBools(a.stands(), b.stands()),
		compareBools(a.NewsAt != 0, b.NewsAt != 0),
		cmp.Compare(a.EffectiveSeverity, b.EffectiveSeverity),
		cmp.Compare(a.LastSeen, b.LastSeen)) < 0
}
