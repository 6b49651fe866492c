package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"slack_session_exporter/internal/slacksim"
)

const (
	// Each figure is the median of so many processes, or so many scrapes.
	runs    = 7
	scrapes = 101

	listingsInARow = 10
)

var unpaced = []string{"--slack.requests-per-minute=100000000", "--collector.workspaces.requests-per-minute=100000000"}

func flags(more ...string) []string { return slices.Concat(unpaced, more) }

// A slack is a simulated one with exactly size sessions.
type slack struct {
	*slacksim.Server
	org  *slacksim.Org
	size int
	url  string
	stop func()
}

func newSlack(size int) (s *slack, err error) {
	// A user has about 2.45 sessions.
	s = &slack{org: slacksim.NewOrg(1, size*10/24), size: size}
	s.Server = slacksim.New(s.data())
	s.url, s.stop, err = s.Listen()
	return s, err
}

func (s *slack) data() slacksim.Data {
	data := s.org.Data()
	data.Sessions = data.Sessions[:s.size]
	return data
}

// list scrapes, and makes sure that what was measured was a whole listing.
func (s *slack) list(p *process) (scrape, error) {
	got, err := p.scrape()
	if n := got.sum("slack_active_sessions"); err == nil && n != s.size {
		err = fmt.Errorf("counted %d of %d sessions:\n%s", n, s.size, p.Log())
	}
	return got, err
}

// A cost is that of a process from its start to the end of its first scrape.
type cost struct {
	cpu, scrape time.Duration
	peakMiB     float64
	series      int
}

func (s *slack) oneListing(binary string, args ...string) (cost, error) {
	p, err := start(binary, s.url, args...)
	if err != nil {
		return cost{}, err
	}
	got, listErr := s.list(p)
	peak, peakErr := p.peakMiB()
	state := p.Stop()
	return cost{state.UserTime() + state.SystemTime(), got.took, peak, got.series()}, errors.Join(listErr, peakErr)
}

type comparison struct {
	size                int
	ours, baseline      cost
	cached, whileListed time.Duration
}

func (s *slack) compare(ours, baseline string) (c comparison, err error) {
	var ourCosts, baselineCosts []cost
	// The two take turns. The first round only has the simulation encode its pages.
	for range 1 + runs {
		our, ourErr := s.oneListing(ours, flags("--scrape.max-wait=10m")...)
		their, theirErr := s.oneListing(baseline)
		if err := errors.Join(ourErr, theirErr); err != nil {
			return c, err
		}
		ourCosts, baselineCosts = append(ourCosts, our), append(baselineCosts, their)
	}
	c = comparison{size: s.size, ours: typical(ourCosts[1:]), baseline: typical(baselineCosts[1:])}
	if c.cached, err = s.cachedScrape(ours, 0, "--scrape.max-wait=10m"); err != nil {
		return c, err
	}
	c.whileListed, err = s.cachedScrape(ours, 1, "--scrape.max-wait=1ms", "--cache.ttl=1ms")
	return c, err
}

// cachedScrape times the scrapes that have a snapshot, with so many listings running.
func (s *slack) cachedScrape(binary string, listings int, args ...string) (time.Duration, error) {
	p, err := start(binary, s.url, flags(args...)...)
	if err != nil {
		return 0, err
	}
	defer p.Stop()
	var times []time.Duration
	for deadline := time.Now().Add(5 * time.Minute); len(times) < scrapes; {
		got, err := p.scrape()
		if err != nil || time.Now().After(deadline) {
			return 0, cmp.Or(err, fmt.Errorf("too few cached scrapes:\n%s", p.Log()))
		}
		if got.sum("slack_active_sessions") == s.size && got.sum("slack_listing_in_progress") == listings {
			times = append(times, got.took)
		}
	}
	return median(times, func(d time.Duration) time.Duration { return d }), nil
}

// inARow returns the peak memory so far after each listing, with a simulated
// day between one and the next.
func (s *slack) inARow(binary string, args ...string) (peaks []float64, err error) {
	p, err := start(binary, s.url, flags(append(args, "--scrape.max-wait=10m", "--cache.ttl=1ms", "--collector.workspaces.ttl=1ms")...)...)
	if err != nil {
		return nil, err
	}
	defer p.Stop()
	for n := 1; n <= listingsInARow; n++ {
		got, err := s.list(p)
		if err != nil || got.sum("slack_listings_total") != n || got.sum("slack_listing_failures_total") > 0 {
			return nil, cmp.Or(err, fmt.Errorf("scrape %d did not list:\n%s", n, p.Log()))
		}
		s.org.NextDay()
		s.SetData(s.data())
		peak, err := p.peakMiB()
		if err != nil {
			return nil, err
		}
		peaks = append(peaks, peak)
	}
	return peaks, nil
}

func typical(costs []cost) cost {
	return cost{
		cpu:     median(costs, func(c cost) time.Duration { return c.cpu }),
		scrape:  median(costs, func(c cost) time.Duration { return c.scrape }),
		peakMiB: median(costs, func(c cost) float64 { return c.peakMiB }),
		series:  costs[0].series,
	}
}

func median[T any, V cmp.Ordered](all []T, value func(T) V) V {
	sorted := slices.SortedFunc(slices.Values(all), func(a, b T) int { return cmp.Compare(value(a), value(b)) })
	return value(sorted[len(sorted)/2])
}
