package history

import (
	"slices"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/snapshot"
)

// This file is about the pages of a listing that is not complete. They add to
// incidents, and say nothing of the sessions that they lack.

// A PartialListing is some pages of a listing.
type PartialListing struct {
	*snapshot.Snapshot
	// RunningListing is the listing, if it may still bring more. If it has failed or is
	// doubted, the part is all that it brought, and nothing waits for its end.
	Running *RunningListing
}

// RunningListing is what the pages of one listing have shown so far. The zero value is
// ready. It is not safe for concurrent use.
type RunningListing struct {
	// firstUser has who first showed each change that may be Slack's doing, and several those that more users show.
	firstUser map[detect.Trait]string
	several   map[detect.Trait]bool
}

// HasNews takes the next page, and reports whether a step with it would alert.
func (r *RunningListing) HasNews(h *History, page *snapshot.Snapshot) bool {
	type shown struct {
		observation
		found []offence
	}
	var changed []shown
	for s := range page.Sessions() {
		if v, _, isChanged := h.visitInPart(s, h.Judge, page); isChanged {
			if found := h.returns(v.offences(), &v, h.trailOf(v.endpoints.Key)); len(found) > 0 {
				r.count(&v, found)
				changed = append(changed, shown{v, found})
			}
		}
	}
	return anyOf(changed, func(s *shown) bool {
		return slices.ContainsFunc(s.record(r.withoutWaiting(&s.observation, s.found)), s.isUrgent)
	})
}

// isUrgent reports whether the visit has given an incident a sighting that alerts.
func (v *observation) isUrgent(in *Incident) bool {
	return anyOf(in.Sightings, func(s *Sighting) bool {
		alerts := s.NewsAt == v.at || s.LastSeen == v.at && in.Reason.Spec().AlertsWhileOpen
		return alerts && !v.judge.Ignores(new(in.finding(s)), in.id(), new(in.evidence(s)), v.at.Time())
	})
}

func (r *RunningListing) count(v *observation, found []offence) {
	if r.firstUser == nil {
		r.firstUser, r.several = map[detect.Trait]string{}, map[detect.Trait]bool{}
	}
	for i := range found {
		trait, mayBeSlacks := habitOf(&found[i])
		if !mayBeSlacks {
			continue
		}
		if first, known := r.firstUser[trait]; !known {
			r.firstUser[trait] = v.endpoints.User
		} else if first != v.endpoints.User {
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
func (r *RunningListing) withoutWaiting(v *observation, found []offence) []offence {
	return slices.DeleteFunc(found, func(o offence) bool {
		spec := o.Reason.Spec()
		knowsBoth := v.judge.KnowsOS(o.from.Profile) && v.judge.KnowsOS(o.to.Profile)
		mayBeSpelling := spec.Subject == detect.AboutFamily && !knowsBoth
		trait, _ := habitOf(&o)
		return spec.NeedsWholeFleet || mayBeSpelling || r.several[trait]
	})
}

// visitInPart also returns the session's position in the history's snapshot, or
// -1, and whether it shows anything else than there.
func (h *History) visitInPart(s snapshot.Session, judge *detect.Judge, part *snapshot.Snapshot) (v observation, position int, isChanged bool) {
	v = newVisit(s, past{}, judge, part.At)
	v.mayBeNews, v.inPart = true, true
	known, found := h.Snapshot.FindOnAnyTeam(v.endpoints.Key)
	if !found {
		v.previous, v.incidents = h.lastSeenAt(v.endpoints.Key), h.incidentsOfMissing(v.endpoints.Key)
		return v, -1, true
	}
	v.past = h.pastOf(known)
	v.endpoints.Key = known.Key()
	return v, known.Position, !isSameEndpoint(v.previous, &v.endpoints.To) || h.trailOf(v.endpoints.Key) != nil
}

func (st *step) takePart() {
	part := st.Partial
	st.next.Latest, st.fromPart = part.At.Round(0), map[int][]*Incident{}
	if part.Running == nil {
		st.judge = st.judge.WithPartialCensus(part.Census(st.Snapshot), st.next.isEstablished)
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
			st.onMissing[v.endpoints.Key] = incidents
		default:
			st.fromPart[position] = incidents
		}
	}
}
