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
	// Running is the listing while it may still bring more pages. It is nil if the listing has
	// failed or is doubtful. These pages are then all that it brought, and no offence is deferred.
	Running *RunningListing
}

// A RunningListing is what the pages of one listing have shown so far. The zero
// value is ready. It is not safe for concurrent use.
type RunningListing struct {
	// usersOf has up to two users for each change that could be fleet-wide, such as a rollback.
	usersOf map[detect.Trait][]string
}

// HasNews counts the next page, and reports whether a step with it would alert.
func (r *RunningListing) HasNews(h *History, page *snapshot.Snapshot) bool {
	type offender struct {
		observation
		found []offence
	}
	// The whole page is counted first, since a later session can cause an earlier one's offence to be deferred.
	var offenders []offender
	for s := range page.Sessions() {
		seen := h.observeInPartial(s, h.Judge, page)
		if !seen.isChanged {
			continue
		}
		found := append(seen.offences(), h.journeys(&seen.observation)...)
		if len(found) > 0 {
			r.countUsers(seen.endpoints.User, found)
			offenders = append(offenders, offender{seen.observation, found})
		}
	}
	for _, o := range offenders {
		incidents := o.record(r.withoutDeferred(o.judge, o.found))
		if slices.ContainsFunc(incidents, o.wouldAlert) {
			return true
		}
	}
	return false
}

// wouldAlert reports whether the observation has given an incident a sighting that alerts.
func (ob *observation) wouldAlert(in *Incident) bool {
	return in.hasSighting(func(s *Sighting) bool {
		alerts := s.inStep.isNews || s.inStep.offends && in.Reason.Spec().AlertsWhileOpen
		return alerts && !ob.judge.Ignores(in.finding(s), in.id(), in.evidence(s), ob.at.Time())
	})
}

func (r *RunningListing) countUsers(user string, found []offence) {
	if r.usersOf == nil {
		r.usersOf = map[detect.Trait][]string{}
	}
	for _, o := range found {
		trait, mayBeFleetWide := o.habit()
		users := r.usersOf[trait]
		if mayBeFleetWide && len(users) < 2 && !slices.Contains(users, user) {
			r.usersOf[trait] = append(users, user)
		}
	}
}

func (o *offence) habit() (t detect.Trait, mayBeFleetWide bool) {
	if !o.Reason.Spec().MayBeHabit {
		return t, false
	}
	return detect.HabitOf(o.Reason, o.from, o.to)
}

// withoutDeferred drops the offences that could be a fleet-wide change, which
// only the whole fleet can show. They are found again when the listing ends.
func (r *RunningListing) withoutDeferred(judge *detect.Judge, found []offence) []offence {
	return slices.DeleteFunc(found, func(o offence) bool {
		spec := o.Reason.Spec()
		knowsBoth := judge.KnowsOS(o.from.Profile) && judge.KnowsOS(o.to.Profile)
		mayBeNewSpelling := spec.Subject == detect.AboutFamily && !knowsBoth
		trait, _ := o.habit()
		severalShowIt := len(r.usersOf[trait]) > 1
		return spec.NeedsWholeFleet || mayBeNewSpelling || severalShowIt
	})
}

// A partialObservation is an observation of a session in a partial listing.
type partialObservation struct {
	observation
	// isListed is set if the history's snapshot has the session too, at listedPosition.
	isListed       bool
	listedPosition int
	// isChanged is unset if the session can show nothing that the snapshot did not.
	isChanged bool
}

func (h *History) observeInPartial(s snapshot.ListedSession, judge *detect.Judge, partial *snapshot.Snapshot) partialObservation {
	ob := newObservation(s, past{}, judge, partial.At)
	ob.mayBeNews = true
	ob.inPartial = true
	listed, isListed := h.Snapshot.FindOnAnyTeam(ob.endpoints.Key)
	if !isListed {
		ob.past = h.pastOfMissing(ob.endpoints.Key)
		ob.incidents = h.incidentsOfMissing(ob.endpoints.Key)
		return partialObservation{observation: ob, isChanged: true}
	}
	ob.past = h.pastOf(listed)
	ob.endpoints.Key = listed.Key()
	// A session with a trail may have been elsewhere since the snapshot.
	isChanged := !isSameEndpoint(*ob.previous, ob.endpoints.To) || h.Travel.HasTrail(ob.endpoints.Key)
	return partialObservation{observation: ob, isListed: true, listedPosition: listed.Position, isChanged: isChanged}
}

// observePartial records the offences in the step's partial listing.
func (st *step) observePartial() {
	partial := st.Partial
	st.next.Latest = partial.At.Round(0)
	st.fromPartial = map[int][]*Incident{}
	if partial.Running == nil {
		st.judge = st.judge.WithPartialCensus(partial.Census(st.Snapshot, st.before.strangersIn(partial.Snapshot)))
	}
	for s := range partial.Sessions() {
		seen := st.before.observeInPartial(s, st.judge, partial.Snapshot)
		if !seen.isChanged {
			continue
		}
		ob := &seen.observation
		found := append(ob.offences(), st.travel(ob)...)
		if partial.Running != nil {
			found = partial.Running.withoutDeferred(st.judge, found)
		} else if ob.previous == nil {
			found = append(found, st.newOS(ob, found)...)
		}

		incidents := ob.record(found)
		if len(incidents) == 0 {
			continue
		}
		if seen.isListed {
			st.fromPartial[seen.listedPosition] = incidents
		} else {
			st.onMissing[ob.endpoints.Key] = incidents
		}
	}
}
