package sessions

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/query"
)

// FromExporter reads the sessions from a running exporter, in one answer, so
// that they are all of one listing. It prints nothing unless that is complete.
func (c Command) FromExporter(ctx context.Context, remote Remote) error {
	params := c.Filter.Values()
	params.Set("limit", "0")
	body, err := remote.get(ctx, params)
	if err != nil {
		return err
	}
	defer body.Close()

	var list struct {
		query.Header
		Sessions []query.Row `json:"sessions"`
	}
	// The decoder's own error could quote anything.
	if json.UnmarshalRead(body, &list, jsontext.AllowInvalidUTF8(true)) != nil || list.ListedAt.IsZero() || len(list.Sessions) != list.Total {
		return errors.New("the answer was cut off, or is no list of sessions: try again, and check that --from is the exporter's address")
	}
	c.note(fmt.Sprintf("Listed %s ago.", max(time.Since(list.ListedAt), 0).Round(time.Second)))
	if !list.SlackUp {
		c.note("The exporter's latest listing failed, so this list may be out of date.")
	}
	c.note(list.Notes...)
	return format.Write(c.Out, c.Format, func(yield func(*query.Row) bool) {
		for i := range list.Sessions {
			if !yield(&list.Sessions[i]) {
				return
			}
		}
	})
}
