package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
)

const listingsInARow = 10

// memoryOverListings lists again and again, with a simulated day between each two. The
// live heap grows a little, since nothing that is remembered has had time to expire.
func (b *bench) memoryOverListings() error {
	return withSlack(million, func(s *slack) error {
		return errors.Join(b.inARow(s, ""),
			b.inARow(s, ", with the state file and the directory", "--storage.path="+filepath.Join(b.dir, "row"), "--collector.workspaces"))
	})
}

func (b *bench) inARow(s *slack, with string, args ...string) error {
	p, err := start(b.ours, s.url, unpaced(append(args, waitForListing, "--cache.ttl=1ms", "--collector.workspaces.ttl=1ms", "--web.enable-pprof")...)...)
	if err != nil {
		return err
	}
	defer p.Stop()
	var live []float64
	for n := 1; n <= listingsInARow; n++ {
		got, err := s.list(p)
		if err != nil || got.sum("slack_listings_total") != n || got.sum("slack_listing_failures_total") > 0 {
			return cmp.Or(err, fmt.Errorf("scrape %d did not list:\n%s", n, p.Log()))
		}
		if n%(listingsInARow/2) == 0 {
			heap, err := p.restingHeapMiB()
			if err != nil {
				return err
			}
			live = append(live, heap)
		}
		s.org.NextDay()
		s.SetData(s.data())
	}
	peak, err := p.peakMiB()
	b.note(fmt.Sprintf("Live heap after five and ten listings%s: %.1f MiB", with, live))
	b.bound("Peak MiB over ten listings"+with, peak, 500)
	b.bound("Live heap after ten listings, to that after five"+with, live[1]/live[0], 1.1)
	return err
}
