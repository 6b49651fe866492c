package collector

import (
	"cmp"
	"slices"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	dto "github.com/prometheus/client_model/go"
)

const cached = " Cached: as of the last complete listing."

// A family describes one metric family of Sessions.
type family struct {
	desc       *prometheus.Desc
	name, help string
	kind       dto.MetricType
	labels     []string
	// sorted are the labels' positions, in the order of their names.
	sorted []int
}

// families are all that gauge and counter have made.
var families []*family

func gauge(name, help string, labels ...string) *family {
	return newFamily(dto.MetricType_GAUGE, name, help, labels)
}

func counter(name, help string, labels ...string) *family {
	return newFamily(dto.MetricType_COUNTER, name, help, labels)
}

func newFamily(kind dto.MetricType, name, help string, labels []string) *family {
	f := &family{desc: prometheus.NewDesc(name, help, labels, nil), name: name, help: help, kind: kind, labels: labels}
	for _, label := range slices.Sorted(slices.Values(labels)) {
		f.sorted = append(f.sorted, slices.Index(labels, label))
	}
	families = append(families, f)
	return f
}

// A sample is one series with its value. Its label values are valid UTF-8.
type sample struct {
	family *family
	value  float64
	labels []string
}

func (f *family) sample(value float64, labels ...string) sample { return sample{f, value, labels} }

// gathered is a family with its series, sorted as a registry would have them.
type gathered struct {
	family *family
	*dto.MetricFamily
}

func (f *family) with(samples ...sample) gathered {
	slices.SortFunc(samples, func(a, b sample) int {
		for _, i := range f.sorted {
			if c := cmp.Compare(a.labels[i], b.labels[i]); c != 0 {
				return c
			}
		}
		return 0
	})
	g := gathered{f, &dto.MetricFamily{Name: &f.name, Help: &f.help, Type: &f.kind}}
	for _, s := range samples {
		m := &dto.Metric{}
		for _, i := range f.sorted {
			m.Label = append(m.Label, &dto.LabelPair{Name: &f.labels[i], Value: &s.labels[i]})
		}
		if f.kind == dto.MetricType_COUNTER {
			m.Counter = &dto.Counter{Value: new(s.value)}
		} else {
			m.Gauge = &dto.Gauge{Value: new(s.value)}
		}
		g.Metric = append(g.Metric, m)
	}
	return g
}

// group gathers samples of any families.
func group(samples []sample) (all []gathered) {
	byFamily := map[*family][]sample{}
	for _, s := range samples {
		byFamily[s.family] = append(byFamily[s.family], s)
	}
	for f, samples := range byFamily {
		all = append(all, f.with(samples...))
	}
	return all
}

// A preparedMetric is a series as a prometheus.Metric.
type preparedMetric struct {
	desc   *prometheus.Desc
	series *dto.Metric
}

func (m preparedMetric) Desc() *prometheus.Desc { return m.desc }

func (m preparedMetric) Write(out *dto.Metric) error {
	// A registry that adds labels appends to these, and sorts them.
	out.Label = slices.Clone(m.series.GetLabel())
	out.Gauge = m.series.GetGauge()
	out.Counter = m.series.GetCounter()
	return nil
}

func boolToFloat(b bool) float64 {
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
