package query

import (
	"iter"
	"slices"

	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/inventory"
)

// A Result is what passes a filter in one view.
type Result[Row any] struct {
	// Notes say why the result may not be what was meant.
	Notes []string
	// Wider is nil unless the filter leaves out rows that its reader may have been looking for.
	Wider *Wider
	Total int
	// Name returns a short name of the nth row that stays the same from one view to the next. It has none of Slack's IDs.
	Name func(n int) string

	row func(n int) *Row
}

// NotesInWords returns the notes, for where there can be no link. If the result is empty, the last is on the wider list.
func (r *Result[Row]) NotesInWords() []string {
	if r.Wider == nil || r.Total > 0 {
		return r.Notes
	}
	return append(slices.Clip(r.Notes), r.Wider.Text+" "+r.Wider.HowTo)
}

// Rows yields at most limit rows from offset on, or all of them if limit is 0.
func (r *Result[Row]) Rows(offset, limit int) iter.Seq[*Row] {
	return func(yield func(*Row) bool) {
		for n := offset; n < r.Total && (limit == 0 || n < offset+limit); n++ {
			if !yield(r.row(n)) {
				return
			}
		}
	}
}

// Sessions applies the filter to a view that has a history. The rows are in the
// order of user, team and session ID.
func (f Filter) Sessions(v *inventory.View) (*Result[Row], error) {
	m, err := f.matcher(v)
	if err != nil {
		return nil, err
	}
	h := v.History
	at := func(position int) *Row { return newRow(v, h.WithFindings(h.Snapshot.Session(position))) }
	nameAt := func(position int) string { return h.Snapshot.Session(position).Key().Hash() }
	if len(f.values) == 0 {
		return &Result[Row]{Total: h.Snapshot.Len(), row: at, Name: nameAt}, nil
	}
	needsFinding := f.needsFinding()
	var positions []uint32
	for s := range h.Sessions() {
		if (!needsFinding || m.anyFinding(s)) && m.session(s) {
			positions = append(positions, uint32(s.Position))
		}
	}
	return &Result[Row]{
		Notes: append(m.notes(f), m.notesOnMissing(f)...), Wider: m.olderOnes(f, len(positions)), Total: len(positions),
		row:  func(n int) *Row { return at(int(positions[n])) },
		Name: func(n int) string { return nameAt(int(positions[n])) },
	}, nil
}

func (f Filter) needsFinding() bool {
	return slices.ContainsFunc([]string{Reason, Severity, Unusual, New, Policy}, f.values.Has)
}

func (m *matcher) session(s history.JudgedSession) bool {
	if !m.teams.passes(s.TeamID()) || !m.user(s.UserID()) {
		return false
	}
	endpoints := s.Endpoints()
	return m.device(&endpoints) && m.places(endpoints.From, endpoints.To)
}

func (m *matcher) anyFinding(s history.JudgedSession) bool {
	for f := range s.Findings {
		if m.finding(&f) {
			return true
		}
	}
	return false
}

// OtherSessions returns at most limit of the other sessions of an incident's user, and reports whether there are more.
func (i *Incident) OtherSessions(v *inventory.View, limit int) (rows []*Row, hasMore bool) {
	for s := range v.History.Snapshot.OfUser(i.UserID) {
		if s.Key() == i.session {
			continue
		}
		if len(rows) == limit {
			return rows, true
		}
		rows = append(rows, newRow(v, v.History.WithFindings(s)))
	}
	return rows, false
}
