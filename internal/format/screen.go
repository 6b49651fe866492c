package format

import (
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/jedib0t/go-pretty/v6/table"
	"github.com/jedib0t/go-pretty/v6/text"
)

// A Screen is the terminal that a table is fitted to.
type Screen struct {
	Width  int
	Colour bool
}

// A line is one of a cell's.
type line struct {
	text  string
	style text.Colors
}

var (
	quiet          = text.Colors{text.Faint}
	severityStyles = map[string]text.Colors{"critical": {text.FgRed, text.Bold}, "warning": {text.FgYellow}, "info": {text.FgCyan}}
)

const (
	gap = "  "
	// Columns are fitted this many rows at a time, which bounds the memory.
	screenBlock = 1000
)

// Show writes rows as a table that is no wider than the screen. Text that does
// not fit is wrapped, and never cut.
func (l *Layout[Row]) Show(w io.Writer, s Screen, rows iter.Seq[*Row]) error {
	var block [][][]line
	for row := range rows {
		if len(block) == screenBlock {
			if err := s.show(w, l.screenHeading, block); err != nil {
				return err
			}
			block = block[:0]
		}
		block = append(block, l.screen(row))
	}
	return s.show(w, l.screenHeading, block)
}

func (s Screen) show(w io.Writer, heading []string, rows [][][]line) error {
	var titles [][]line
	for _, title := range heading {
		titles = append(titles, []line{{title, text.Colors{text.Bold}}})
	}
	rows = slices.Insert(rows, 0, titles)
	widths := s.widths(rows)
	t := table.NewWriter()
	t.SetStyle(table.Style{
		Box:     table.BoxStyle{MiddleVertical: gap, MiddleHorizontal: "─", MiddleSeparator: "──", PageSeparator: "\n"},
		Options: table.Options{SeparateColumns: true, SeparateRows: true},
	})
	t.SuppressTrailingSpaces()
	for _, row := range rows {
		cells := make(table.Row, len(row))
		for i, lines := range row {
			cells[i] = s.cell(lines, widths[i])
		}
		t.AppendRow(cells)
	}
	_, err := fmt.Fprintln(w, t.Render())
	return err
}

// widths returns the width of each column. It narrows the widest column until all fit.
func (s Screen) widths(rows [][][]line) []int {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, lines := range row {
			for _, l := range lines {
				widths[i] = max(widths[i], text.StringWidthWithoutEscSequences(Printable(l.text)))
			}
		}
	}
	total := len(gap) * (len(widths) - 1)
	for _, width := range widths {
		total += width
	}
	// A wide character needs two columns.
	for ; total > s.Width && slices.Max(widths) > 2; total-- {
		widths[slices.Index(widths, slices.Max(widths))]--
	}
	return widths
}

func (s Screen) cell(lines []line, width int) string {
	var out []string
	for _, l := range lines {
		for part := range strings.Lines(text.WrapSoft(Printable(l.text), width)) {
			part = strings.TrimRight(part, " \n")
			if s.Colour && l.style != nil {
				part = l.style.EscapeSeq() + part + text.Reset.EscapeSeq()
			}
			out = append(out, part)
		}
	}
	return strings.Join(out, "\n")
}
