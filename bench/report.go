package main

import (
	"fmt"
	"io"
	"time"
)

type report struct {
	comparisons         []comparison
	peaks, peaksWithAll []float64
}

// print writes Markdown tables, and returns an error if a target was missed.
func (r report) print(w io.Writer) error {
	ms := func(d time.Duration) float64 { return d.Seconds() * 1000 }
	fmt.Fprintln(w, "| Sessions | CPU | Baseline's | Peak memory | Baseline's | Cached scrape | During a listing | Baseline's scrape | Series |")
	fmt.Fprintln(w, "|--:|--:|--:|--:|--:|--:|--:|--:|--:|")
	for _, c := range r.comparisons {
		fmt.Fprintf(w, "| %d | %.2f s | %.2f s | %.0f MiB | %.0f MiB | %.1f ms | %.1f ms | %.0f ms | %d |\n", c.size,
			c.ours.cpu.Seconds(), c.baseline.cpu.Seconds(), c.ours.peakMiB, c.baseline.peakMiB,
			ms(c.cached), ms(c.whileListed), ms(c.baseline.scrape), c.ours.series)
	}
	fmt.Fprintf(w, "\nPeak MiB after each listing in a row: %.0f\nWith the state file and the directory: %.0f\n\n", r.peaks, r.peaksWithAll)

	fmt.Fprintln(w, "| Figure | Sessions | Measured | At most |\n|---|--:|--:|--:|")
	missed := 0
	row := func(figure string, size int, value, target float64) {
		verdict := ""
		if value > target {
			verdict, missed = " MISSED", missed+1
		}
		fmt.Fprintf(w, "| %s | %d | %.3g | %g%s |\n", figure, size, value, target, verdict)
	}
	for i, c := range r.comparisons[1:] {
		row("CPU, of the baseline's", c.size, ms(c.ours.cpu)/ms(c.baseline.cpu), 0.6)
		row("Peak memory, of the baseline's", c.size, c.ours.peakMiB/c.baseline.peakMiB, 0.6)
		row("Cached scrape, of the baseline's", c.size, ms(c.cached)/ms(c.baseline.scrape), 0.02)
		row("The same during a listing", c.size, ms(c.whileListed)/ms(c.baseline.scrape), 0.02)
		row("CPU, of that for a tenth of the sessions", c.size, ms(c.ours.cpu)/ms(r.comparisons[i].ours.cpu), 12)
	}
	last := r.comparisons[len(r.comparisons)-1]
	for i, peaks := range [][]float64{r.peaks, r.peaksWithAll} {
		with := [...]string{"", ", with state file and directory"}[i]
		row("Peak MiB over ten listings"+with, last.size, peaks[listingsInARow-1], 500)
		row("That peak, of the one after five"+with, last.size, peaks[listingsInARow-1]/peaks[listingsInARow/2-1], 1.1)
	}
	if missed > 0 {
		return fmt.Errorf("%d targets missed", missed)
	}
	return nil
}
