package history

import (
	"slices"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/travel"
)

// This file compares an offence with its session's past, to decide how severe it is and whether it is news.

// An assessment is the result of comparing an offence with its session's past.
type assessment struct {
	severity detect.Severity
	// These three have the same meaning as in a Sighting.
	suspectIP, atStrangersAddress, habit bool
	// justArrived is set if the session has only just begun to show the offence. Only then can it be news.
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
		// If a journey is only info, its far end is often the user's own address.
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

// assessSameDevice assesses an offence that the session also showed in the previous listing.
func (ob *observation) assessSameDevice(o offence, previous *Sighting) assessment {
	spec := o.Reason.Spec()
	severity := o.Severity
	// Only a change of OS becomes more severe when its device goes to another address.
	if spec.Change && !spec.AlertsWhileOpen {
		severity = previous.Severity
	}
	isWorse := severity > previous.Severity
	moved := ob.previous.IP != o.to.IP
	// An ignore rule for one network does not cover the next network.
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

// stillHasDeviceOf reports whether the session is still on a sighting's device, perhaps
// updated. A newer release could be a thief's client, so it counts only at the same address.
func (ob *observation) stillHasDeviceOf(s *Sighting) bool {
	now := ob.endpoints.To
	if !now.MayFollow(s.to.device) {
		return false
	}
	return now.SameRelease(s.to.device) || detect.SameAddress(now.IP, s.to.ip)
}

// hasAlertAbout reports whether another incident already alerts for the network at a journey's
// far end. One theft should raise one alert, and the other incident is more specific.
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

// isWorse reports whether what a session shows now is more serious than an earlier sighting.
func (in *Incident) isWorse(severity detect.Severity, atStrangersAddress bool, earlier *Sighting) bool {
	isFirstStranger := atStrangersAddress && !earlier.AtStrangersAddress
	return severity > earlier.Severity || isFirstStranger && in.Reason.Spec().AlertsWhileSeen
}

// repeats reports whether s adds nothing to an earlier sighting, and so is no news.
func (ob *observation) repeats(in *Incident, earlier, s *Sighting) bool {
	if earlier.inStep.isFresh || in.isWorse(s.Severity, s.AtStrangersAddress, earlier) {
		return false
	}
	isNearby := detect.SameNetwork(earlier.to.ip, s.to.ip)
	if in.Reason.Spec().Subject == detect.AboutJourney {
		// If this info counted as news, it would raise the earlier warning again.
		if earlier.stands() && earlier.Severity > s.Severity {
			return true
		}
		// A VPN has exits in many networks and countries, so the same provider is
		// a repeat. An exit that has become shared covers only its own network.
		hasBecomeShared := earlier.Verdict == detect.Ordinary && earlier.Severity > detect.Info
		isSameVPN := earlier.stands() && travel.SameProvider(earlier.To().Place, s.To().Place)
		return earlier.NewsAt != 0 && (isSameVPN || hasBecomeShared && isNearby)
	}
	a, b := earlier.to.device, s.to.device
	sameClient := a.Kind == b.Kind && ob.judge.Resolve(a.Family) == ob.judge.Resolve(b.Family)
	return earlier.stands() && earlier.Detail == s.Detail && sameClient && isNearby
}
