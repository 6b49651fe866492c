package collector

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

const cached = " Cached: as of the last complete listing."

// A family describes one metric family of Sessions.
type family struct {
	desc       *prometheus.Desc
	name, help string
	kind       prometheus.ValueType
	labels     []string
}

// families are all that gauge and counter have made.
var families []*family

func gauge(name, help string, labels ...string) *family {
	return newFamily(prometheus.GaugeValue, name, help, labels)
}

func counter(name, help string, labels ...string) *family {
	return newFamily(prometheus.CounterValue, name, help, labels)
}

func newFamily(kind prometheus.ValueType, name, help string, labels []string) *family {
	f := &family{desc: prometheus.NewDesc(name, help, labels, nil), name: name, help: help, kind: kind, labels: labels}
	families = append(families, f)
	return f
}

func (f *family) metric(value float64, labels ...string) prometheus.Metric {
	m, err := prometheus.NewConstMetric(f.desc, f.kind, value, labels...)
	if err != nil {
		// The scrape then fails, where a panic would end a program that only uses the collector.
		return prometheus.NewInvalidMetric(f.desc, err)
	}
	return m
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
