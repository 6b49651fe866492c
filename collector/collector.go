// Package collector turns the inventory's snapshots and the Slack client's
// events into Prometheus metrics.
package collector

import (
	"cmp"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	dto "github.com/prometheus/client_model/go"

	"slack_session_exporter/internal/inventory"
)

// A Collector gives the metrics of an inventory's views. It is safe for
// concurrent use.
type Collector struct {
	maxSeries int
	others    prometheus.Gatherer

	mu       sync.Mutex
	prepared *prepared
}

// prepared are the const metrics of one edition, already checked and sorted:
// a registry would spend longer on that than the rest of a scrape takes.
type prepared struct {
	key      dataKey
	expires  time.Time
	families []*dto.MetricFamily
	err      error
}

// Data is withdrawn with age, and so without a new edition.
type dataKey struct {
	edition             int
	snapshot, directory bool
}

// New returns a collector that folds each family to maxSeries, and serves the
// metrics of others beside its own.
func New(maxSeries int, others prometheus.Gatherer) *Collector {
	return &Collector{maxSeries: maxSeries, others: others}
}

// Gatherer returns the metrics of one view. The work depends on the number of
// series and never on the number of sessions. What it gathers is shared
// between scrapes and must not be changed.
func (c *Collector) Gatherer(v *inventory.View) prometheus.Gatherer {
	return prometheus.GathererFunc(func() ([]*dto.MetricFamily, error) {
		data := c.prepare(v)
		live, liveErr := gather(health(v))
		others, othersErr := c.others.Gather()
		all := slices.Concat(data.families, live, others)
		slices.SortFunc(all, func(a, b *dto.MetricFamily) int { return cmp.Compare(a.GetName(), b.GetName()) })
		return all, errors.Join(data.err, liveErr, othersErr)
	})
}

func (c *Collector) prepare(v *inventory.View) *prepared {
	c.mu.Lock()
	defer c.mu.Unlock()
	key := dataKey{v.Edition, v.Snapshot != nil, v.Directory != nil}
	if p := c.prepared; p != nil && p.key == key && (p.expires.IsZero() || v.Now.Before(p.expires)) {
		return p
	}

	b := &batch{maxSeries: c.maxSeries}
	b.activity(v.Activity)
	if v.Snapshot != nil {
		b.sessions(v.Snapshot)
		b.findings(v)
	}
	if v.Directory != nil {
		b.directory(v.Directory)
	}
	if v.Workspaces != nil {
		b.workspaces(v)
	}
	c.prepared = &prepared{key: key, expires: b.expires}
	c.prepared.families, c.prepared.err = gather(b.metrics)
	return c.prepared
}

func gather(m metrics) ([]*dto.MetricFamily, error) {
	registry := prometheus.NewRegistry()
	registry.MustRegister(m)
	return registry.Gather()
}
