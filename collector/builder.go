package collector

import (
	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/internal/inventory"
)

// A builder makes the metrics of one generation of the inventory's data.
type builder struct {
	*inventory.Data
	maxSeries int
}

// sums makes a family whose series add up, folded to fit.
func (b *builder) sums(f *family, all rows) []prometheus.Metric {
	return f.counted(fold(all, f.labels, b.maxSeries, sum))
}

func (f *family) counted(c counts) []prometheus.Metric {
	metrics := make([]prometheus.Metric, 0, len(c))
	for r, n := range c {
		metrics = append(metrics, f.metric(float64(n), r[:len(f.labels)]...))
	}
	return metrics
}
