package query

import (
	"iter"
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/labelvalue"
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
	// Listed is set while the last listing, or a page since, has its session.
	Listed   bool     `json:"session_listed"`
	Evidence Evidence `json:"evidence"`
	// Sightings are oldest first. Evidence and Detail are those of the worst.
	Sightings []Sighting `json:"sightings"`
	// Member is nil without the directory.
	Member *Member `json:"member,omitzero"`

	// now is the time of the view that it comes from.
	now     time.Time
	session detect.Key
}

// A Sighting is one device at one IP with which the session showed the offence.
type Sighting struct {
	FirstSeen time.Time `json:"first_seen"`
	LastSeen  time.Time `json:"last_seen"`
	Detail    string    `json:"detail"`
	Severity  string    `json:"severity"`
	Ignored   bool      `json:"ignored"`
	Device    Device    `json:"device"`

	stands bool
}

// Evidence is the device that a session was on, and the one that offends. They
// are the same if it has been on no other.
type Evidence struct {
	From Device `json:"from"`
	To   Device `json:"to"`
}

// Incidents applies the filter to a view that has a history. The most urgent come first.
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
	for position, found := range m.incidents(f) {
		matches = append(matches, match{found.Urgency(), position})
	}
	slices.SortStableFunc(matches, func(a, b match) int { return a.Compare(b.Urgency) })
	var wider *Wider
	if len(matches) == 0 {
		wider = m.closedOnes(f)
	}
	at := func(n int) history.Finding { return v.History.Finding(matches[n].position) }
	return &Result[Incident]{
		Notes: m.notes(f), Wider: wider, Total: len(matches),
		row:  func(n int) *Incident { return newIncident(v, at(n)) },
		Name: func(n int) string { return new(at(n)).ID() },
	}, nil
}

// OpenIncidentsOfUser returns the open incidents of an incident's user, that one too if it is open. The most urgent come first.
func (i *Incident) OpenIncidentsOfUser(v *inventory.View) (open []*Incident) {
	var found []history.Finding
	for f := range v.History.Findings() {
		if f.Incident() != nil && f.State == history.Open && f.Evidence.User == i.UserID {
			found = append(found, f)
		}
	}
	slices.SortStableFunc(found, func(a, b history.Finding) int { return a.Urgency().Compare(b.Urgency()) })
	for _, f := range found {
		open = append(open, newIncident(v, f))
	}
	return open
}

// Elsewhere returns the latest sighting at each IP other than that of the evidence. Those that stand come first.
func (i *Incident) Elsewhere() []Sighting {
	var standing, others []Sighting
	seen := map[string]bool{i.Evidence.To.IP: true}
	for _, s := range slices.Backward(i.Sightings) {
		switch {
		case seen[s.Device.IP]:
		case s.stands:
			standing = append(standing, s)
		default:
			others = append(others, s)
		}
		seen[s.Device.IP] = true
	}
	return append(standing, others...)
}

// SameSession reports whether two incidents are on one session.
func (i *Incident) SameSession(other *Incident) bool { return i.session == other.session }

// sightings yields each one of each incident.
func sightings(v *inventory.View) iter.Seq2[*history.Finding, *history.Sighting] {
	return func(yield func(*history.Finding, *history.Sighting) bool) {
		for f := range v.History.Findings() {
			if f.Incident() == nil {
				continue
			}
			for i := range f.Incident().Sightings {
				if !yield(&f, &f.Incident().Sightings[i]) {
					return
				}
			}
		}
	}
}

// incidents yields those that pass a filter, with their positions in the history.
func (m *matcher) incidents(f Filter) iter.Seq2[int, *history.Finding] {
	states := newSet(f.values[State])
	return func(yield func(int, *history.Finding) bool) {
		for position := range m.view.History.Len() {
			found := m.view.History.Finding(position)
			passes := !found.Reason.Spec().Hygiene && states.passes(found.State.String()) && m.ids.passes(found.ID()) && m.incident(&found)
			if passes && !yield(position, &found) {
				return
			}
		}
	}
}

// detailsOf returns the ways to name a detail of an incident: as it is, and as an alert
// shows it. An alert shows "other" for the shared wave of all further details.
func detailsOf(f *history.Finding, detail string, inAlerts labelvalue.WaveDetails) []string {
	names := []string{detail, inAlerts.Of(f.Reason, detail)}
	if alert, _ := f.Alert(); alert.InWave && alert.Detail == "" {
		names = append(names, labelvalue.Other)
	}
	return names
}

func (m *matcher) detail(f *history.Finding, detail string) bool {
	return m.details == nil || slices.ContainsFunc(detailsOf(f, detail, m.alertDetails), m.details.passes)
}

// incident reports whether any sighting of an incident has the filter's detail, device and place.
func (m *matcher) incident(f *history.Finding) bool {
	if !m.finding(f) || !m.teams.passes(f.Evidence.Team) || !m.user(f.Evidence.User) {
		return false
	}
	for _, s := range f.Incident().Sightings {
		from, to := placed(m.view, s.From()), placed(m.view, s.To())
		if m.detail(f, s.Detail) && m.device(&detect.EndpointPair{From: from, To: to}) && m.places(from, to) {
			return true
		}
	}
	return false
}

func newIncident(v *inventory.View, f history.Finding) *Incident {
	e := &f.Evidence
	_, listed := v.History.Snapshot.Find(e.Key)
	var sightings []Sighting
	for _, s := range f.Incident().Sightings {
		sightings = append(sightings, Sighting{
			FirstSeen: toSecond(s.FirstSeen.Time()), LastSeen: toSecond(s.LastSeen.Time()), Detail: s.Detail, Severity: s.EffectiveSeverity.String(),
			Ignored: s.Verdict == detect.Ignored, Device: newDevice(v, s.To()), stands: s.Verdict == detect.Stands,
		})
	}
	return &Incident{
		ID: f.ID(), Reason: f.Reason.String(), Detail: f.Detail, Severity: f.EffectiveSeverity.String(), State: f.State.String(),
		New: f.IsNew(v.Now, v.NewFor), ByPolicy: f.ByPolicy, UserID: e.User, TeamID: e.Team, SessionID: f.SessionID,
		FirstSeen: toSecond(f.FirstSeen), LastSeen: toSecond(f.LastSeen), Closed: toSecond(f.ClosedAt), Listed: listed || f.LastListed.After(v.History.Snapshot.At),
		Evidence: Evidence{newDevice(v, e.From), newDevice(v, e.To)}, Sightings: sightings, Member: newMember(v, e.User), now: v.Now, session: e.Key,
	}
}
