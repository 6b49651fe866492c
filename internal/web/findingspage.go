package web

import (
	"net/http"
	"slices"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/query"
)

type findingsPage struct {
	listPage
	Rows []incidentRow
	// Ignore has the policy's lines for all that a filter by detail finds.
	Ignore query.WaveLines
	// AllWithDetail leads to every open incident with the filter's detail.
	AllWithDetail string
}

func (cfg *Config) findingsPage(w http.ResponseWriter, r *http.Request) {
	req, problem := parseRequest(r, query.FindingParams)
	view := cfg.Scrape(r.Context())
	p := &findingsPage{listPage: listPage{frame: cfg.frame(r, &view, "Slack findings", view.History != nil)}}
	// The form sends a state along with an ID, and whoever types an ID wants that incident.
	if req.filter.Get(query.ID) != nil {
		req.filter = req.filter.Without(query.State)
	}
	filter := req.filter.OpenUnlessAsked()
	p.Filter = inWords(req.filter)
	p.AllWithDetail = "?" + req.filter.Without(query.Severity, query.State).Values().Encode()
	if p.HasData {
		p.Counts = markCurrent(incidentCounts(&view), req.filter)
		p.Fields = fields(&view, query.FindingParams, filter)
	}
	if p.HasData && problem == nil {
		var result *query.Result[query.Incident]
		result, problem = filter.Incidents(&view)
		if problem == nil {
			for _, incident := range pageOfRows(&p.listPage, result, req, FindingsAPI, filter) {
				p.Rows = append(p.Rows, newIncidentRow(incident))
			}
			p.Ignore, problem = filter.WaveIgnoreLines(&view)
		}
	}
	p.Problem = problem
	render(cfg, w, p.status(), "findings.html", p)
}

func incidentCounts(v *inventory.View) []count {
	open, closed := count{Label: "Open", Link: "?"}, count{Label: "Ended or cleared", Link: "?" + query.State + "=ended&" + query.State + "=cleared"}
	var bySeverity []count
	for _, name := range detect.SeverityNames {
		bySeverity = append(bySeverity, count{Label: name, Class: name, Link: "?" + query.Severity + "=" + name})
	}
	for f := range v.History.Findings() {
		switch {
		case f.Reason.Spec().Hygiene:
		case f.State != history.Open:
			closed.N++
		default:
			c := &bySeverity[f.EffectiveSeverity-detect.Info]
			open.N++
			c.N++
			if f.IsNew(v.Now, v.NewFor) {
				c.New++
			}
		}
	}
	slices.Reverse(bySeverity)
	return slices.Concat([]count{open}, bySeverity, []count{closed})
}
