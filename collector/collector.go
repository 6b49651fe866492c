package collector

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	dto "github.com/prometheus/client_model/go"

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
	alerted   resolvedSeries

	scraping sync.Mutex
	problems resolvedSeries
	gaps     gaps
}

// prepared are the metrics of one generation, by what they are withdrawn with.
type prepared struct {
	generation                          int
	always, sessions, directory, joined []gathered
	alerts                              []alertSample
}

// New returns a collector that folds each family to maxSeries, and serves the
// metrics of others beside its own.
func New(maxSeries int, others prometheus.Gatherer) *Collector {
	return &Collector{maxSeries: maxSeries, others: others}
}

// Gatherer returns the metrics of one view. What it gathers is shared between
// scrapes and must not be changed.
func (c *Collector) Gatherer(v *inventory.View) prometheus.Gatherer {
	return prometheus.GathererFunc(func() ([]*dto.MetricFamily, error) {
		c.prepare(&v.Data)
		return withOthers(c.gather(v), c.others)
	})
}

// prepare does all the work that grows with the number of sessions.
func (c *Collector) prepare(d *inventory.Data) {
	c.preparing.Lock()
	defer c.preparing.Unlock()
	if p := c.prepared.Load(); p != nil && p.generation >= d.Generation {
		return
	}
	p, b := &prepared{generation: d.Generation}, &batch{d, c.maxSeries}
	if d.Directory != nil {
		p.directory = b.directory()
	}
	if d.History != nil {
		shown := b.shown()
		p.always = append(b.activity(), b.firstSeen(shown, c.pagesURL))
		p.alerts = c.alerted.with(append(b.incidentAlerts(shown), b.countAlerts(c.pagesURL)...), d.Judged)
	}
	if d.Snapshot != nil {
		p.sessions = slices.Concat(b.devices(), b.teams(), b.countries(), b.findings())
	}
	if d.Snapshot != nil && d.Directory != nil {
		p.joined = b.workspaces()
	}
	if d.Restored {
		c.scraping.Lock()
		c.gaps.restored(d)
		c.scraping.Unlock()
	}
	c.prepared.Store(p)
}

func (c *Collector) gather(v *inventory.View) []gathered {
	p := cmp.Or(c.prepared.Load(), &prepared{})
	all := slices.Concat(p.always, group(c.ofThisScrape(v, p.alerts)))
	if v.Snapshot != nil {
		all = append(all, p.sessions...)
	}
	if v.Directory != nil {
		all = append(all, p.directory...)
	}
	if v.Snapshot != nil && v.Directory != nil {
		all = append(all, p.joined...)
	}
	return slices.DeleteFunc(all, func(g gathered) bool { return len(g.GetMetric()) == 0 })
}

// ofThisScrape returns the few series that depend on the moment of the scrape.
func (c *Collector) ofThisScrape(v *inventory.View, alerts []alertSample) []sample {
	c.scraping.Lock()
	defer c.scraping.Unlock()
	c.gaps.scraped(v)
	samples := append(slices.Concat(health(v), organisationSamples(v)), c.evidence(v))
	for _, s := range slices.Concat(alerts, c.problems.with(problems(v), v.Now)) {
		if (s.until.IsZero() || v.Now.Before(s.until)) && !c.gaps.mayHaveEnded(&s, v) {
			samples = append(samples, s.sample)
		}
	}
	return samples
}

func withOthers(own []gathered, others prometheus.Gatherer) ([]*dto.MetricFamily, error) {
	var all []*dto.MetricFamily
	var err error
	if others != nil {
		all, err = others.Gather()
	}
	all = slices.Clip(all)
	for _, g := range own {
		all = append(all, g.MetricFamily)
	}
	slices.SortFunc(all, func(a, b *dto.MetricFamily) int { return cmp.Compare(a.GetName(), b.GetName()) })
	return all, err
}
