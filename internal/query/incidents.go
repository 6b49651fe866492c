package query

import (
	"slices"
	"time"

	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/inventory"
)

// An Incident is one as the command, the API and the pages show it. Its JSON
// names are a public interface.
type Incident struct {
	ID        string    `json:"id"`
	Reason    string    `json:"reason"`
	Detail    string    `json:"detail"`
	Severity  string    `json:"severity"`
	State     string    `json:"state"`
	New       bool      `json:"new"`
	ByPolicy  bool      `json:"violates_policy"`
	UserID    string    `json:"user_id"`
	TeamID    string    `json:"team_id"`
	SessionID uint64    `json:"session_id"`
	FirstSeen time.Time `json:"first_seen"`
	LastSeen  time.Time `json:"last_seen"`
	// Closed is when it ended or was cleared.
	Closed time.Time `json:"closed_at,omitzero"`
	// Listed is set while the last listing has its session.
	Listed   bool     `json:"session_listed"`
	Evidence Evidence `json:"evidence"`
	// Member is nil without the directory.
	Member *Member `json:"member,omitzero"`
}

// Evidence is the device that a session was on, and the one that offends. They
// are the same if it has been on no other.
type Evidence struct {
	From Device `json:"from"`
	To   Device `json:"to"`
}

// Incidents applies the filter to a view that has a history. The open ones come
// first, then the most severe, then the newest.
func (f Filter) Incidents(v *inventory.View) (*Result[Incident], error) {
	m, err := f.matcher(v)
	if err != nil {
		return nil, err
	}
	type match struct {
		history.Urgency
		position int
	}
	var matches []match
	ids, states := newSet(f.values[ID]), newSet(f.values[State])
	for position := range v.History.Len() {
		found := v.History.Finding(position)
		e := &found.Evidence
		if found.Reason.Spec().Hygiene || !states.passes(found.State.String()) || !m.finding(&found) ||
			!m.teams.passes(e.Team) || !m.device(e.To.Profile) || !m.user(e.User) || ids != nil && !ids.passes(found.ID()) {
			continue
		}
		if m.hasPlaces() {
			e.From.Place, e.To.Place = v.Atlas.Locate(e.From.IP), v.Atlas.Locate(e.To.IP)
		}
		if m.places(e) {
			matches = append(matches, match{found.Urgency(), position})
		}
	}
	slices.SortStableFunc(matches, func(a, b match) int { return a.Compare(b.Urgency) })
	return &Result[Incident]{m.notes(f.values[Team]), len(matches), func(n int) *Incident {
		return newIncident(v, v.History.Finding(matches[n].position))
	}}, nil
}

func newIncident(v *inventory.View, f history.Finding) *Incident {
	e := &f.Evidence
	_, listed := v.History.Snapshot.Find(e.Key)
	return &Incident{
		ID: f.ID(), Reason: f.Reason.String(), Detail: f.Detail, Severity: f.Rated.String(), State: f.State.String(),
		New: f.IsNew(v.Now, v.NewFor), ByPolicy: f.ByPolicy, UserID: e.User, TeamID: e.Team, SessionID: f.SessionID,
		FirstSeen: toSecond(f.FirstSeen), LastSeen: toSecond(f.LastSeen), Closed: toSecond(f.Closed), Listed: listed,
		Evidence: Evidence{newDevice(v, e.From), newDevice(v, e.To)}, Member: newMember(v, e.User),
	}
}
