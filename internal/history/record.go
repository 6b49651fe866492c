package history

import (
	"cmp"
	"slices"
	"unique"

	"slack_session_exporter/internal/detect"
)

// This file adds what a session shows to its incidents, and says what is news.

// record returns the session's incidents with a sighting for each offence. It
// changes none that it was given.
func (v *observation) record(found []offence) (incidents []*Incident) {
	for _, in := range v.incidents {
		incidents = append(incidents, in.edit())
		last := incidents[len(incidents)-1]
		last.Key, last.TimesMissing = v.endpoints.Key, 0
	}
	for i := range found {
		o := &found[i]
		if o.Reason.Spec().Hygiene {
			continue
		}
		at := slices.IndexFunc(incidents, func(in *Incident) bool { return v.belongsTo(o, in) })
		if at < 0 {
			at, incidents = len(incidents), append(incidents, v.newIncident(o))
		}
		v.addSighting(incidents[at], o)
	}
	for i, in := range incidents {
		if v.inPart {
			in.LastListed = v.at
		}
		if i < len(v.incidents) {
			incidents[i] = in.unlessSame(v.incidents[i])
		}
	}
	return incidents
}

// An incident keeps its family, and so its ID, when that turns out to be a spelling of another.
func (v *observation) belongsTo(o *offence, in *Incident) bool {
	return in.Reason == o.Reason && v.judge.Resolve(in.Family.Value()) == o.Family
}

// newIncident starts as cleared. The review opens it, unless it is ignored.
func (v *observation) newIncident(o *offence) *Incident {
	in := &Incident{Key: v.endpoints.Key, Reason: o.Reason, Family: unique.Make(o.Family), NoID: v.ID() == 0, State: Cleared, ClosedAt: v.at}
	copy(in.ID[:], o.ID(v.endpoints.Key))
	return in
}

func (v *observation) addSighting(in *Incident, o *offence) {
	seen, arrived := v.describe(in, o)
	at := slices.IndexFunc(in.Sightings, func(s Sighting) bool { return s.isAt(&o.to) && in.isAbout(&s, o.Detail) })
	if at < 0 {
		at = len(in.Sightings)
		seen.from, seen.to = storeBoth(o.from, o.to)
		seen.Detail, seen.FirstSeen, seen.LastSeen = unique.Make(o.Detail).Value(), cmp.Or(o.began, v.at), cmp.Or(o.began, v.at)
		in.Sightings = append(slices.Clip(in.Sightings), seen)
	}
	s := &in.Sightings[at]
	// A journey is worse from home than from the office.
	if o.began != 0 && o.Severity > s.Severity {
		s.Severity, s.EffectiveSeverity = o.Severity, 0
	}
	if v.mayBeNews && arrived && !anyOf(in.Sightings, func(earlier *Sighting) bool { return v.isLike(in, earlier, s) }) {
		s.NewsAt = v.at
	}
	switch {
	case o.began != 0:
		s.LastSeen = max(s.LastSeen, o.began)
	case v.inPart && !o.atSignIn:
		s.LastSeen = v.at
	}
	if s.Verdict == detect.Mistaken {
		s.Verdict = detect.Allowed // so that the review looks at it again
	}
	slices.SortStableFunc(in.Sightings, func(a, b Sighting) int { return cmp.Compare(a.FirstSeen, b.FirstSeen) })
}

// describe returns how bad an offence is, and whether the session has just come to it.
func (v *observation) describe(in *Incident, o *offence) (s Sighting, arrived bool) {
	spec, left := in.Reason.Spec(), v.sightingLeft(in, o.Detail)
	s.Severity = o.Severity
	if o.atSignIn {
		return s, v.previous == nil
	}
	if o.began != 0 {
		s.SuspectIP = true
		return s, true
	}
	isPlace := spec.Subject == detect.AboutPlace
	s.SuspectIP = (spec.SuspectDevice || isPlace) && !v.atOneAddress()
	if v.previous == nil {
		return s, true
	}
	moved := v.previous.IP != o.to.IP
	if left == nil || !v.goesOn(left) {
		return s, isPlace && moved || !isPlace && v.hasOtherDevice()
	}

	// The same device goes on. Only a change of OS is worse at another address.
	if spec.Change && !spec.AlertsWhileOpen {
		s.Severity = left.Severity
	}
	s.SuspectIP = left.SuspectIP || s.Severity > left.Severity
	// An ignore rule for one network excuses no other.
	leavesExcuse := left.Verdict == detect.Ignored && !spec.OwnersDevice
	return s, moved && (leavesExcuse || s.Severity > left.Severity)
}

// goesOn reports whether the session still has the device of a sighting. An update
// beyond a patch could be a thief's client, unless it came at the same address.
func (v *observation) goesOn(left *Sighting) bool {
	now := v.endpoints.To
	return now.MayFollow(left.to.device) && (now.SameRelease(left.to.device) || detect.OneAddress(now.IP, left.to.ip))
}

// isLike reports whether an earlier sighting has told all that a later one would.
// One that has no rating yet is this step's own.
func (v *observation) isLike(in *Incident, earlier, s *Sighting) bool {
	if earlier.EffectiveSeverity == 0 || earlier.Severity < s.Severity {
		return false
	}
	// A VPN has exits in many networks and countries.
	if asn := s.To().Place.ASN; in.Reason.Spec().Subject == detect.AboutJourney && asn != 0 {
		return earlier.To().Place.ASN == asn
	}
	a, b := earlier.to.device, s.to.device
	sameClient := a.Kind == b.Kind && v.judge.Resolve(a.Family) == v.judge.Resolve(b.Family)
	return earlier.stands() && earlier.Detail == s.Detail && sameClient && detect.SameNetwork(earlier.to.ip, s.to.ip)
}

func sortEntries(ofOneSession []entry) {
	slices.SortStableFunc(ofOneSession, func(a, b entry) int { return cmp.Compare(a.reason, b.reason) })
}
