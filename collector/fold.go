package collector

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"sort"
	"strings"

	"slack_session_exporter/internal/labelvalue"
)

// This file bounds the series of a family. To fold a label value is to replace it by "other".

// Labels fold in this order, the least useful first. Those that alerts select
// by, such as reason and role, have few values and never fold.
var foldOrder = []string{"device_hardware", "detail", "os_version", "slack_client_version", "name", "os", "workspace", "country", "client", "team"}

// A row is the label values of one series.
type row [4]string

// newRow gives a missing value its label. That must happen before rows are
// counted, so that two values with one label make one series.
func newRow(labels ...string) (r row) {
	for i, value := range labels {
		r[i] = cmp.Or(value, labelvalue.Unknown)
	}
	return r
}

// rows yield each row with a number. A row may repeat. A client chooses its own
// version, so there can be as many rows as sessions, and they are not held in memory.
type rows func(yield func(row, int) bool)

// counts are the series of one family.
type counts map[row]int

// A merger makes one number of those of two equal rows.
type merger func(a, b int) int

func sum(a, b int) int { return a + b }

func largest(a, b int) int { return max(a, b) }

// A folder bounds one family after another.
type folder struct {
	maxSeries int
	// totals is reused for each family, since growing a map to a million values costs more than filling it.
	totals map[string]int
}

func newFolder(maxSeries int) *folder { return &folder{maxSeries, map[string]int{}} }

// fold folds the rarest values of one label after another, until at most maxSeries are left.
func (f *folder) fold(all rows, labels []string, merge merger) counts {
	if series, fits := all.countUpTo(f.maxSeries, merge); fits {
		return series
	}
	for _, name := range foldOrder {
		label := slices.Index(labels, name)
		if label < 0 {
			continue
		}
		whollyFolded := all.foldAllBut(label, nil)
		if whollyFolded.fit(f.maxSeries) {
			return f.foldRarest(all, label, merge)
		}
		all = whollyFolded
	}
	return all.count(merge)
}

// foldRarest folds the fewest values of one label that make the series fit.
func (f *folder) foldRarest(all rows, label int, merge merger) counts {
	values := f.commonest(all, label)
	// No other value can stay. Without them, the rows are few enough to hold for the search.
	all = rows(maps.All(all.foldAllBut(label, values).count(merge)))
	staying := sort.Search(len(values), func(i int) bool { return !all.foldAllBut(label, values[:i+1]).fit(f.maxSeries) })
	return all.foldAllBut(label, values[:staying]).count(merge)
}

// foldAllBut folds each value of a label but the given ones.
func (all rows) foldAllBut(label int, values []string) rows {
	stays := make(map[string]bool, len(values))
	for _, value := range values {
		stays[value] = true
	}
	return func(yield func(row, int) bool) {
		for r, n := range all {
			if !stays[r[label]] {
				r[label] = labelvalue.Other
			}
			if !yield(r, n) {
				return
			}
		}
	}
}

// commonest returns at most maxSeries values of a label, the commonest first, and then by name.
func (f *folder) commonest(all rows, label int) (values []string) {
	clear(f.totals)
	for r, n := range all {
		f.totals[r[label]] += n
	}
	delete(f.totals, labelvalue.Other)

	commonest := firstN[valueTotal]{n: f.maxSeries, compare: highestFirst}
	for value, total := range f.totals {
		commonest.add(valueTotal{value, total})
	}
	for _, v := range commonest.sorted() {
		values = append(values, v.value)
	}
	return values
}

type valueTotal struct {
	value string
	total int
}

func highestFirst(a, b valueTotal) int {
	return cmp.Or(cmp.Compare(b.total, a.total), strings.Compare(a.value, b.value))
}

// countUpTo merges equal rows. It gives up at more than limit series.
func (all rows) countUpTo(limit int, merge merger) (series counts, fits bool) {
	series = counts{}
	for r, n := range all {
		series[r] = merge(series[r], n)
		if len(series) > limit {
			return nil, false
		}
	}
	return series, true
}

func (all rows) count(merge merger) counts {
	series, _ := all.countUpTo(math.MaxInt, merge)
	return series
}

func (all rows) fit(limit int) bool {
	_, fits := all.countUpTo(limit, sum)
	return fits
}
