package detect

import "slices"

// OwnersFamily returns the family that a session shows its user to have, if that is a
// known one. If its OS changed, the second one may be a thief's.
func (j *Judge) OwnersFamily(s *Session) string {
	home := j.family(s)
	if change, found := j.Change(s.From.Profile, s.To.Profile, false); found && change.Reason == OSChanged {
		home = j.Resolve(s.From.Family)
	}
	if classOf(home) == unclassed {
		return ""
	}
	return home
}

// NewOS judges a new session by the families that its user has had.
func (j *Judge) NewOS(s *Session, had []string) (f Finding, found bool) {
	family := j.family(s)
	class := classOf(family)
	switch {
	case class == unclassed, slices.Contains(had, family),
		!slices.ContainsFunc(had, func(other string) bool { return classOf(other) == class }),
		// Tablets are in "desktop site" mode from the start.
		slices.ContainsFunc(had, s.To.mayPose):
		return f, false
	}
	return newFinding(NewOSForUser, family).on(family), true
}
