package web

import (
	"net/http"
	"slices"
	"strings"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/query"
)

// The page of sessions has the rest.
const maxOtherSessions = 50

type incidentPage struct {
	frame
	// Incident is nil if there is none with the ID.
	Incident *incidentRow
	// Meaning is set where the story of what happened does not say how grave that is.
	Meaning string
	// SameSession has the other open incidents of its session.
	SameSession []*query.Incident
	Invalidate  string
	// Ignore has the policy lines that ignore what was seen. They cover AlsoIgnored too.
	Ignore      []string
	AlsoIgnored []*query.Incident
	Timeline    []sightingRow
	Others      []sessionRow
	MoreOthers  bool
}

func (cfg *Config) incidentPage(w http.ResponseWriter, r *http.Request) {
	view := cfg.Scrape(r.Context())
	p := &incidentPage{frame: cfg.frame(r, &view, "Slack incident", view.History != nil)}
	if !p.HasData {
		render(cfg, w, http.StatusServiceUnavailable, "incident.html", p)
		return
	}
	// A link that ends a sentence may have taken the full stop along.
	result, err := query.Filter{}.With(query.ID, strings.TrimRight(r.PathValue("id"), ".,)")).Incidents(&view)
	if err != nil || result.Total == 0 {
		render(cfg, w, http.StatusNotFound, "incident.html", p)
		return
	}
	incident := slices.Collect(result.Rows(0, 1))[0]
	p.Incident = new(newIncidentRow(incident))
	p.Title = "Slack incident " + incident.ID
	if incident.Reason == detect.OSChanged.String() {
		p.Meaning = detect.OSChanged.Spec().Title
	}
	p.Invalidate = cfg.invalidation(incident.UserID, incident.SessionID)
	p.Ignore = incident.IgnoreLinesWithPlaces()
	lines := incident.IgnoreLines()
	for _, other := range incident.OpenIncidentsOfUser(&view) {
		if other.ID == incident.ID {
			continue
		}
		if other.SameSession(incident) {
			p.SameSession = append(p.SameSession, other)
		}
		if slices.ContainsFunc(other.IgnoreLines(), func(line string) bool { return slices.Contains(lines, line) }) {
			p.AlsoIgnored = append(p.AlsoIgnored, other)
		}
	}
	p.Timeline = timeline(incident)
	others, hasMore := incident.OtherSessions(&view, maxOtherSessions)
	p.Others = cfg.sessionRows(&p.frame, others)
	p.MoreOthers = hasMore
	render(cfg, w, http.StatusOK, "incident.html", p)
}

// A sightingRow is a sighting as the timeline shows it.
type sightingRow struct {
	query.Sighting
	Cell *deviceCell
}

func timeline(i *query.Incident) (rows []sightingRow) {
	for _, s := range i.Sightings {
		rows = append(rows, sightingRow{s, newDeviceCell(s.Device, i.Evidence.From)})
	}
	return rows
}
