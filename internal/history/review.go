package history

import (
	"cmp"
	"slices"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
)

// This file gives each incident its state and its severity, by today's rules and fleet.

const maxSightings = 20

func (st *step) reviewAll() {
	habits := st.countHabits()
	for place, session := range st.next.incidents {
		in := (*place).edit()
		in.notAfter(InstantOf(st.Now))
		if in.State == Open || in.TimesMissing < timesMissingToEnd {
			st.review(in, session, habits)
		}
		*place = in.unlessSame(*place)
	}
}

func (st *step) review(in *Incident, session *listedAt, habits map[detect.Trait]bool) {
	before := st.stateBefore(in)
	was := in.State
	isNew, alerts := in.isNew(st.Now, st.NewFor), in.alerts(st.Now, st.NewFor)
	in.Role = st.roleOf(in.Key.User, in.Role, alerts)
	for i := range in.Sightings {
		s := &in.Sightings[i]
		st.locate(&s.from, &s.to)
		s.Verdict = st.verdict(in, s, session.lastSeen(s), isNew)
		// Other victims do not make an alert any less urgent.
		if mayFall := s.EffectiveSeverity == 0 || !alerts; mayFall && in.Reason.Spec().MayBeHabit {
			trait, _ := in.habitOf(s)
			s.Habit = s.Habit || habits[trait]
		}
		s.EffectiveSeverity = st.judge.EffectiveSeverity(in.finding(s), s.Habit, in.Role.Privileged())
	}
	for len(in.Sightings) > maxSightings {
		at := session.leastTelling(in)
		in.Sightings = slices.Delete(in.Sightings, at, at+1)
	}

	switch {
	case in.TimesMissing >= timesMissingToEnd:
		in.State = Ended
	case in.stands():
		in.State, in.ClosedAt = Open, 0
		st.noteEndOfNew(in.newsAt())
	case was != Cleared:
		in.State = Cleared
	}
	if in.State != Open && in.State != was {
		in.ClosedAt = InstantOf(st.Now)
	}
	st.report(in, session, before)
	if in.alerts(st.Now, st.NewFor) {
		in.Alerted = true
	} else {
		in.alert = noAlert
	}
}

// roleOf lowers nothing for a user who has left the directory. Nor does it while
// a finding alerts: taking an admin's role away is part of the response.
func (st *step) roleOf(user string, before directory.Role, alerts bool) directory.Role {
	if alerts && before.Privileged() {
		return before
	}
	return cmp.Or(st.Directory.Member(user).Role, before)
}

// isFresh reports whether a sighting became news in this step. One that has no rating yet is this step's own.
func (st *step) isFresh(s *Sighting) bool {
	hasListed := st.isNewListing || st.Partial != nil
	return hasListed && s.NewsAt != 0 && (s.EffectiveSeverity == 0 || s.NewsAt > InstantOf(st.before.Latest))
}

// An unreviewed says what an incident was, and what this step has added.
type unreviewed struct {
	state                   State
	existed, isNew, hasNews bool
}

func (st *step) stateBefore(in *Incident) unreviewed {
	u := unreviewed{state: in.State}
	for i := range in.Sightings {
		s := &in.Sightings[i]
		u.existed = u.existed || s.EffectiveSeverity != 0
		if st.isFresh(s) {
			u.hasNews = true
		} else if in.State == Open && s.stands() && isRecent(s.NewsAt.Time(), st.Now, st.NewFor) {
			u.isNew = true
		}
	}
	return u
}

// locate places an IP only once, so that no later database changes what was seen.
func (st *step) locate(endpoints ...*endpoint) {
	for _, e := range endpoints {
		if e.place == nowhere {
			e.setPlace(st.Locate(e.ip))
		}
	}
}

func (st *step) verdict(in *Incident, s *Sighting, lastSeen Instant, incidentIsNew bool) detect.Verdict {
	f, evidence := in.finding(s), in.evidence(s)
	switch {
	case s.Verdict == detect.Mistaken:
		return detect.Mistaken
	case st.judge.Ignores(&f, in.id(), &evidence, lastSeen.Time()):
		return detect.Ignored
	case in.Reason.Spec().Expires && !isRecent(s.NewsAt.Time(), st.Now, st.NewFor):
		return detect.Ordinary
	}
	verdict := st.judge.Review(&f, &evidence)
	if in.Reason.Spec().Subject == detect.AboutJourney && st.next.isSharedNetwork(s.to.ip) {
		verdict = detect.Ordinary
	}
	// The fleet never ends an alert.
	if verdict == detect.Ordinary && s.stands() && incidentIsNew {
		return detect.Stands
	}
	return verdict
}

// leastTelling returns the position of the sighting to drop. That is never the
// first, the latest or the worst.
func (p *listedAt) leastTelling(in *Incident) int {
	all, worst, latest, least := in.Sightings, p.worst(in), 0, -1
	for i := range all {
		if p.lastSeen(&all[i]) >= p.lastSeen(&all[latest]) {
			latest = i
		}
	}
	tellsLess := func(a, b *Sighting) bool {
		return cmp.Or(compareBools(a.stands(), b.stands()), compareBools(a.NewsAt != 0, b.NewsAt != 0),
			cmp.Compare(a.EffectiveSeverity, b.EffectiveSeverity), cmp.Compare(a.LastSeen, b.LastSeen)) < 0
	}
	for i := 1; i < len(all); i++ {
		if i != worst && i != latest && (least < 0 || tellsLess(&all[i], &all[least])) {
			least = i
		}
	}
	return least
}

func (st *step) report(in *Incident, session *listedAt, before unreviewed) {
	was, isNews := before.state, before.hasNews && !before.isNew && in.isNew(st.Now, st.NewFor)
	if isNews {
		st.Found[TeamReason{in.Key.Team, in.Reason}]++
	}
	var what string
	switch {
	case in.State == was && !isNews:
		return
	case in.State != Open:
		what = in.State.String()
	case was == Open:
		what = "renewed"
	case before.existed:
		what = "reopened"
	default:
		what = "opened"
	}
	if len(st.Events) == maxEvents {
		st.MoreEvents++
		return
	}
	st.Events = append(st.Events, Event{what, in.id(), in.Reason, in.Sightings[session.worst(in)].EffectiveSeverity})
}
