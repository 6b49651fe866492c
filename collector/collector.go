package collector

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/internal/inventory"
)

// A Collector gives the metrics of an inventory's views. It is the part of
// Sessions that does so; other programs want Sessions.
type Collector struct {
	maxSeries int
	pagesURL  string
	others    prometheus.Gatherer
	// commandFlag is nil where no command can read this exporter.
	commandFlag atomic.Pointer[string]

	// A scrape reads prepared, and never waits for the next generation's.
	prepared  atomic.Pointer[prepared]
	preparing sync.Mutex
}

// prepared are the metrics of one generation of the inventory's data.
type prepared struct {
	generation int
	// The families are grouped by what must be young enough for them to be served.
	always, ofSnapshot, ofDirectory, ofBoth []prometheus.Metric
	alerts                                  []alertMetric
}

// New returns a collector that folds each family to maxSeries, and serves the
// metrics of others beside its own.
//
// Deprecated: Use [NewSessions], which also lists the sessions.
func New(maxSeries int, others prometheus.Gatherer) *Collector {
	return &Collector{maxSeries: maxSeries, others: others}
}

// Gatherer returns the metrics of one view.
func (c *Collector) Gatherer(v *inventory.View) prometheus.Gatherer {
	return gathererOf(c.others, func() []prometheus.Metric {
		c.prepare(&v.Data)
		return c.metricsOf(v)
	})
}

// prepare does all the work that grows with the number of sessions.
func (c *Collector) prepare(d *inventory.Data) {
	c.preparing.Lock()
	defer c.preparing.Unlock()
	if p := c.prepared.Load(); p != nil && p.generation >= d.Generation {
		return
	}
	p := &prepared{generation: d.Generation}
	b := &builder{d, newFolder(c.maxSeries)}
	if d.Directory != nil {
		p.ofDirectory = b.directory()
	}
	if d.History != nil {
		shown := b.shown()
		p.always = append(b.activity(), firstSeen(shown, c.pagesURL)...)
		p.alerts = slices.Concat(b.waves(), ownAlerts(shown), b.countAlerts(c.pagesURL))
	}
	if d.Snapshot != nil {
		p.ofSnapshot = slices.Concat(b.devices(), b.teams(), b.countries(), b.findings())
	}
	if d.Snapshot != nil && d.Directory != nil {
		p.ofBoth = b.workspaces()
	}
	c.prepared.Store(p)
}

func (c *Collector) metricsOf(v *inventory.View) []prometheus.Metric {
	p := cmp.Or(c.prepared.Load(), &prepared{})
	alerts := servedAlerts(v, slices.Concat(p.alerts, problems(v)))
	all := slices.Concat(p.always, health(v), organisation(v), alerts, []prometheus.Metric{c.evidence(v)})
	if v.Snapshot != nil {
		all = append(all, p.ofSnapshot...)
	}
	if v.Directory != nil {
		all = append(all, p.ofDirectory...)
	}
	if v.Snapshot != nil && v.Directory != nil {
		all = append(all, p.ofBoth...)
	}
	return all
}
