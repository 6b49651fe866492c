package history

import (
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/snapshot"
)

// This file finds new_os_for_user, from the OS families that each user has had.

// A user counts as having had a family for this long after its last session.
const familyMemory = 90 * 24 * time.Hour

// A FormerFamily is an OS family on which a user no longer has a session. Their current families are in the snapshot.
type FormerFamily struct {
	Family   string
	LastSeen time.Time
}

// userFamilies are the OS families that one user had before the step, and those that they have in its snapshot.
type userFamilies struct {
	user     string
	had, has []string
}

// familiesOf returns a user's OS families. It caches the last user's, since a step visits each user's sessions in a row.
func (st *step) familiesOf(user string) *userFamilies {
	if st.families != nil && st.families.user == user {
		return st.families
	}
	f := &userFamilies{user: user, had: st.familiesIn(st.before.Snapshot, user), has: st.familiesIn(st.Snapshot, user)}
	for _, former := range st.next.FormerFamilies[user] {
		f.had = append(f.had, former.Family)
	}
	st.families = f
	return f
}

func (st *step) familiesIn(s *snapshot.Snapshot, user string) (families []string) {
	for session := range s.OfUser(user) {
		family := st.next.Judge.OwnersFamily(new(session.Endpoints()))
		if family != "" && !slices.Contains(families, family) {
			families = append(families, family)
		}
	}
	return families
}

// newOS returns the new_os_for_user of a new session, if it has one. others are the session's other offences.
func (st *step) newOS(ob *observation, others []offence) []offence {
	families := st.familiesOf(ob.endpoints.User)
	f, isNew := ob.judge.NewOS(&ob.endpoints, families.had)
	// One sign-in should raise one alert, and these two reasons are more specific.
	saysMore := func(o offence) bool {
		isAboutOS := o.Reason == detect.OSChanged || o.Reason == detect.RareOS
		return isAboutOS && !ob.judge.Ignores(o.Finding, o.ID(ob.endpoints.Key), ob.endpoints, st.Now)
	}
	if !isNew || slices.ContainsFunc(others, saysMore) {
		return nil
	}
	// A second session on this family, in the same listing, is not new.
	families.had = append(families.had, f.Family)
	return []offence{{Finding: f, from: ob.endpoints.From, to: ob.endpoints.To}}
}

// noteFormerFamily remembers the OS family of a session that has just
// gone missing, if it was its user's last session on that family.
func (st *step) noteFormerFamily(s *detect.EndpointPair) {
	family := st.next.Judge.OwnersFamily(s)
	if family == "" || slices.Contains(st.familiesOf(s.User).has, family) {
		return
	}
	others := slices.DeleteFunc(slices.Clone(st.next.FormerFamilies[s.User]), func(f FormerFamily) bool { return f.Family == family })
	st.next.FormerFamilies[s.User] = append(others, FormerFamily{family, earlier(st.before.at, st.Now)})
}
