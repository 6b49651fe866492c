// Package format writes sessions as a table, JSON or CSV. Whichever it is, text
// from Slack stays text in a terminal and in a spreadsheet.
package format

import (
	"bufio"
	"io"
	"iter"
	"strconv"
	"strings"
	"unicode"

	"slack_session_exporter/internal/query"
)

// The formats.
const (
	Table = "table"
	JSON  = "json"
	CSV   = "csv"
)

// Write writes rows in the named format.
func Write(w io.Writer, format string, rows iter.Seq[*query.Row]) error {
	write := map[string]func(*bufio.Writer, iter.Seq[*query.Row]) error{Table: writeTable, JSON: writeJSON, CSV: writeCSV}[format]
	buffered := bufio.NewWriterSize(w, 1<<16)
	if err := write(buffered, rows); err != nil {
		return err
	}
	return buffered.Flush()
}

// Printable spells out the characters that a terminal or a browser would act
// on and not show: controls, line breaks and changes of direction.
func Printable(text string) string {
	return escape(text, func(r rune) string { return strings.Trim(strconv.QuoteRuneToASCII(r), "'") })
}

func escape(text string, spell func(rune) string) string {
	if !strings.ContainsFunc(text, isActive) {
		return text
	}
	var b strings.Builder
	for _, r := range text {
		if isActive(r) {
			b.WriteString(spell(r))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func isActive(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

func findings(row *query.Row) string {
	texts := make([]string, len(row.Findings))
	for i, f := range row.Findings {
		if texts[i] = f.Reason + " (" + f.Detail + ")"; f.New {
			texts[i] = "new " + texts[i]
		}
	}
	return strings.Join(texts, ", ")
}

// member returns name, e-mail, role and workspaces.
func member(row *query.Row) []string {
	m := row.Member
	if m == nil {
		return make([]string, 4)
	}
	workspaces := make([]string, len(m.Workspaces))
	for i, w := range m.Workspaces {
		workspaces[i] = w.String()
	}
	return []string{m.Name, m.Email, m.Role, strings.Join(workspaces, ", ")}
}
