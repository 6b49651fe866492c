package history

import (
	"slices"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/snapshot"
)

// This file is about the pages of a listing that is not complete. They add to
// incidents, and say nothing of the sessions that they lack.

// A Part is some pages of a listing.
type Part struct {
	*snapshot.Snapshot
	// Running is the listing, if it may still bring more. If it has failed or is
	// doubted, the part is all that it brought, and nothing waits for its end.
	Running *Running
}

// Running is what the pages of one listing have shown so far. The zero value is
// ready. It is not safe for concurrent use.
type Running struct {
	// firstUser has who first showed each change that may be Slack's doing, and several those that more users show.
	firstUser map[detect.Trait]string
	several   map[detect.Trait]bool
}

// HasNews takes the next page, and reports whether a step with it would alert.
func (r *Running) HasNews(h *History, page *snapshot.Snapshot) bool {
	type shown struct {
		visit
		found []offence
	}
	var changed []shown
	for s := range page.Sessions() {
		if v, _, isChanged := h.visitInPart(s, h.Judge, page); isChanged {
			if found := h.returns(v.offences(), &v, h.trailOf(v.listed.Key)); len(found) > 0 {
				r.count(&v, found)
				changed = append(changed, shown{v, found})
			}
		}
	}
	return anyOf(changed, func(s *shown) bool {
		return slices.ContainsFunc(s.record(r.withoutWaiting(&s.visit, s.found)), s.isUrgent)
	})
}

// isUrgent reports whether the visit has given an incident a sighting that alerts.
func (v *visit) isUrgent(in *Incident) bool {
	return anyOf(in.Sightings, func(s *Sighting) bool {
		alerts := s.Since == v.at || s.LastSeen == v.at && in.Reason.Spec().AlertsWhileOpen
		return alerts && !v.judge.Ignores(new(in.finding(s)), in.id(), new(in.evidence(s)), v.at.Time())
	})
}

func (r *Running) count(v *visit, found []offence) {
	if r.firstUser == nil {
		r.firstUser, r.several = map[detect.Trait]string{}, map[detect.Trait]bool{}
	}
	for i := range found {
		trait, mayBeSlacks := habitOf(&found[i])
		if !mayBeSlacks {
			continue
		}
		if first, known := r.firstUser[trait]; !known {
			r.firstUser[trait] = v.listed.User
		} else if first != v.listed.User {
			r.several[trait] = true
		}
	}
}

func habitOf(o *offence) (t detect.Trait, mayBeSlacks bool) {
	if !o.Reason.Spec().MayBeHabit {
		return t, false
	}
	return detect.HabitOf(o.Reason, &o.from, &o.to)
}

// withoutWaiting drops the offences that only the whole fleet can tell from Slack's own doings.
func (r *Running) withoutWaiting(v *visit, found []offence) []offence {
	return slices.DeleteFunc(found, func(o offence) bool {
		spec := o.Reason.Spec()
		knowsBoth := v.judge.Knows(o.from.Profile) && v.judge.Knows(o.to.Profile)
		mayBeSpelling := spec.Subject == detect.AboutFamily && !knowsBoth
		trait, _ := habitOf(&o)
		return spec.ByFleet || mayBeSpelling || r.several[trait]
	})
}

// visitInPart also returns the session's position in the history's snapshot, or
// -1, and whether it shows anything else than there.
func (h *History) visitInPart(s snapshot.Session, judge *detect.Judge, part *snapshot.Snapshot) (v visit, position int, isChanged bool) {
	v = newVisit(s, past{}, judge, part.At)
	v.mayBeNews, v.inPart = true, true
	known, found := h.Snapshot.FindOnAnyTeam(v.listed.Key)
	if !found {
		v.previous, v.incidents = h.lastSeenAt(v.listed.Key), h.incidentsOfMissing(v.listed.Key)
		return v, -1, true
	}
	v.past = h.pastOf(known)
	v.listed.Key = known.Key()
	return v, known.Position, !isSameEndpoint(v.previous, &v.listed.To) || h.trailOf(v.listed.Key) != nil
}

func (st *step) takePart() {
	part := st.Part
	st.next.Latest, st.fromPart = part.At.Round(0), map[int][]*Incident{}
	if part.Running == nil {
		st.judge = st.judge.Learning(part.Census(st.Snapshot), st.next.isEstablished)
	}
	for s := range part.Sessions() {
		v, position, isChanged := st.before.visitInPart(s, st.judge, part.Snapshot)
		if !isChanged {
			continue
		}
		found := st.travel(v.offences(), &v)
		if part.Running != nil {
			found = part.Running.withoutWaiting(&v, found)
		} else if v.previous == nil {
			found = st.newOS(found, &v)
		}
		switch incidents := v.record(found); {
		case len(incidents) == 0:
		case position < 0:
			st.onMissing[v.listed.Key] = incidents
		default:
			st.fromPart[position] = incidents
		}
	}
}
