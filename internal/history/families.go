package history

import (
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/snapshot"
)

// A user counts as having had a family for this long after its last session.
const familyMemory = 90 * 24 * time.Hour

// A FormerFamily is an OS family that a user no longer has a session on. The snapshot
// itself says which they still have.
type FormerFamily struct {
	Family   string
	LastSeen time.Time
}

// FormerFamilies returns the lapses by user ID. The map must not be changed.
func (h *History) FormerFamilies() map[string][]FormerFamily { return h.formerFamilies }

func (st *step) unexpiredFamilies() map[string][]FormerFamily {
	expired := func(l FormerFamily) bool { return st.Now.Sub(l.LastSeen).Abs() >= familyMemory }
	lapsed := make(map[string][]FormerFamily, len(st.before.formerFamilies))
	for user, lapses := range st.before.formerFamilies {
		if slices.ContainsFunc(lapses, expired) {
			lapses = slices.DeleteFunc(slices.Clone(lapses), expired)
		}
		if len(lapses) > 0 {
			lapsed[user] = lapses
		}
	}
	return lapsed
}

// userFamilies are those of the user whom a step is at.
type userFamilies struct {
	user     string
	known    bool
	had, has []string
}

func (st *step) familiesOf(user string) *userFamilies {
	if st.families.known && st.families.user == user {
		return &st.families
	}
	f := userFamilies{user: user, known: true, had: st.homes(st.before.Snapshot, user), has: st.homes(st.Snapshot, user)}
	for _, l := range st.next.formerFamilies[user] {
		f.had = append(f.had, l.Family)
	}
	st.families = f
	return &st.families
}

func (st *step) homes(s *snapshot.Snapshot, user string) (families []string) {
	for session := range s.OfUser(user) {
		endpoints := session.Endpoints()
		if home := st.next.Judge.OwnersFamily(&endpoints); home != "" && !slices.Contains(families, home) {
			families = append(families, home)
		}
	}
	return families
}

// newOS appends any finding on a new session's OS to those that it has.
func (st *step) newOS(found []offence, v *observation) []offence {
	// One event is one alert, and these say more.
	saysMore := func(o offence) bool {
		return (o.Reason == detect.OSChanged || o.Reason == detect.RareOS) && !v.judge.Ignores(&o.Finding, o.ID(v.endpoints.Key), &v.endpoints, st.Now)
	}
	families := st.familiesOf(v.endpoints.User)
	f, isNew := v.judge.NewOS(&v.endpoints, families.had)
	if !isNew || slices.ContainsFunc(found, saysMore) {
		return found
	}
	// A second session on it, in the same listing, is not the first.
	families.had = append(families.had, f.Family)
	return append(found, offence{Finding: f, from: v.endpoints.From, to: v.endpoints.To})
}

// noteFormerFamily takes a session that has closed.
func (st *step) noteFormerFamily(s *detect.Session) {
	home := st.next.Judge.OwnersFamily(s)
	if home == "" || slices.Contains(st.familiesOf(s.User).has, home) {
		return
	}
	others := slices.DeleteFunc(slices.Clone(st.next.formerFamilies[s.User]), func(l FormerFamily) bool { return l.Family == home })
	st.next.formerFamilies[s.User] = append(others, FormerFamily{home, earlier(st.before.at, st.Now)})
}
