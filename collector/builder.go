package collector

import (
	"maps"
	"slices"
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/internal/inventory"
)

// A builder makes the metrics of one generation of the inventory's data.
type builder struct {
	*inventory.Data
	*folder
}

// sums makes a family whose series add up, folded to fit.
func (b *builder) sums(f *family, all rows) []prometheus.Metric {
	return f.counted(b.fold(all, f.labels, sum))
}

// counted returns a metric for each series. A registry sorts them at every scrape, which is quick if they are in order already.
func (f *family) counted(c counts) []prometheus.Metric {
	metrics := make([]prometheus.Metric, 0, len(c))
	for _, r := range slices.SortedFunc(maps.Keys(c), f.registryOrder()) {
		metrics = append(metrics, f.metric(float64(c[r]), r[:len(f.labels)]...))
	}
	return metrics
}

// registryOrder compares two rows as a registry does: it takes their labels in alphabetical order.
func (f *family) registryOrder() func(a, b row) int {
	var positions []int
	for _, name := range slices.Sorted(slices.Values(f.labels)) {
		positions = append(positions, slices.Index(f.labels, name))
	}
	return func(a, b row) int {
		for _, i := range positions {
			if a[i] != b[i] {
				return strings.Compare(a[i], b[i])
			}
		}
		return 0
	}
}
