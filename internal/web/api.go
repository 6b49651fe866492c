package web

import (
	"bytes"
	"fmt"
	"net/http"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/query"
)

func (cfg *Config) api(w http.ResponseWriter, r *http.Request) {
	setPrivate(w.Header())
	w.Header().Set("Content-Type", "application/json")
	req, err := parseRequest(r)
	if err != nil {
		refuse(w, http.StatusBadRequest, err.Error())
		return
	}
	view := cfg.Scrape(r.Context())
	if view.Snapshot == nil {
		w.Header().Set("Retry-After", "10")
		refuse(w, http.StatusServiceUnavailable, whyNoSnapshot(&view.Status))
		return
	}
	result, err := req.filter.Select(&view)
	if err != nil {
		refuse(w, http.StatusBadRequest, err.Error())
		return
	}

	if req.format == format.CSV {
		w.Header().Set("Content-Type", "text/csv; charset=utf-8")
		w.Header().Set("Content-Disposition", `attachment; filename="slack-sessions-`+view.Snapshot.At.UTC().Format("20060102T150405Z")+`.csv"`)
		err = format.Write(w, format.CSV, result.Rows(req.offset, req.limit))
	} else {
		err = writeList(w, req, &view, result)
	}
	if err != nil {
		// A cut connection keeps half a list from passing for a whole one.
		panic(http.ErrAbortHandler)
	}
}

// writeList streams the rows as the last member of the header's object.
func writeList(w http.ResponseWriter, req request, v *inventory.View, result *query.Result) error {
	total := result.Count()
	header, err := json.Marshal(query.Header{
		ListedAt: v.Snapshot.At.UTC(), SlackUp: v.Status.Up(),
		Total: total, Offset: req.offset, Limit: req.limit, Next: req.next(total), Notes: result.Notes,
	})
	if err != nil {
		return err
	}
	fmt.Fprintf(w, `%s,"sessions":`, bytes.TrimSuffix(header, []byte("}")))
	if err := format.Write(w, format.JSON, result.Rows(req.offset, req.limit)); err != nil {
		return err
	}
	_, err = fmt.Fprintln(w, "}")
	return err
}

func whyNoSnapshot(s *inventory.Status) string {
	if err := slackTrouble(s); err != nil {
		return "there is no complete listing to serve, because listing fails: " + err.Error()
	}
	return fmt.Sprintf("there is no complete listing to serve yet; one is running, and has %d sessions so far", s.Entries)
}

func refuse(w http.ResponseWriter, status int, why string) {
	w.WriteHeader(status)
	_ = json.MarshalEncode(jsontext.NewEncoder(w, jsontext.AllowInvalidUTF8(true)), map[string]string{"error": why})
}
