package history

import (
	"slices"
	"unique"

	"slack_session_exporter/internal/detect"
)

// This file is for the state formats 1 and 2, in which an incident has one piece
// of evidence. That becomes its first sighting.

// AddOld restores a finding of format 1 or 2. If its evidence has only a key, the
// snapshot supplies the rest, and AddOld returns false if the snapshot lacks the session.
func (r Restorer) AddOld(f Finding) (ok bool) {
	if f.Reason.Spec().Hygiene {
		return r.AddHygiene(f.Evidence.Key, HygieneFinding{f.Finding, f.NewsAt, f.Role}, f.EffectiveSeverity)
	}
	s, listed := r.h.Snapshot.Find(f.Evidence.Key)
	if f.Evidence.To.Profile == nil {
		if !listed {
			return false
		}
		f.Evidence = s.Endpoints()
		f.SessionID = s.ID()
		f.LastSeen = r.h.at
		f.LastListed = r.h.at
	}
	seen := NewSighting(f.Evidence.From, f.Evidence.To)
	seen.Detail = f.Detail
	seen.Severity = f.Severity
	seen.EffectiveSeverity = f.EffectiveSeverity
	seen.FirstSeen = InstantOf(f.FirstSeen)
	seen.LastSeen = InstantOf(f.LastSeen)
	seen.NewsAt = InstantOf(f.NewsAt)
	seen.SuspectIP = f.Reason.Spec().SuspectDevice && !detect.SameAddress(seen.from.ip, seen.to.ip)
	// What an earlier release has cleared stays so.
	seen.AtStrangersAddress = f.State != Cleared && seen.SuspectIP && !inSameKnownNetwork(seen.from.ip, seen.to.ip)
	if f.State == Cleared {
		seen.Verdict = detect.Ordinary
	}
	in := &Incident{
		Key: f.Evidence.Key, Reason: f.Reason, Family: unique.Make(f.Family), NoID: f.SessionID == 0, State: f.State, Role: f.Role,
		LastListed: InstantOf(f.LastListed), ClosedAt: InstantOf(f.ClosedAt), Sightings: []Sighting{seen},
		Alerted: !f.NewsAt.IsZero() || f.Reason.Spec().AlertsWhileOpen,
	}
	copy(in.ID[:], f.Finding.ID(in.Key))
	switch {
	case listed:
	case f.State == Open:
		in.TimesMissing = timesMissingToEnd - 1
	default:
		in.TimesMissing = timesMissingToEnd
	}
	r.h.oldFormat = true
	r.AddIncident(in)
	return true
}

// upgraded returns the previous history, with the fields filled in that its format did not store.
func (st *step) upgraded() *History {
	h := *st.before
	h.onListed = slices.Clone(h.onListed)
	h.onMissing = slices.Clone(h.onMissing)
	h.oldFormat = false
	for i, e := range h.onListed {
		if e.incident != nil {
			h.onListed[i].incident = st.upgrade(e.incident)
		}
	}
	for i, in := range h.onMissing {
		if in.State == Open {
			h.onMissing[i] = st.upgrade(in)
		}
	}
	return &h
}

func (st *step) upgrade(old *Incident) *Incident {
	in := old.clone()
	s := &in.Sightings[0]
	s.inStep.isFresh = true // so that the review asks whether it is a habit
	st.locateOnce(s)
	if f, found := st.judge.FindAgain(in.Reason, new(in.evidence(s))); found {
		// The formats have a habit only as a severity that is lower than the evidence gives.
		s.Habit = in.Reason.Spec().MayBeHabit && s.EffectiveSeverity < s.Severity
		s.Severity = f.Severity
	}
	if in.Reason.Spec().Subject != detect.AboutPlace {
		return in
	}
	// The formats do not say which of the two IPs was forbidden.
	offends := func(e storedEndpoint) bool {
		return slices.ContainsFunc(st.judge.Places(new(e.load())), func(f detect.Finding) bool { return f.Detail == s.Detail })
	}
	switch {
	case offends(s.to):
	case offends(s.from):
		s.to = s.from
	case in.State == Cleared:
		s.Verdict = detect.Mistaken // so that the upgrade opens nothing
	}
	return in
}
