package collector

import (
	"slices"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/common/model"

	"slack_session_exporter/internal/inventory"
)

// An alertMetric is a metric that an alert reads.
type alertMetric struct {
	metric   prometheus.Metric
	isRaised bool
	series   model.Metric
	// These are set on an incident's own alert.
	raisedAt, lastListed time.Time
}

func (f *family) alertMetric(value float64, labels ...string) alertMetric {
	series := model.Metric{model.MetricNameLabel: model.LabelValue(f.name)}
	for i, name := range f.labels {
		series[model.LabelName(name)] = model.LabelValue(labels[i])
	}
	return alertMetric{metric: f.metric(value, labels...), isRaised: value > 0, series: series}
}

// servedAlerts returns the metrics that a scrape gets: those that need not wait for
// a listing, and a 0 for each series that Prometheus had raised and is now over.
func servedAlerts(v *inventory.View, alerts []alertMetric) (metrics []prometheus.Metric) {
	gap := v.NoteScraped()
	var raised []model.Metric
	isServed := map[model.Fingerprint]bool{}
	for _, a := range alerts {
		isOwnAlert := !a.lastListed.IsZero()
		if isOwnAlert && gap.HoldsBack(a.raisedAt, a.lastListed) {
			continue
		}
		metrics = append(metrics, a.metric)
		isServed[a.series.FastFingerprint()] = true
		if a.isRaised {
			raised = append(raised, a.series)
		}
	}
	for _, series := range v.NoteRaised(raised) {
		// A series that an earlier release stored can lack a label, so it is compared as it is served today.
		if zero, ok := zeroOf(series); ok && !isServed[zero.series.FastFingerprint()] {
			metrics = append(metrics, zero.metric)
			isServed[zero.series.FastFingerprint()] = true
		}
	}
	return metrics
}

// zeroOf returns a series with the value 0. It fails for a stored series whose family this release does not have.
func zeroOf(series model.Metric) (zero alertMetric, ok bool) {
	at := slices.IndexFunc(families, func(f *family) bool { return f.name == string(series[model.MetricNameLabel]) })
	if at < 0 {
		return zero, false
	}
	var labels []string
	for _, name := range families[at].labels {
		labels = append(labels, string(series[model.LabelName(name)]))
	}
	return families[at].alertMetric(0, labels...), true
}
