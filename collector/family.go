package collector

import (
	"cmp"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/internal/inventory"
)

const cached = " Cached: as of the last complete listing."

// A family describes one metric family.
type family struct {
	*prometheus.Desc
	kind   prometheus.ValueType
	labels []string
}

func gauge(name, help string, labels ...string) *family {
	return &family{prometheus.NewDesc(name, help, labels, nil), prometheus.GaugeValue, labels}
}

func counter(name, help string, labels ...string) *family {
	return &family{prometheus.NewDesc(name, help, labels, nil), prometheus.CounterValue, labels}
}

func (f *family) metric(value float64, labels ...string) prometheus.Metric {
	return prometheus.MustNewConstMetric(f.Desc, f.kind, value, labels...)
}

// A row is the label values of one series.
type row [4]string

// newRow gives missing values their label. Rows are counted only after this,
// so that two values with one label make one series.
func newRow(labels ...string) (r row) {
	for i, value := range labels {
		r[i] = cmp.Or(value, inventory.Unknown)
	}
	return r
}

// counts are the series of one family.
type counts map[row]int

func (c counts) add(n int, labels ...string) { c[newRow(labels...)] += n }

// A batch gathers the metrics of one edition of the inventory's data.
type batch struct {
	maxSeries int
	metrics   []prometheus.Metric
	// expires is when the first of the findings in it stops being new, or zero.
	expires time.Time
}

// sums adds a family whose series add up, folded to fit.
func (b *batch) sums(f *family, c counts) {
	b.emit(f, fold(c, f.labels, b.maxSeries, func(a, b int) int { return a + b }))
}

func (b *batch) emit(f *family, c counts) {
	for r, n := range c {
		b.metrics = append(b.metrics, f.metric(float64(n), r[:len(f.labels)]...))
	}
}

// metrics is a fixed list as a prometheus.Collector. It describes nothing, since
// a family comes and goes with the data.
type metrics []prometheus.Metric

func (metrics) Describe(chan<- *prometheus.Desc) {}

func (m metrics) Collect(ch chan<- prometheus.Metric) {
	for _, metric := range m {
		ch <- metric
	}
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

func timestamp(t time.Time) float64 {
	if t.IsZero() {
		return 0
	}
	return float64(t.UnixMilli()) / 1000
}
