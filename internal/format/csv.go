package format

import (
	"bufio"
	"encoding/csv"
	"iter"
	"regexp"
	"strings"
)

// A spreadsheet runs a cell that starts with one of these signs. Where its
// list separator is the semicolon, a cell starts after each of those too.
const formulaSigns = "=+@＝＋＠－-"

var formulaStart = regexp.MustCompile(`(^|;)([\s\pZ"]*[` + formulaSigns + `])`)

func (l *Layout[Row]) writeCSV(w *bufio.Writer, rows iter.Seq[*Row]) error {
	out := csv.NewWriter(w)
	if err := out.Write(l.csvHeading); err != nil {
		return err
	}
	for row := range rows {
		cells := l.csv(row)
		for i, cell := range cells {
			cells[i] = Printable(cell)
			if strings.ContainsAny(cell, formulaSigns) {
				cells[i] = formulaStart.ReplaceAllString(cells[i], "$1'$2")
			}
		}
		if err := out.Write(cells); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}
