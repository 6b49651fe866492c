package history

import (
	"slices"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/travel"
)

// This file says how severe an offence is beside its session's past, and whether it is news.

// An assessment is what a session's past says of an offence.
type assessment struct {
	severity detect.Severity
	// These three are those of a Sighting.
	suspectIP, atStrangersAddress, habit bool
	// justArrived is set if the session has just come to the offence, which only then can be news.
	justArrived bool
}

func (ob *observation) assess(in *Incident, o offence) assessment {
	a := assessment{severity: o.Severity}
	spec := o.Reason.Spec()
	previous := ob.previousSighting(in, o.Detail)
	switch {
	case o.atSignIn:
		a.justArrived = ob.previous == nil
	case o.isJourney():
		// The far end of one that is only info is often the user's own.
		a.suspectIP = o.Severity > detect.Info
		a.atStrangersAddress = a.suspectIP
		a.justArrived = !ob.hasAlertAbout(o)
	case previous != nil && ob.stillHasDeviceOf(previous):
		return ob.assessSameDevice(o, previous)
	case spec.Subject == detect.AboutPlace:
		distance := ob.distanceFromOwner()
		a.suspectIP = distance != detect.OwnAddress
		a.atStrangersAddress = distance == detect.StrangersAddress
		a.justArrived = ob.previous == nil || ob.previous.IP != o.to.IP
	default:
		a.suspectIP = spec.SuspectDevice && ob.distanceFromOwner() != detect.OwnAddress
		// A change can be back to the very device of the sign-in.
		a.atStrangersAddress = ob.hasStrangersDevice() || spec.Change && ob.distanceFromOwner() == detect.StrangersAddress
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
		severity:           severity,
		suspectIP:          previous.SuspectIP || isWorse,
		atStrangersAddress: (previous.AtStrangersAddress || justArrived) && !ob.isInSignInNetwork(),
		habit:              previous.Habit && !justArrived,
		justArrived:        justArrived,
	}
}

// stillHasDeviceOf allows for an update. One beyond a patch could be a thief's
// client, unless it came at the same address.
func (ob *observation) stillHasDeviceOf(s *Sighting) bool {
	now := ob.endpoints.To
	if !now.MayFollow(s.to.device) {
		return false
	}
	return now.SameRelease(s.to.device) || detect.SameAddress(now.IP, s.to.ip)
}

// hasAlertAbout reports whether another incident alerts for what the session showed at
// a journey's far end. One theft is one alert, and that one says more.
func (ob *observation) hasAlertAbout(journey offence) bool {
	return slices.ContainsFunc(ob.incidents, func(in *Incident) bool {
		_, alerts := in.Alert()
		saysAsMuch := func(s *Sighting) bool {
			hasAlerted := s.NewsAt != 0 || in.Reason.Spec().AlertsWhileOpen
			isAsSevere := s.Severity >= journey.Severity && s.EffectiveSeverity >= journey.Severity
			return s.stands() && hasAlerted && isAsSevere && inSameKnownNetwork(s.to.ip, journey.to.IP)
		}
		return alerts && in.Reason != journey.Reason && in.hasSighting(saysAsMuch)
	})
}

// isWorse compares what a session shows now with an earlier sighting.
func (in *Incident) isWorse(severity detect.Severity, atStrangersAddress bool, earlier *Sighting) bool {
	isFirstStranger := atStrangersAddress && !earlier.AtStrangersAddress
	return severity > earlier.Severity || isFirstStranger && in.Reason.Spec().AlertsWhileSeen
}

// repeats reports whether an earlier sighting has told all that s would.
func (ob *observation) repeats(in *Incident, earlier, s *Sighting) bool {
	if earlier.inStep.isFresh || in.isWorse(s.Severity, s.AtStrangersAddress, earlier) {
		return false
	}
	isNearby := detect.SameNetwork(earlier.to.ip, s.to.ip)
	if in.Reason.Spec().Subject == detect.AboutJourney {
		// An info would raise the old warning again.
		if earlier.stands() && earlier.Severity > s.Severity {
			return true
		}
		// A VPN has exits in many networks and countries. One that has become shared speaks only for itself.
		hasBecomeShared := earlier.Verdict == detect.Ordinary && earlier.Severity > detect.Info
		isSameVPN := earlier.stands() && travel.SameProvider(earlier.To().Place, s.To().Place)
		return earlier.NewsAt != 0 && (isSameVPN || hasBecomeShared && isNearby)
	}
	a, b := earlier.to.device, s.to.device
	sameClient := a.Kind == b.Kind && ob.judge.Resolve(a.Family) == ob.judge.Resolve(b.Family)
	return earlier.stands() && earlier.Detail == s.Detail && sameClient && isNearby
}
