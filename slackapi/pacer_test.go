package slackapi_test

import (
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

func TestListingTakesWithinTwoPercentOfThePaceFloor(t *testing.T) {
	// At 20 a minute and a second apart, page p (from 0) can leave no sooner
	// than p/20 minutes and p%20 seconds in. The last reply takes 300 ms more.
	for pages, floor := range map[int]time.Duration{
		1:    300 * time.Millisecond,
		10:   9300 * time.Millisecond,
		21:   time.Minute + 300*time.Millisecond,
		100:  4*time.Minute + 19300*time.Millisecond,
		1000: 49*time.Minute + 19300*time.Millisecond,
	} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, 2*pages)
			r.sim.SetRateLimit(20)
			r.sim.SetFaults(func(slacksim.Request) slacksim.Fault {
				simtest.Advance(300 * time.Millisecond)
				return nil
			})
			start := time.Now()
			r.wantWholeList()
			took := time.Since(start)
			t.Logf("%d pages: %s, %.4f of the floor", pages, took, float64(took)/float64(floor))
			if took < floor || took > floor*102/100 {
				t.Errorf("%d pages took %s, and the floor is %s", pages, took, floor)
			}
			simtest.CheckPace(t, r.requests(), 20)
		})
	}
}

func TestPaceHoldsAcrossListings(t *testing.T) {
	for _, perMinute := range []int{1, 7, 20, 600} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, 13, func(c *slackapi.Config) { c.RequestsPerMinute, c.RetryFor = perMinute, -1 })
			for range 10 {
				r.wantWholeList()
			}
			simtest.CheckPace(t, r.requests(), perMinute)
		})
	}
}
