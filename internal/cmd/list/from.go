package list

import (
	"context"
	"errors"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"slack_session_exporter/internal/format"
)

// fetch reads a list from a running exporter in one answer, so that it is all
// of one listing.
func fetch[Row any](ctx context.Context, c Command, remote Remote, path string, layout *format.Layout[Row]) ([]*Row, error) {
	body, err := remote.get(ctx, path, c.Filter.With("limit", "0").Values())
	if err != nil {
		return nil, err
	}
	defer body.Close()
	// A newer exporter's answer may have more members, of any type.
	var answer format.Answer[jsontext.Value]
	var rows []*Row
	loosely := jsontext.AllowInvalidUTF8(true)
	// The decoder's own error could quote anything.
	isJSON := json.UnmarshalRead(body, &answer, loosely) == nil && json.Unmarshal(answer.List[layout.Key], &rows, loosely) == nil
	isWhole := !answer.ListedAt.IsZero() && len(rows) == answer.Total && !slices.Contains(rows, nil)
	if !isJSON || !isWhole {
		return nil, errors.New("the answer was cut off, or is no list of " + layout.Key + ": try again, and check that --from is the exporter's address")
	}
	c.noteAge(answer.ListedAt)
	if !answer.SlackUp {
		c.note("The exporter's latest listing failed, so this list may be out of date.")
	}
	c.note(answer.Notes...)
	return rows, nil
}
