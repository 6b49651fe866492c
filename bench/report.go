package main

import (
	"errors"
	"fmt"
	"io"
	"strings"
)

// A report is Markdown: free lines, and then a table of figures and their targets.
type report struct {
	notes, bounds strings.Builder
	missed        int
}

func (r *report) note(line string) { r.notes.WriteString(line + "\n") }

func (r *report) bound(figure string, value, atMost float64) {
	verdict := ""
	if !(value <= atMost) { // NaN misses
		verdict = " MISSED"
		r.missed++
	}
	fmt.Fprintf(&r.bounds, "| %s | %.3g | %g%s |\n", figure, value, atMost, verdict)
}

// print returns an error if a target was missed.
func (r *report) print(w io.Writer) error {
	if r.bounds.Len() == 0 && r.notes.Len() == 0 {
		return errors.New("nothing was measured")
	}
	fmt.Fprintf(w, "%s\n| Figure | Measured | At most |\n|---|--:|--:|\n%s", &r.notes, &r.bounds)
	if r.missed > 0 {
		return fmt.Errorf("%d targets missed", r.missed)
	}
	return nil
}
