package collector

import (
	"cmp"

	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/listing"
)

// A row is the label values of one series that can fold.
type row [4]string

// newRow gives missing values their label. Rows are counted only after this,
// so that two values with one label make one series.
func newRow(labels ...string) (r row) {
	for i, value := range labels {
		r[i] = cmp.Or(value, listing.Unknown)
	}
	return r
}

// rows yield what to count. They may be asked to more than once.
type rows func(yield func(row, int) bool)

// counts are the series of one family.
type counts map[row]int

// A batch makes the metrics of one edition of the inventory's data.
type batch struct {
	*inventory.Data
	maxSeries int
	// commonTeams is nil unless there are far too many teams for any family.
	commonTeams map[string]bool
}

func newBatch(d *inventory.Data, maxSeries int) *batch {
	b := &batch{Data: d, maxSeries: maxSeries}
	if d.Snapshot != nil && len(d.Snapshot.Totals.Teams) > mostRows(maxSeries) {
		b.commonTeams = setOf(heaviest(maxSeries, func(yield func(string, int) bool) {
			for _, t := range d.Snapshot.Totals.Teams {
				if !yield(t.Team, int(t.Sessions)) {
					return
				}
			}
		}))
	}
	return b
}

// team ranks the teams once, where each family would otherwise do so for itself.
func (b *batch) team(name string) string {
	if b.commonTeams != nil && !b.commonTeams[name] {
		return listing.Other
	}
	return name
}

// sums makes a family whose series add up, folded to fit.
func (b *batch) sums(f *family, all rows) gathered {
	return f.counted(fold(all, f.labels, b.maxSeries, func(a, b int) int { return a + b }))
}

func (f *family) counted(c counts) gathered {
	samples := make([]sample, 0, len(c))
	for r, n := range c {
		samples = append(samples, f.sample(float64(n), r[:len(f.labels)]...))
	}
	return f.with(samples...)
}
