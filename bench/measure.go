package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
)

// A cost is the median of this many processes.
const runs = 5

const waitForListing = "--scrape.max-wait=10m"

func unpaced(more ...string) []string {
	return append([]string{"--slack.requests-per-minute=100000000", "--collector.workspaces.requests-per-minute=100000000"}, more...)
}

// A slack is a simulated one with exactly size sessions.
type slack struct {
	*slacksim.Server
	org  *slacksim.Org
	size int
	url  string
}

func withSlack(size int, use func(*slack) error) error {
	// A user has about 2.45 sessions.
	s := &slack{org: slacksim.NewOrg(1, size*10/24), size: size}
	s.Server = slacksim.New(s.data())
	url, stop, err := s.Listen()
	if err != nil {
		return err
	}
	defer stop()
	s.url = url
	return use(s)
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

// A cost is that of a process from its start to its end.
type cost struct {
	cpu, scrape time.Duration
	peakMiB     float64
	series      int
}

// oneListing is the cost of a process that ends after its first scrape.
func (s *slack) oneListing(binary string, args ...string) func() (cost, error) {
	return func() (cost, error) {
		p, err := start(binary, s.url, args...)
		if err != nil {
			return cost{}, err
		}
		got, listErr := s.list(p)
		c, err := p.finish()
		c.scrape = got.took
		c.series = got.series()
		return c, errors.Join(listErr, err)
	}
}

// inTurns returns the typical cost of each measurement. They take turns, so that
// a busy machine slows all alike. The first round only has the simulation encode its pages.
func inTurns(measurements ...func() (cost, error)) (typical []cost, err error) {
	costs := make([][]cost, len(measurements))
	for range 1 + runs {
		for i, measure := range measurements {
			c, err := measure()
			if err != nil {
				return nil, err
			}
			costs[i] = append(costs[i], c)
		}
	}
	for _, all := range costs {
		all = all[1:]
		typical = append(typical, cost{
			cpu:     median(all, func(c cost) time.Duration { return c.cpu }),
			scrape:  median(all, func(c cost) time.Duration { return c.scrape }),
			peakMiB: median(all, func(c cost) float64 { return c.peakMiB }),
			series:  all[0].series,
		})
	}
	return typical, nil
}

func median[T any, V cmp.Ordered](all []T, value func(T) V) V {
	sorted := slices.SortedFunc(slices.Values(all), func(a, b T) int { return cmp.Compare(value(a), value(b)) })
	return value(sorted[len(sorted)/2])
}

func medianTime(all []time.Duration) time.Duration {
	return median(all, func(d time.Duration) time.Duration { return d })
}

func ms(d time.Duration) float64 { return d.Seconds() * 1000 }

func ratio(a, b time.Duration) float64 { return a.Seconds() / b.Seconds() }
