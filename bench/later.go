package main

import (
	"errors"
	"fmt"
)

// laterListings measures what a running exporter does all day: a listing beside the one before.
func (b *bench) laterListings() error {
	return withSlack(million, func(s *slack) error {
		ours, err := start(b.ours, s.url, unpaced(waitForListing, "--cache.ttl=1ms")...)
		if err != nil {
			return err
		}
		defer ours.Stop()
		theirs, err := start(b.baseline, s.url)
		if err != nil {
			return err
		}
		defer theirs.Stop()
		// The first round, which is not counted, is the first listing of each.
		costs, err := inTurns(s.nextListing(ours), s.nextListing(theirs))
		if err != nil {
			return err
		}
		b.note(fmt.Sprintf("A later listing of a million sessions takes %.1f s of CPU, and the baseline's %.1f s.", costs[0].cpu.Seconds(), costs[1].cpu.Seconds()))
		b.bound("CPU of a later listing, to the baseline's", ratio(costs[0].cpu, costs[1].cpu), 0.8)
		return nil
	})
}

// nextListing is the cost of one more scrape of a running process.
func (s *slack) nextListing(p *process) func() (cost, error) {
	return func() (cost, error) {
		before, beforeErr := p.cpu()
		_, listErr := s.list(p)
		restErr := p.rest()
		after, afterErr := p.cpu()
		return cost{cpu: after - before}, errors.Join(beforeErr, listErr, restErr, afterErr)
	}
}
