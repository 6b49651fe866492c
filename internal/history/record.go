package history

import (
	"cmp"
	"slices"
	"unique"

	"slack_session_exporter/internal/detect"
)

// This file records a session's offences as sightings of its incidents, and says which are news.

// record returns the session's incidents with a sighting for each offence. It
// changes none that it was given.
func (ob *observation) record(found []offence) (incidents []*Incident) {
	for _, original := range ob.incidents {
		incidents = append(incidents, original.listedOn(ob))
	}
	for _, o := range found {
		if o.Reason.Spec().Hygiene {
			continue
		}
		in := ob.incidentFor(o, incidents)
		if in == nil {
			in = ob.newIncident(o)
			incidents = append(incidents, in)
		}
		ob.addSighting(in, o)
	}
	for _, in := range incidents {
		in.LastListed = max(in.LastListed, ob.at)
	}
	return incidents
}

// A client can make up any number of OS names. For one reason, so many of a session's get an incident each.
const maxUnknownFamilies = 3

// incidentFor returns the incident that an offence is a sighting of, or nil if it needs a new one.
func (ob *observation) incidentFor(o offence, incidents []*Incident) *Incident {
	var ofUnknownFamilies []*Incident
	for _, in := range incidents {
		if in.Reason != o.Reason {
			continue
		}
		// The incident's family, and so its ID, stays as it was when it turns out to be a spelling of another.
		family := ob.judge.Resolve(in.Family.Value())
		if family == o.Family {
			return in
		}
		if !detect.IsKnownFamily(family) {
			ofUnknownFamilies = append(ofUnknownFamilies, in)
		}
	}
	if detect.IsKnownFamily(o.Family) || len(ofUnknownFamilies) < maxUnknownFamilies {
		return nil
	}
	return slices.MaxFunc(ofUnknownFamilies, compareIncidents)
}

// newIncident starts as cleared. The review opens it, unless it is ignored.
func (ob *observation) newIncident(o offence) *Incident {
	in := &Incident{Key: ob.endpoints.Key, Reason: o.Reason, Family: unique.Make(o.Family), NoID: ob.ID() == 0, State: Cleared, ClosedAt: ob.at}
	copy(in.ID[:], o.ID(ob.endpoints.Key))
	return in
}

// addSighting adds one for the offence, or updates the one that has its device and IP.
func (ob *observation) addSighting(in *Incident, o offence) {
	a := ob.assess(in, o)
	at := slices.IndexFunc(in.Sightings, func(s Sighting) bool { return s.isAt(o.to) && in.matchesDetail(&s, o.Detail) })
	if at < 0 {
		at = len(in.Sightings)
		in.Sightings = append(in.Sightings, ob.newSighting(o, a))
	}
	s := &in.Sightings[at]

	// The same journey is more severe from home than it was from the office.
	if o.isJourney() && o.Severity > s.Severity {
		s.Severity = o.Severity
		s.isFresh = true
	}
	isRepeat := in.hasSighting(func(earlier *Sighting) bool { return ob.repeats(in, earlier, s) })
	if ob.mayBeNews && a.justArrived && !isRepeat {
		s.NewsAt = ob.at
	}
	s.LastSeen = max(s.LastSeen, o.journeyBegan)
	s.offendsNow = true
	slices.SortStableFunc(in.Sightings, func(a, b Sighting) int { return cmp.Compare(a.FirstSeen, b.FirstSeen) })
}

func (ob *observation) newSighting(o offence, a assessment) Sighting {
	s := NewSighting(o.from, o.to)
	s.Detail = o.Detail
	if o.Reason.Spec().Change {
		// That of a change is made for each session, and a million incidents can share one.
		s.Detail = unique.Make(o.Detail).Value()
	}
	s.isFresh = true
	s.Severity = a.severity
	s.SuspectIP = a.suspectIP
	s.AtStrangersAddress = a.atStrangersAddress
	s.FirstSeen = cmp.Or(o.journeyBegan, ob.at)
	s.LastSeen = s.FirstSeen
	return s
}

// An assessment is what a session's past says of an offence.
type assessment struct {
	severity                      detect.Severity
	suspectIP, atStrangersAddress bool
	// justArrived is set if the session has just come to the offence, which only then can be news.
	justArrived bool
}

