package main

import (
	"cmp"
	"errors"
	"fmt"
	"time"
)

// A cached scrape's time is the median of this many.
const scrapes = 101

func (b *bench) againstBaseline() error {
	b.note("| Sessions | CPU | Baseline's | Peak memory | Baseline's | Cached scrape | During a listing | Baseline's scrape | Series |")
	b.note("|--:|--:|--:|--:|--:|--:|--:|--:|--:|")
	var tenth cost
	for _, size := range []int{10_000, 100_000, million} {
		err := withSlack(size, func(s *slack) error {
			costs, err := inTurns(s.oneListing(b.ours, unpaced(waitForListing)...), s.oneListing(b.baseline))
			cached, cachedErr := s.cachedScrape(b.ours, 0, waitForListing)
			during, duringErr := s.cachedScrape(b.ours, 1, "--scrape.max-wait=1ms", "--cache.ttl=1ms")
			if err := errors.Join(err, cachedErr, duringErr); err != nil {
				return err
			}
			ours, theirs := costs[0], costs[1]
			b.note(fmt.Sprintf("| %d | %.2f s | %.2f s | %.0f MiB | %.0f MiB | %.1f ms | %.1f ms | %.0f ms | %d |", size,
				ours.cpu.Seconds(), theirs.cpu.Seconds(), ours.peakMiB, theirs.peakMiB, ms(cached), ms(during), ms(theirs.scrape), ours.series))
			if at := fmt.Sprintf(", at %d", size); tenth.cpu > 0 {
				b.bound("CPU, to the baseline's"+at, ratio(ours.cpu, theirs.cpu), map[int]float64{100_000: 0.8, million: 0.6}[size])
				b.bound("Peak memory, to the baseline's"+at, ours.peakMiB/theirs.peakMiB, map[int]float64{100_000: 0.6, million: 0.3}[size])
				b.bound("A cached scrape, to the baseline's scrape"+at, ratio(cached, theirs.scrape), map[int]float64{100_000: 0.04, million: 0.005}[size])
				b.bound("The same during a listing"+at, ratio(during, theirs.scrape), map[int]float64{100_000: 0.04, million: 0.02}[size])
				b.bound("CPU, to that for a tenth of the sessions"+at, ratio(ours.cpu, tenth.cpu), 12)
			}
			tenth = ours
			return nil
		})
		if err != nil {
			return err
		}
	}
	b.note("")
	return nil
}

// cachedScrape times the scrapes that have a snapshot, with this many listings running.
func (s *slack) cachedScrape(binary string, listings int, args ...string) (time.Duration, error) {
	p, err := start(binary, s.url, unpaced(args...)...)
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
	return medianTime(times), nil
}
