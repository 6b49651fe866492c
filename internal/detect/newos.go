package detect

import "slices"

// Home returns the family that a session shows its user to have, if that is a
// known one. If its OS changed, the second one may be a thief's.
func (j *Judge) Home(s *Session) string {
	home := j.family(s)
	if s.From.Family != s.To.Family && slices.ContainsFunc(j.Changes(nil, s), func(f Finding) bool { return f.Reason == OSChanged }) {
		home = j.Resolve(s.From.Family)
	}
	if classOf(home) == unclassed {
		return ""
	}
	return home
}

// NewOS judges a new session by the families that its user has had, and appends
// any finding to those that it has.
func (j *Judge) NewOS(found []Finding, s *Session, had []string) []Finding {
	family := j.family(s)
	class := classOf(family)
	switch {
	case class == unclassed, slices.Contains(had, family),
		!slices.ContainsFunc(had, func(other string) bool { return classOf(other) == class }),
		// Tablets are in "desktop site" mode from the start.
		slices.ContainsFunc(had, s.To.mayPose),
		// One event is one alert, and these say more.
		slices.ContainsFunc(found, func(f Finding) bool { return !f.Ignored && (f.Reason == OSChanged || f.Reason == RareOS) }):
		return found
	}
	return j.add(found, s, Finding{Reason: NewOSForUser, Detail: family, Family: family})
}
