package collector

import (
	"slices"
	"time"

	"github.com/prometheus/common/model"

	"slack_session_exporter/internal/inventory"
)

// An alertSample is a sample that an alert reads.
type alertSample struct {
	sample
	series model.Metric
	// These are set on an incident's own alert.
	raisedAt, lastListed time.Time
}

func (f *family) alertSample(value float64, labels ...string) alertSample {
	series := model.Metric{model.MetricNameLabel: model.LabelValue(f.name)}
	for i, name := range f.labels {
		series[model.LabelName(name)] = model.LabelValue(labels[i])
	}
	return alertSample{sample: f.sample(value, labels...), series: series}
}

// servedAlerts returns the samples that a scrape gets: those that need not wait for
// a listing, and a 0 for each series that Prometheus had raised and is now over.
func servedAlerts(v *inventory.View, alerts []alertSample) (samples []sample) {
	gap := v.NoteScraped()
	var raised []model.Metric
	isServed := map[model.Fingerprint]bool{}
	for _, a := range alerts {
		isOwnAlert := !a.lastListed.IsZero()
		if isOwnAlert && gap.HoldsBack(a.raisedAt, a.lastListed) {
			continue
		}
		samples = append(samples, a.sample)
		isServed[a.series.FastFingerprint()] = true
		if a.value > 0 {
			raised = append(raised, a.series)
		}
	}
	for _, series := range v.NoteRaised(raised) {
		if zero, ok := zeroOf(series); ok && !isServed[series.FastFingerprint()] {
			samples = append(samples, zero)
		}
	}
	return samples
}

// zeroOf fails for a series from a state file whose family this release does not have.
func zeroOf(series model.Metric) (s sample, ok bool) {
	at := slices.IndexFunc(families, func(f *family) bool { return f.name == string(series[model.MetricNameLabel]) })
	if at < 0 {
		return s, false
	}
	var labels []string
	for _, name := range families[at].labels {
		labels = append(labels, string(series[model.LabelName(name)]))
	}
	return families[at].sample(0, labels...), true
}
