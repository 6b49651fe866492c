package format

import (
	"bufio"
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"
	"text/tabwriter"
)

// Columns are lined up this many rows at a time, which bounds the memory.
const tableBlock = 10_000

func (l *Layout[Row]) writeTable(w *bufio.Writer, rows iter.Seq[*Row]) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	line := func(cells []string) {
		for i, cell := range cells {
			cells[i] = Printable(cmp.Or(cell, "-"))
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	n := 0
	for row := range rows {
		cells := l.table(row)
		if n == 0 {
			line(slices.Concat(l.tableHeading, memberHeading)[:len(cells)])
		}
		line(cells)
		if n++; n%tableBlock == 0 {
			if err := table.Flush(); err != nil {
				return err
			}
		}
	}
	if n == 0 {
		line(slices.Clone(l.tableHeading))
	}
	return table.Flush()
}
