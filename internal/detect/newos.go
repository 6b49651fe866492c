package detect

import "slices"

// OwnersFamily returns the known OS family that a session's user has, or the empty string. If
// the session changed its OS, that is the earlier family, since the later may be a thief's.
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

// NewOS returns a finding if a new session is on a family that its user has not had.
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
