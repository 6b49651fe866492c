package format

import (
	"bufio"
	"fmt"
	"iter"

	"github.com/go-json-experiment/json"

	"slack_session_exporter/internal/query"
)

// One session a line suits grep, and lets a million be written as they come.
func writeJSON(w *bufio.Writer, rows iter.Seq[*query.Row]) error {
	fmt.Fprint(w, "[")
	separator := "\n"
	for row := range rows {
		line, err := json.Marshal(row)
		if err != nil {
			return err
		}
		// JSON itself escapes only the controls below the space.
		if _, err := fmt.Fprint(w, separator, escape(string(line), func(r rune) string { return fmt.Sprintf(`\u%04x`, r) })); err != nil {
			return err
		}
		separator = ",\n"
	}
	_, err := fmt.Fprint(w, "\n]\n")
	return err
}
