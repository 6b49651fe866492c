package format

import (
	"bufio"
	"fmt"
	"io"
	"iter"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"slack_session_exporter/internal/query"
)

func marshal[Row any](row *Row) (string, error) {
	text, err := json.Marshal(row)
	// JSON itself escapes only the controls below the space.
	return escape(string(text), func(r rune) string { return fmt.Sprintf(`\u%04x`, r) }), err
}

// One row a line suits grep, and lets a million be written as they come.
func writeJSON[Row any](w *bufio.Writer, rows iter.Seq[*Row]) error {
	fmt.Fprint(w, "[")
	separator := "\n"
	for row := range rows {
		line, err := marshal(row)
		if err != nil {
			return err
		}
		if _, err := fmt.Fprint(w, separator, line); err != nil {
			return err
		}
		separator = ",\n"
	}
	_, err := fmt.Fprint(w, "\n]\n")
	return err
}

// An Answer is the API's: a header, and one list under the layout's key.
type Answer[List any] struct {
	query.Header
	List map[string]List `json:",embed"`
}

// WriteAnswer writes the API's answer, the rows as they come.
func (l *Layout[Row]) WriteAnswer(w io.Writer, header query.Header, rows iter.Seq[*Row]) error {
	enc := jsontext.NewEncoder(w, jsontext.PreserveRawStrings(true))
	return json.MarshalEncode(enc, Answer[stream[Row]]{header, map[string]stream[Row]{l.Key: stream[Row](rows)}})
}

// A stream is a JSON array that is never whole in memory.
type stream[Row any] iter.Seq[*Row]

func (s stream[Row]) MarshalJSONTo(enc *jsontext.Encoder) error {
	if err := enc.WriteToken(jsontext.BeginArray); err != nil {
		return err
	}
	for row := range s {
		text, err := marshal(row)
		if err != nil {
			return err
		}
		if err := enc.WriteValue(jsontext.Value(text)); err != nil {
			return err
		}
	}
	return enc.WriteToken(jsontext.EndArray)
}
