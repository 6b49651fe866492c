package web

import (
	"net/http"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/query"
)

type sessionsPage struct {
	listPage
	All  int
	Rows []sessionRow
}

func (cfg *Config) sessionsPage(w http.ResponseWriter, r *http.Request) {
	req, problem := parseRequest(r, query.SessionParams)
	view := cfg.Scrape(r.Context())
	p := &sessionsPage{listPage: listPage{frame: cfg.frame(r, &view, "Slack sessions", view.Snapshot != nil)}}
	p.Filter = inWords(req.filter)
	if p.HasData {
		p.All = view.Snapshot.Len()
		p.Counts = markCurrent(sessionCounts(&view), req.filter)
		p.Fields = fields(&view, query.SessionParams, req.filter)
	}
	if p.HasData && problem == nil {
		var result *query.Result[query.Row]
		result, problem = req.filter.Sessions(&view)
		if problem == nil {
			p.Rows = cfg.sessionRows(&p.frame, pageOfRows(&p.listPage, result, req, SessionsAPI, req.filter))
		}
	}
	p.Problem = problem
	render(cfg, w, p.status(), "sessions.html", p)
}

func sessionCounts(v *inventory.View) []count {
	found := v.History.Count(v.Now, v.NewFor)
	counts := []count{
		{Label: "All sessions", Link: "?", N: v.Snapshot.Len()},
		{Label: "Unusual", Link: "?" + query.Unusual + "=true", N: found.Sessions},
	}
	for reason, name := range detect.ReasonNames {
		counts = append(counts, count{Label: name, Link: "?" + query.Reason + "=" + name, N: found.Open[reason], New: found.New[reason]})
	}
	return counts
}
