package detect

import "slices"

// OwnersFamily returns the family that a session shows its user to have, if that is a
// known one. Of a session whose OS changed it is the first, since the second may be a thief's.
func (j *Judge) OwnersFamily(s *EndpointPair) string {
	family := j.family(s)
	if change, found := j.Change(s.From.Profile, s.To.Profile, StrangersAddress); found && change.Reason == OSChanged {
		family = j.Resolve(s.From.Family)
	}
	if classOf(family) == unclassed {
		return ""
	}
	return family
}

// NewOS judges a new session by the families that its user has had.
func (j *Judge) NewOS(s *EndpointPair, had []string) (f Finding, found bool) {
	family := j.family(s)
	class := classOf(family)
	if class == unclassed || slices.Contains(had, family) {
		return f, false
	}
	// A user's first phone, or first computer, is no surprise.
	hadOneOfItsClass := slices.ContainsFunc(had, func(other string) bool { return classOf(other) == class })
	// Tablets are in "desktop site" mode from the start.
	mayBeTheirTablet := slices.ContainsFunc(had, s.To.mayBeDesktopSiteOf)
	if !hadOneOfItsClass || mayBeTheirTablet {
		return f, false
	}
	return newFinding(NewOSForUser, family).on(family), true
}
