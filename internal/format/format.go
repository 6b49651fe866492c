// Package format writes sessions and incidents as a table, JSON or CSV. Whichever
// it is, text from Slack stays text in a terminal and in a spreadsheet.
package format

import (
	"bufio"
	"io"
	"iter"
	"strconv"
	"strings"
	"unicode"
)

// The formats.
const (
	Table = "table"
	JSON  = "json"
	CSV   = "csv"
)

// A Layout says how one kind of row is written.
type Layout[Row any] struct {
	// Key is the name of the list in the API's answer.
	Key string

	csvHeading []string
	csv        func(*Row) []string
	// The table's last columns are the directory's, and a row may stop before them.
	tableHeading []string
	table        func(*Row) []string
	// A terminal gets fewer columns, with several lines in a cell.
	screenHeading []string
	screen        func(*Row) [][]line
}

// Write writes rows in the named format.
func (l *Layout[Row]) Write(w io.Writer, format string, rows iter.Seq[*Row]) error {
	write := map[string]func(*bufio.Writer, iter.Seq[*Row]) error{Table: l.writeTable, JSON: writeJSON[Row], CSV: l.writeCSV}[format]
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
