package history

import "slack_session_exporter/internal/detect"

// This file says whether the address at which a session shows a device may be a thief's.

// atOneAddress reports whether the session is where it was signed in, or where
// it has just been, unless that IP is suspect.
func (ob *observation) atOneAddress() bool {
	return ob.isWhereItsOwnerWas(detect.OneAddress, func(s *Sighting) bool { return s.SuspectIP })
}

// cameToStrangersAddress is the opposite, for a whole network.
func (ob *observation) cameToStrangersAddress() bool {
	isAsSignedIn := isSameEndpoint(ob.endpoints.From, ob.endpoints.To)
	return !isAsSignedIn && !ob.isWhereItsOwnerWas(inOneNetwork, func(s *Sighting) bool { return s.AtStrangersAddress })
}

// inOneNetwork is false of a missing IP, which vouches for nobody.
func inOneNetwork(a, b string) bool { return a != "" && detect.SameNetwork(a, b) }

func (ob *observation) isInSignInNetwork() bool {
	return inOneNetwork(ob.endpoints.To.IP, ob.endpoints.From.IP)
}

func (ob *observation) isWhereItsOwnerWas(isNear func(a, b string) bool, isSuspect func(*Sighting) bool) bool {
	ip := ob.endpoints.To.IP
	if isNear(ip, ob.endpoints.From.IP) {
		return true
	}
	if ob.previous == nil {
		return false
	}
	makesItSuspect := func(s *Sighting) bool { return isSuspect(s) && isNear(ip, s.to.ip) }
	for _, in := range ob.incidents {
		if in.hasSighting(makesItSuspect) {
			return false
		}
	}
	return isNear(ip, ob.previous.IP) || isNear(ip, ob.owner().IP)
}
