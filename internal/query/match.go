package query

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/inventory"
)

// A Result is the sessions of one view that pass a filter.
type Result struct {
	// Notes say why the result may not be what was meant.
	Notes []string

	view  *inventory.View
	tests []func(inventory.Session) bool
}

// Select applies the filter to a view that has a snapshot. It fails where the
// answer would be an empty list for want of the directory.
func (f Filter) Select(v *inventory.View) (*Result, error) {
	if err := f.NeedsDirectory(); err != nil && v.Directory == nil {
		if v.DirectoryStatus != nil {
			err = fmt.Errorf("%w, which has not been listed yet", err)
		}
		return nil, err
	}
	r := &Result{view: v, Notes: unknownTeams(f.values[Team], v.Snapshot)}
	add := func(test func(inventory.Session) bool, names ...string) {
		if slices.ContainsFunc(names, f.values.Has) {
			r.tests = append(r.tests, test)
		}
	}
	add(f.findingTest(v), Reason, Unusual, New)
	add(func(s inventory.Session) bool { return oneOf(f.values[Team], s.TeamID()) }, Team)
	add(f.deviceTest(), OS, Client, ClientVersion)
	add(f.userTest(v.Directory), User, Workspace, Role)
	return r, nil
}

func unknownTeams(teams []string, s *inventory.Snapshot) (notes []string) {
	for _, team := range teams {
		if s.Len() > 0 && !slices.ContainsFunc(s.Totals.Teams, func(t inventory.TeamTotals) bool { return oneOf([]string{team}, t.Team) }) {
			notes = append(notes, fmt.Sprintf("No session has the team %q. Slack often gives the organisation's ID there; to find a workspace's members, filter by workspace.", team))
		}
	}
	return notes
}

// oneOf passes anything when nothing is wanted. As in a label, a missing value
// goes by "unknown".
func oneOf(wanted []string, values ...string) bool {
	for _, want := range wanted {
		for _, value := range values {
			if strings.EqualFold(want, cmp.Or(value, inventory.Unknown)) {
				return true
			}
		}
	}
	return len(wanted) == 0
}

func (f Filter) findingTest(v *inventory.View) func(inventory.Session) bool {
	reasons, onlyNew := f.values[Reason], f.values.Has(New)
	return func(s inventory.Session) bool {
		for i := range s.Findings {
			if oneOf(reasons, string(s.Findings[i].Reason)) && (!onlyNew || v.IsNew(s.Findings[i].Since())) {
				return true
			}
		}
		return false
	}
}

func (f Filter) deviceTest() func(inventory.Session) bool {
	var families []string
	for _, os := range f.values[OS] {
		families = append(families, cmp.Or(detect.Family(os), inventory.Unknown))
	}
	versions := f.values[ClientVersion]
	// A million sessions share a few thousand devices.
	known := map[*detect.Profile]bool{}
	return func(s inventory.Session) bool {
		d := s.Device()
		ok, seen := known[d]
		if !seen {
			ok = oneOf(families, d.Family) && oneOf(f.values[Client], d.Kind.String(), d.Kind.Client()) &&
				(oneOf(versions, d.ClientVersion) || slices.ContainsFunc(versions, func(v string) bool { return strings.HasPrefix(d.ClientVersion, v+".") }))
			known[d] = ok
		}
		return ok
	}
}

func (f Filter) userTest(d *inventory.Directory) func(inventory.Session) bool {
	users, roles, workspaces := f.values[User], f.values[Role], f.values[Workspace]
	if f.NeedsDirectory() == nil {
		return func(s inventory.Session) bool { return oneOf(users, s.UserID()) }
	}
	return func(s inventory.Session) bool {
		m := d.Member(s.UserID())
		return oneOf(users, s.UserID(), cmp.Or(m.Email, s.UserID())) && oneOf(roles, m.Role) &&
			slices.ContainsFunc(m.Workspaces, func(id string) bool { return oneOf(workspaces, id, cmp.Or(d.Names[id], id)) })
	}
}

func (r *Result) sessions(yield func(inventory.Session) bool) {
next:
	for s := range r.view.Snapshot.Sessions() {
		for _, test := range r.tests {
			if !test(s) {
				continue next
			}
		}
		if !yield(s) {
			return
		}
	}
}

// Count is the number of sessions in the result.
func (r *Result) Count() (n int) {
	if len(r.tests) == 0 {
		return r.view.Snapshot.Len()
	}
	for range r.sessions {
		n++
	}
	return n
}

// Rows yields at most limit sessions from offset on, or all of them if limit is
// 0, ordered by user, team and session ID.
func (r *Result) Rows(offset, limit int) iter.Seq[*Row] {
	return func(yield func(*Row) bool) {
		n := -offset
		for s := range r.sessions {
			if n++; n > 0 && (!yield(newRow(r.view, s)) || n == limit) {
				return
			}
		}
	}
}
