package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
)

// travellers has another tenth of a million sessions move at each of ten listings,
// nearly always to another country. That is as many as 12 hours can hold at Slack's pace.
func (b *bench) travellers() error {
	return withSlack(million, func(s *slack) error {
		plan, dir := addressPlans[0], filepath.Join(b.dir, "travel")
		defer func() { _ = os.RemoveAll(dir) }()
		data := plan.spread(s.data())
		database, err := b.writeDatabase(plan)
		if err != nil {
			return err
		}
		p, err := start(b.ours, s.url, unpaced("--geoip.database="+database, "--storage.path="+dir, waitForListing, "--cache.ttl=1ms")...)
		if err != nil {
			return err
		}
		defer p.Stop()
		for n := range 1 + listingsInARow {
			s.SetData(data)
			_, listErr := s.list(p)
			if err := errors.Join(listErr, p.rest()); err != nil {
				return err
			}
			data.Sessions = slices.Clone(data.Sessions)
			for i := n % 10; i < len(data.Sessions); i += 10 {
				moved := &data.Sessions[i]
				if moved.Recent.IP == "" {
					moved.Recent = moved.Created
				}
				moved.Recent.IP = plan.scattered(3*million + 7*i).String()
			}
		}
		peakMiB, err := p.peakMiB()
		b.bound(fmt.Sprintf("Peak MiB when a tenth of the sessions move at each of %d listings", listingsInARow), peakMiB, 900)
		return err
	})
}
