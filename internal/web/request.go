package web

import (
	"cmp"
	"fmt"
	"net/http"
	"net/url"
	"strconv"

	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/query"
)

const defaultLimit = 100

// A request is the query string that the page and the API share.
type request struct {
	filter query.Filter
	format string
	// bom puts a byte-order mark before a CSV.
	bom bool
	// A limit of 0 is no limit.
	offset, limit int
	// after names the row that was before the offset when the link was made. It may be empty.
	after string
}

// parseRequest returns the filter even with an error, so that a form can keep what was typed.
func parseRequest(r *http.Request, params query.Params) (req request, err error) {
	values, queryErr := url.ParseQuery(r.URL.RawQuery)
	if queryErr != nil {
		queryErr = fmt.Errorf("the query string cannot be read: %w", queryErr)
	}
	req, optionsErr := parseOptions(values)
	for _, name := range []string{"format", "offset", "limit", "bom", "after"} {
		values.Del(name)
	}
	req.filter, err = params.Parse(values)
	return req, cmp.Or(queryErr, optionsErr, err)
}

// parseOptions reads the parameters that are no filters.
func parseOptions(values url.Values) (req request, err error) {
	req.format = cmp.Or(values.Get("format"), format.JSON)
	switch req.format {
	case format.JSON:
		req.limit = defaultLimit
	case format.CSV: // has nowhere to say that it is only a page, so it is whole unless asked
	default:
		return req, fmt.Errorf("format is json or csv, not %q", req.format)
	}
	for name, into := range map[string]*int{"offset": &req.offset, "limit": &req.limit} {
		if text := values.Get(name); text != "" {
			n, err := strconv.ParseUint(text, 10, 30)
			if err != nil {
				return req, fmt.Errorf("%s is a whole number from 0, not %q", name, text)
			}
			*into = int(n)
		}
	}
	if req.bom, err = strconv.ParseBool(cmp.Or(values.Get("bom"), "false")); err != nil {
		return req, fmt.Errorf("bom is true or false, not %q", values.Get("bom"))
	}
	req.after = values.Get("after")
	return req, nil
}

// at returns the relative address of the same list from another offset. name is that of query.Result.
func (req request) at(offset int, name func(int) string) string {
	values := req.filter.Values()
	if offset > 0 {
		values.Set("offset", strconv.Itoa(offset))
		values.Set("after", name(offset-1))
	}
	if req.limit != defaultLimit {
		values.Set("limit", strconv.Itoa(req.limit))
	}
	return "?" + values.Encode()
}

func (req request) next(total int, name func(int) string) string {
	if req.limit == 0 || req.offset+req.limit >= total {
		return ""
	}
	return req.at(req.offset+req.limit, name)
}

// hasShifted reports whether rows before the offset have come or gone since the request's link was made.
func (req request) hasShifted(total int, name func(int) string) bool {
	return req.after != "" && req.offset > 0 && (req.offset > total || name(req.offset-1) != req.after)
}

// setPrivate keeps personal data out of caches and other sites' logs.
func setPrivate(h http.Header) {
	h.Set("Cache-Control", "no-store")
	h.Set("Referrer-Policy", "no-referrer")
	h.Set("X-Content-Type-Options", "nosniff")
}
