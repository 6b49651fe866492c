package collector

import (
	"errors"
	"slices"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	dto "github.com/prometheus/client_model/go"
)

// A scrape is a collector with no descriptors, so that registering it does not run it.
type scrape func() []prometheus.Metric

func (scrape) Describe(chan<- *prometheus.Desc) {}

func (s scrape) Collect(ch chan<- prometheus.Metric) {
	for _, m := range s() {
		ch <- m
	}
}

// gathererOf gathers a scrape, and then the others if there are any, whose counters it may have moved.
func gathererOf(others prometheus.Gatherer, s scrape) prometheus.Gatherer {
	registry := prometheus.NewRegistry()
	registry.MustRegister(s)
	if others == nil {
		return registry
	}
	return prometheus.GathererFunc(func() ([]*dto.MetricFamily, error) {
		ours, ourErr := registry.Gather()
		theirs, theirErr := others.Gather()
		all, mergeErr := mergeFamilies(ours, theirs)
		return all, errors.Join(ourErr, theirErr, mergeErr)
	})
}

// mergeFamilies returns the families of two gatherers in the order of their names. prometheus.Gatherers would
// check every series a second time, which is a quarter of a large scrape. It is needed only if a name is in both.
func mergeFamilies(ours, theirs []*dto.MetricFamily) ([]*dto.MetricFamily, error) {
	all := slices.Concat(ours, theirs)
	slices.SortStableFunc(all, func(a, b *dto.MetricFamily) int { return strings.Compare(a.GetName(), b.GetName()) })
	for i := 1; i < len(all); i++ {
		if all[i].GetName() == all[i-1].GetName() {
			gathered := prometheus.GathererFunc(func() ([]*dto.MetricFamily, error) { return all, nil })
			return prometheus.Gatherers{gathered}.Gather()
		}
	}
	return all, nil
}
