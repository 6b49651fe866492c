package web

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"html/template"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/go-kit/log/level"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/query"
)

const maxPageRows = 1000

var (
	//go:embed page.html
	pageHTML string
	//go:embed page.css
	pageCSS string

	pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{
		"style":  func() template.CSS { return template.CSS(pageCSS) },
		"text":   format.Printable,
		"number": func(n int) string { return message.NewPrinter(language.English).Sprint(n) },
	}).Parse(pageHTML))

	cssSum        = sha256.Sum256([]byte(pageCSS))
	contentPolicy = "default-src 'none'; style-src 'sha256-" + base64.StdEncoding.EncodeToString(cssSum[:]) +
		"'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)

// pageData is all that the template shows.
type pageData struct {
	Demo bool
	// Problem is what is wrong with the request, and Trouble with Slack.
	Problem, Trouble error
	Status           *inventory.Status
	Snapshot         *inventory.Snapshot
	Age              time.Duration
	Notes            []string

	Counts []count
	Fields []field

	Total, First, Last  int
	Previous, Next, CSV string
	Rows                []pageRow
}

type count struct {
	Label, Link string
	N, New      int
	Current     bool
}

type field struct {
	query.Param
	Value string
}

func (cfg *Config) page(w http.ResponseWriter, r *http.Request) {
	req, problem := parseRequest(r)
	req.limit = min(cmp.Or(req.limit, maxPageRows), maxPageRows)
	view := cfg.Scrape(r.Context())
	data := pageData{
		Demo: cfg.Demo, Problem: problem, Trouble: slackTrouble(&view.Status),
		Status: &view.Status, Snapshot: view.Snapshot, Age: view.Now.Sub(view.Status.Last.At).Round(time.Second),
	}
	if view.Snapshot != nil {
		data.Counts, data.Fields = counts(&view, req.filter), fields(&view, req.filter)
		if view.DirectoryStatus != nil && view.Directory == nil {
			data.Notes = append(data.Notes, directoryNote(view.DirectoryStatus))
		}
		if problem == nil {
			data.Problem = data.list(&view, req, cfg.InvalidateURL)
		}
	}

	var body bytes.Buffer
	if err := pageTemplate.Execute(&body, &data); err != nil {
		level.Error(cfg.Logger).Log("msg", "Cannot render the sessions page", "err", err)
		http.Error(w, "The page cannot be rendered; see the exporter's log.", http.StatusInternalServerError)
		return
	}
	setPrivate(w.Header())
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", contentPolicy)
	if data.Problem != nil {
		w.WriteHeader(http.StatusBadRequest)
	}
	_, _ = body.WriteTo(w)
}

func (data *pageData) list(v *inventory.View, req request, invalidateURL string) error {
	result, err := req.filter.Select(v)
	if err != nil {
		return err
	}
	data.Total, data.Notes = result.Count(), append(data.Notes, result.Notes...)
	if req.offset >= data.Total {
		// The list has shrunk since the link was made.
		req.offset = max(data.Total-1, 0) / req.limit * req.limit
	}
	for row := range result.Rows(req.offset, req.limit) {
		data.Rows = append(data.Rows, newPageRow(row, invalidateURL))
	}
	data.First, data.Last, data.Next = req.offset+1, req.offset+len(data.Rows), req.next(data.Total)
	if req.offset > 0 {
		data.Previous = req.at(max(req.offset-req.limit, 0))
	}
	download := req.filter.Values()
	download.Set("format", format.CSV)
	// Relative links keep working behind a proxy that adds a prefix.
	data.CSV = strings.TrimPrefix(APIPath, "/") + "?" + download.Encode()
	return nil
}

func directoryNote(s *inventory.Status) string {
	if err := slackTrouble(s); err != nil {
		return "Names and workspaces are missing, because the directory cannot be listed: " + err.Error()
	}
	return "Names and workspaces are missing until the directory has been listed."
}

func counts(v *inventory.View, f query.Filter) []count {
	all := []count{
		{Label: "All sessions", Link: "?", N: v.Snapshot.Len()},
		{Label: "Unusual", Link: "?" + query.Unusual + "=true", N: v.Snapshot.Totals.Unusual},
	}
	for _, reason := range detect.Reasons {
		c := count{Label: string(reason), Link: "?" + query.Reason + "=" + string(reason)}
		for group, n := range v.Snapshot.Totals.Findings {
			if group.Reason != reason {
				continue
			}
			if c.N += n; v.IsNew(group.Since) {
				c.New += n
			}
		}
		all = append(all, c)
	}
	for i := range all {
		all[i].Current = all[i].Link == "?"+f.Values().Encode()
	}
	return all
}

func fields(v *inventory.View, f query.Filter) (all []field) {
	for _, p := range query.Params {
		value := strings.Join(f.Get(p.Name), ",")
		if p.NeedsDirectory && v.Directory == nil && value == "" {
			continue
		}
		// A link may ask for several choices at once, and the form must keep them.
		if p.Choices != nil && value != "" && !slices.Contains(p.Choices, value) {
			p.Choices = append(slices.Clip(p.Choices), value)
		}
		all = append(all, field{p, value})
	}
	return all
}