func (ob *observation) assess(in *Incident, o offence) assessment {
	switch {
	case o.atSignIn:
		return assessment{severity: o.Severity, justArrived: ob.previous == nil}
	case o.isJourney():
		return assessment{severity: o.Severity, suspectIP: true, atStrangersAddress: true, justArrived: !ob.hasAlertAbout(o)}
	}
	if previous := ob.previousSighting(in, o.Detail); previous != nil && ob.stillHasDeviceOf(previous) {
		return ob.assessSameDevice(o, previous)
	}

	spec := o.Reason.Spec()
	a := assessment{severity: o.Severity, atStrangersAddress: ob.cameToStrangersAddress()}
	if spec.Subject == detect.AboutPlace {
		a.suspectIP = !ob.atOneAddress()
		a.justArrived = ob.previous == nil || ob.previous.IP != o.to.IP
	} else {
		a.suspectIP = spec.SuspectDevice && !ob.atOneAddress()
		a.justArrived = ob.hasOtherDevice()
	}
	return a
}

// assessSameDevice takes an offence that the session showed in the listing before too.
func (ob *observation) assessSameDevice(o offence, previous *Sighting) assessment {
	spec := o.Reason.Spec()
	severity := o.Severity
	// Only a change of OS becomes more severe when its device goes to another address.
	if spec.Change && !spec.AlertsWhileOpen {
		severity = previous.Severity
	}
	isWorse := severity > previous.Severity
	moved := ob.previous.IP != o.to.IP
	// An ignore rule for one network excuses no other.
	mayLeaveIgnoreRule := previous.Verdict == detect.Ignored && !spec.OwnersDevice
	justArrived := moved && (isWorse || mayLeaveIgnoreRule)
	return assessment{
		severity:  severity,
		suspectIP: previous.SuspectIP || isWorse,
		// A thief who moves on is still a stranger, and an owner who does is not.
		atStrangersAddress: (previous.AtStrangersAddress || justArrived) && !ob.isInSignInNetwork(),
		justArrived:        justArrived,
	}
}

// hasAlertAbout reports whether another incident alerts for what the session showed at
// a journey's far end. One theft is one alert, and that one says more.
func (ob *observation) hasAlertAbout(journey offence) bool {
	return slices.ContainsFunc(ob.incidents, func(in *Incident) bool {
		_, alerts := in.Alert()
		saysAsMuch := func(s *Sighting) bool {
			hasAlerted := s.NewsAt != 0 || in.Reason.Spec().AlertsWhileOpen
			isAsSevere := s.Severity >= journey.Severity && s.EffectiveSeverity >= journey.Severity
			return s.stands() && hasAlerted && isAsSevere && inOneNetwork(s.to.ip, journey.to.IP)
		}
		return alerts && in.Reason != journey.Reason && in.hasSighting(saysAsMuch)
	})
}

// stillHasDeviceOf allows for an update. One beyond a patch could be a thief's
// client, unless it came at the same address.
func (ob *observation) stillHasDeviceOf(s *Sighting) bool {
	now := ob.endpoints.To
	if !now.MayFollow(s.to.device) {
		return false
	}
	return now.SameRelease(s.to.device) || detect.OneAddress(now.IP, s.to.ip)
}

// repeats reports whether an earlier sighting has told all that s would.
func (ob *observation) repeats(in *Incident, earlier, s *Sighting) bool {
	if earlier.isFresh || earlier.Severity < s.Severity {
		return false
	}
	// A VPN has exits in many networks and countries.
	if asn := s.To().Place.ASN; in.Reason.Spec().Subject == detect.AboutJourney && asn != 0 {
		return earlier.NewsAt != 0 && earlier.To().Place.ASN == asn
	}
	a, b := earlier.to.device, s.to.device
	sameClient := a.Kind == b.Kind && ob.judge.Resolve(a.Family) == ob.judge.Resolve(b.Family)
	return earlier.stands() && earlier.Detail == s.Detail && sameClient && detect.SameNetwork(earlier.to.ip, s.to.ip)
}
