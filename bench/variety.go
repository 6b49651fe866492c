package main

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"slack_session_exporter/slackapi"
)

// endlessVariety gives each session a value of its own, as clients can.
func (b *bench) endlessVariety() error {
	return withSlack(million, func(s *slack) error {
		ordinary, err := inTurns(s.oneListing(b.ours, unpaced(waitForListing)...))
		if err != nil {
			return err
		}
		return errors.Join(
			b.vary(s, ordinary[0], "client version", func(i int, session *slackapi.Session) {
				version := fmt.Sprintf("%d.%d.%d", 4+i%200, i/200%100, i/20_000)
				session.Created.ClientVersion = version
				session.Recent = slackapi.Device{}
			}),
			b.vary(s, ordinary[0], "team", func(i int, session *slackapi.Session) { session.TeamID = fmt.Sprintf("T%010d", i) }))
	})
}

func (b *bench) vary(s *slack, ordinary cost, what string, change func(int, *slackapi.Session)) error {
	data := s.data()
	for i := range data.Sessions {
		change(i, &data.Sessions[i])
	}
	s.SetData(data)
	costs, err := inTurns(s.oneListing(b.ours, unpaced(waitForListing)...))
	if err != nil {
		return err
	}
	slowest, err := s.slowestScrape(b.ours)
	what = "Each session its own " + what
	b.bound(what+": CPU, to an ordinary million's", ratio(costs[0].cpu, ordinary.cpu), 7)
	b.bound(what+": peak MiB", costs[0].peakMiB, 800)
	b.bound(what+": the slowest scrape until it is served, in s", slowest.Seconds(), 2)
	return err
}

// slowestScrape scrapes without a pause from the start until the first listing is served.
func (s *slack) slowestScrape(binary string) (slowest time.Duration, err error) {
	p, err := start(binary, s.url, unpaced("--scrape.max-wait=1ms")...)
	if err != nil {
		return 0, err
	}
	defer p.Stop()
	for deadline := time.Now().Add(5 * time.Minute); ; {
		got, err := p.scrape()
		if err != nil || time.Now().After(deadline) {
			return 0, cmp.Or(err, fmt.Errorf("no listing was served:\n%s", p.Log()))
		}
		slowest = max(slowest, got.took)
		if got.sum("slack_active_sessions") == s.size {
			return slowest, nil
		}
	}
}
