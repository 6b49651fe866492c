package collector

import (
	"cmp"
	"maps"
	"slices"

	"slack_session_exporter/internal/listing"
)

// Labels fold in this order, the least telling first. Those that alerts select
// by, such as reason and role, have few values and never fold.
var foldOrder = []string{"device_hardware", "detail", "os_version", "slack_client_version", "name", "os", "workspace", "country", "client", "team"}

// fold replaces the rarest label values by "other" until at most limit series
// are left. Series that meet are merged.
func fold(all rows, labels []string, limit int, merge func(a, b int) int) counts {
	c := coarse(all, labels, limit, merge)
	for _, name := range foldOrder {
		if label := slices.Index(labels, name); label >= 0 && len(c) > limit {
			c = foldLabel(c, label, limit, merge)
		}
	}
	return c
}

func foldLabel(c counts, label, limit int, merge func(a, b int) int) counts {
	rank := rankValues(c, label)
	folded := func(r row) row {
		r[label] = listing.Other
		return r
	}
	// With every value folded, there is a series for each group of rows that
	// agree in the other labels. Keeping a value adds its rows, and does away
	// with the "other" of each group in which it was the last to be folded.
	rarestOfGroup := map[row]int{}
	growth := make([]int, len(rank))
	for r := range c {
		growth[rank[r[label]]]++
		rarestOfGroup[folded(r)] = max(rarestOfGroup[folded(r)], rank[r[label]])
	}
	for _, rarest := range rarestOfGroup {
		growth[rarest]--
	}
	kept := 0
	for series := len(rarestOfGroup); kept < len(growth) && series+growth[kept] <= limit; kept++ {
		series += growth[kept]
	}

	result := counts{}
	for r, n := range c {
		if rank[r[label]] >= kept {
			r = folded(r)
		}
		result[r] = merge(result[r], n)
	}
	return result
}

// rankValues numbers a label's values from the commonest, with "other" last.
func rankValues(c counts, label int) map[string]int {
	weight := map[string]int{}
	for r, n := range c {
		weight[r[label]] += n
	}
	weight[listing.Other] = -1
	values := slices.SortedFunc(maps.Keys(weight), func(a, b string) int {
		return cmp.Or(cmp.Compare(weight[b], weight[a]), cmp.Compare(a, b))
	})
	rank := make(map[string]int, len(values))
	for i, value := range values {
		rank[value] = i
	}
	return rank
}
