package web

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/query"
)

// An api serves one kind of list.
type api[Row any] struct {
	*Config
	params query.Params
	layout *format.Layout[Row]
	list   func(query.Filter, *inventory.View) (*query.Result[Row], error)
	// outlastsSnapshot is set for a list that is served when the snapshot is too old to be.
	outlastsSnapshot bool
}

func (a api[Row]) serve(w http.ResponseWriter, r *http.Request) {
	req, err := parseRequest(r, a.params)
	if err != nil {
		refuse(w, r, http.StatusBadRequest, err.Error())
		return
	}
	view := a.Scrape(r.Context())
	if view.History == nil || view.Snapshot == nil && !a.outlastsSnapshot {
		refuseForNow(w, r, &view.Status)
		return
	}
	result, err := a.list(req.filter, &view)
	if err != nil {
		refuse(w, r, http.StatusBadRequest, err.Error())
		return
	}
	// Old incidents are still true, but old data cannot show that there are none.
	if view.Snapshot == nil && result.Total == 0 {
		refuseForNow(w, r, &view.Status)
		return
	}
	setPrivate(w.Header())
	listedAt, rows := view.Status.Last.At.UTC(), result.Rows(req.offset, req.limit)
	if req.format == format.CSV {
		w.Header().Set("Content-Type", "text/csv; charset=utf-8")
		w.Header().Set("Content-Disposition", `attachment; filename="slack-`+a.layout.Key+"-"+listedAt.Format("20060102T150405Z")+`.csv"`)
		if req.bom {
			_, _ = io.WriteString(w, "\ufeff") // the next write fails if this one has
		}
		err = a.layout.Write(w, format.CSV, rows)
	} else {
		notes := slices.Concat(result.NotesInWords(), staleNotes(&view))
		if req.hasShifted(result.Total, result.Name) {
			notes = append(notes, "The list has changed since the page before, so rows may be skipped or repeated. Start again, or ask for all with limit=0.")
		}
		if err := view.Files.PolicyErr; err != nil {
			notes = append(notes, "The policy file was refused, and the previous policy is still in use: "+err.Error())
		}
		w.Header().Set("Content-Type", "application/json")
		err = a.layout.WriteAnswer(w, query.Header{
			ListedAt: listedAt, SlackUp: view.Status.Up(), Total: result.Total, Offset: req.offset, Limit: req.limit,
			Next: req.next(result.Total, result.Name), Notes: notes,
		}, rows)
	}
	if err != nil {
		// A cut connection keeps half a list from passing for a whole one.
		panic(http.ErrAbortHandler)
	}
}

func refuseForNow(w http.ResponseWriter, r *http.Request, s *inventory.Status) {
	w.Header().Set("Retry-After", "10")
	refuse(w, r, http.StatusServiceUnavailable, whyNoSnapshot(s))
}

func whyNoSnapshot(s *inventory.Status) string {
	if err := slackTrouble(s); err != nil {
		return "there is no complete listing to serve, because listing fails: " + err.Error()
	}
	return fmt.Sprintf("there is no complete listing to serve yet; one is running, and has %d sessions so far", s.Entries)
}

// slackTrouble is the reason that listings fail, or nil.
func slackTrouble(s *inventory.Status) error {
	if s.Up() {
		return nil
	}
	return cmp.Or(s.Err, s.RequestErr)
}

// staleNotes say why a list may be out of date, though no listing has failed.
func staleNotes(v *inventory.View) (notes []string) {
	if v.Status.Unconfirmed {
		notes = append(notes, "A newer listing may lack sessions, and is held back until a later one confirms it.")
	}
	if v.History != nil && v.Snapshot == nil {
		notes = append(notes, "The last complete listing is older than --cache.max-age, so what has happened since is not known.")
	}
	return notes
}

// refuse answers the API in JSON, and a page in plain text.
func refuse(w http.ResponseWriter, r *http.Request, status int, why string) {
	setPrivate(w.Header())
	if !strings.HasPrefix(r.URL.Path, "/api/") {
		http.Error(w, why, status)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.MarshalEncode(jsontext.NewEncoder(w, jsontext.AllowInvalidUTF8(true)), map[string]string{"error": why})
}
