package collector

import (
	"flag"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

var (
	delaySessions = flag.Int("delay.sessions", 60_000, "the size of the organisation in the test of a theft's delay")
	// In a small organisation, the ttl is most of the wait.
	delayLimit = flag.Float64("delay.limit", 5, "the most that the mean delay may be, in halves of a listing")
)

// It runs in virtual time, with the default flags, Prometheus's default of a scrape
// a minute, and 300 ms for each reply. A theft that a page shows happened at any
// time since that page was last asked for, and so on average half-way.
func TestATheftAlertsWithinAScrapeOfItsPage(t *testing.T) {
	const thefts, scrapeInterval, pageSize = 20, time.Minute, 1000
	data := slacksim.NewOrg(1, *delaySessions*10/24).Data()
	data.Sessions = data.Sessions[:*delaySessions]
	pages := len(data.Sessions) / pageSize
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, data, func(s *settings) { s.opts = Options{} })
		r.sim.SetFaults(func(slacksim.Request) slacksim.Fault {
			simtest.Advance(300 * time.Millisecond)
			return nil
		})
		scrape := func() exposition {
			simtest.Advance(time.Until(time.Now().Truncate(scrapeInterval).Add(scrapeInterval)))
			return r.gather(r.Gatherer(t.Context(), nil))
		}
		for !slices.Contains(scrape(), "slack_listings_total 1") {
			continue
		}

		data.Sessions = slices.Clone(data.Sessions)
		pageOf := func(theft int) int { return (2*theft + 1) * pages / (2 * thefts) }
		for theft := range thefts {
			data.Sessions[pageOf(theft)*pageSize].Recent = slackapi.Device{OS: "FreeBSD", ClientVersion: "156.0", IP: "198.18.0.1"}
		}
		r.sim.SetData(data)
		var alerted []time.Time
		for range 2 * pages {
			for n := strings.Count(scrape().raised("slack_finding_alerting"), `"os_changed"`); len(alerted) < n; {
				alerted = append(alerted, time.Now())
			}
			if len(alerted) == thefts {
				break
			}
		}
		if len(alerted) != thefts {
			t.Fatalf("%d of %d thefts alerted", len(alerted), thefts)
		}

		requests := r.sim.Requests(slackapi.MethodSessions)
		var total time.Duration
		for theft, at := range alerted {
			before, shown := requests[pageOf(theft)].Time, requests[pages+pageOf(theft)].Time
			if lag := at.Sub(shown); lag > scrapeInterval+DefaultMaxWait {
				t.Errorf("theft %d alerted %s after its page", theft, lag)
			}
			total += at.Sub(shown) + shown.Sub(before)/2
		}
		mean, listing := total/thefts, requests[pages-1].Time.Sub(requests[0].Time)
		halves := mean.Seconds() / (listing / 2).Seconds()
		t.Logf("a listing takes %s, and a theft alerts after %s on average: %.2f of half a listing", listing.Round(time.Second), mean.Round(time.Second), halves)
		if halves > *delayLimit {
			t.Errorf("that is over %g", *delayLimit)
		}
	})
}
