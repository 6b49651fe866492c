package web

import (
	"net/http"
	"slices"
	"strings"

	"slack_session_exporter/internal/query"
)

// The page of sessions has the rest.
const maxOtherSessions = 50

type incidentPage struct {
	frame
	// Incident is nil if there is none with the ID.
	Incident *incidentRow
	Timeline []sightingRow
	// Ignore has the policy lines that ignore what was seen.
	Ignore     []string
	Invalidate string
	Others     []sessionRow
	MoreOthers bool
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
	p.Timeline = timeline(incident)
	p.Ignore = incident.IgnoreLines()
	p.Invalidate = cfg.invalidation(incident.UserID, incident.SessionID)
	sessions := query.SessionsOf(&view, incident.UserID)
	others := slices.DeleteFunc(slices.Collect(sessions.Rows(0, maxOtherSessions)), func(s *query.Row) bool {
		return s.SessionID != 0 && s.SessionID == incident.SessionID && s.TeamID == incident.TeamID
	})
	p.Others = cfg.sessionRows(p.Root, others)
	p.MoreOthers = sessions.Total > maxOtherSessions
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
