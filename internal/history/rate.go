package history

import (
	"cmp"

	"slack_session_exporter/internal/detect"
)

// rate gives each open finding its role and its severity, which depends on how
// many users have the like. The next history is not yet shared, so it can change.
func (st *step) rate() {
	h, habits := st.next, st.habits()
	rate := func(f *Finding) {
		if f.State != Open && f.Rated != 0 {
			return
		}
		habit, possible := detect.HabitOf(f.Reason, &f.Evidence)
		// A user who has left the directory, or a directory that is gone, lowers nothing.
		f.Role = cmp.Or(st.Directory.Member(f.Evidence.User).Role, f.Role)
		f.Rated = st.Judge.Rate(f.Finding, possible && st.Judge.IsCommon(len(habits[habit])), f.Role.Privileged())
		if end := f.Since.Add(st.NewFor); f.IsNew(st.Now, st.NewFor) && (h.Changes.IsZero() || end.Before(h.Changes)) {
			h.Changes = end
		}
	}
	for i := range h.live {
		if e := &h.live[i]; e.full != nil {
			rate(e.full)
		} else {
			f := h.unpack(e)
			rate(&f)
			e.rated, e.role = f.Rated, f.Role
		}
	}
	for _, f := range h.absent {
		rate(f)
	}
	for i := range st.Events {
		rate(&st.Events[i])
	}
}

// habits returns the users who show each possible habit, until they are enough.
func (st *step) habits() map[detect.Habit]map[string]bool {
	users := map[detect.Habit]map[string]bool{}
	for i := range st.next.Len() {
		if live := st.next.live; i < len(live) && live[i].full == nil && !live[i].Reason.Spec().MayBeHabit {
			continue // which spares unpacking it
		}
		f := st.next.Finding(i)
		habit, possible := detect.HabitOf(f.Reason, &f.Evidence)
		if !possible || f.State != Open || st.Judge.IsCommon(len(users[habit])) {
			continue
		}
		if users[habit] == nil {
			users[habit] = map[string]bool{}
		}
		users[habit][f.Evidence.User] = true
	}
	return users
}
