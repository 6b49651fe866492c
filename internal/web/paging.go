package web

import (
	"cmp"
	"slices"
	"strings"

	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/query"
)

const maxPageRows = 1000

// A listPage is what the pages of sessions and of findings share.
type listPage struct {
	frame
	Counts []count
	Fields []field
	// Filter is the request's in words, and empty if there is none.
	Filter string
	// Wider may be nil.
	Wider *query.Wider

	Total, First, Last  int
	Previous, Next, CSV string
	// Restart leads to the first page. It is set if the list has changed since the request's link was made.
	Restart string
}

type count struct {
	Label, Link, Class string
	N, New             int
	Current            bool
}

type field struct {
	query.Param
	Value string
}

// pageOfRows returns the request's page of a result, and sets the links around it.
func pageOfRows[Row any](p *listPage, result *query.Result[Row], req request, apiPath string, download query.Filter) []*Row {
	req.limit = min(cmp.Or(req.limit, maxPageRows), maxPageRows)
	p.Total = result.Total
	p.Notes = append(p.Notes, result.Notes...)
	p.Wider = result.Wider
	if req.hasShifted(result.Total, result.Name) {
		p.Restart = req.at(0, result.Name)
	}
	if req.offset >= p.Total {
		// The list has shrunk since the link was made.
		req.offset = max(p.Total-1, 0) / req.limit * req.limit
	}
	rows := slices.Collect(result.Rows(req.offset, req.limit))
	p.First = req.offset + 1
	p.Last = req.offset + len(rows)
	p.Next = req.next(p.Total, result.Name)
	if req.offset > 0 {
		p.Previous = req.at(max(req.offset-req.limit, 0), result.Name)
	}
	// Without a byte-order mark, Excel takes UTF-8 for the system's code page.
	p.CSV = strings.TrimPrefix(apiPath, "/") + "?" + download.With("format", format.CSV).With("bom", "true").Values().Encode()
	return rows
}

// inWords returns a filter as in "os=ios, reason=outdated_os".
func inWords(f query.Filter) string {
	var parts []string
	for name, values := range f.Values() {
		parts = append(parts, name+"="+strings.Join(values, ","))
	}
	slices.Sort(parts)
	return strings.Join(parts, ", ")
}

func markCurrent(counts []count, f query.Filter) []count {
	for i := range counts {
		counts[i].Current = counts[i].Link == "?"+f.Values().Encode()
	}
	return counts
}

func fields(v *inventory.View, params query.Params, f query.Filter) (all []field) {
	for _, p := range params {
		value := strings.Join(f.Values()[p.Name], ",")
		if value == "" && (p.NeedsDirectory && v.Directory == nil || p.Name == query.Country && !v.Databases.HasCountries()) {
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
