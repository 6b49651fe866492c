package collector

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

var faults = []slacksim.Fault{
	slacksim.RateLimited("20"), slacksim.RateLimited(""), slacksim.RateLimited("400"), slacksim.SlackError("ratelimited"),
	slacksim.SlackError("internal_error"), slacksim.SlackError("invalid_cursor"), slacksim.SlackError("token_revoked"),
	slacksim.Reply(503, "<html>"), slacksim.Reply(200, "{}"), slacksim.Reply(200, `{"ok":true}`), slacksim.Reply(302, ""),
	slacksim.Reply(200, `{"ok":true,"active_sessions":[{"session_id":1}`), slacksim.Drop, slacksim.Hang,
}

// exactCounts works out the exposition of a listing with none of the exporter's code.
func exactCounts(sessions []slackapi.Session) string {
	tally := map[string]int{}
	for _, s := range sessions {
		d := s.Recent
		if d.Hardware+d.OS+d.OSVersion+d.ClientVersion == "" {
			d = s.Created
		}
		tally[fmt.Sprintf("slack_active_sessions{device_hardware=%q,os=%q,slack_client_version=%q,team=%q}",
			cmp.Or(d.Hardware, "unknown"), d.OS, d.ClientVersion, s.TeamID)]++
	}
	lines := []string{fmt.Sprint("slack_listing_sessions ", len(sessions))}
	for series, n := range tally {
		lines = append(lines, fmt.Sprint(series, " ", n))
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n")
}

func TestEveryScrapeShowsSomeCompleteListingAndThePaceHolds(t *testing.T) {
	shown, down := 0, 0
	for seed := range uint64(60) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s, d := liveThroughFaults(t, seed)
				shown, down = shown+s, down+d
			})
		})
	}
	if shown < 500 || down < 100 {
		t.Errorf("only %d scrapes had data and %d were down: the schedules prove too little", shown, down)
	}
}

func liveThroughFaults(t *testing.T, seed uint64) (shown, down int) {
	rng := rand.New(rand.NewPCG(seed, 1))
	o := slacksim.NewOrg(seed, rng.IntN(40))
	perMinute, faultChance := 1+rng.IntN(40), rng.Float64()*0.3
	r := newRig(t, o.Data(), func(s *settings) {
		s.api.PageSize, s.api.RequestsPerMinute = 1+rng.IntN(40), perMinute
		s.api.RetryFor, s.opts.TTL = time.Duration(rng.IntN(300))*time.Second-1, time.Duration(rng.IntN(300))*time.Second-1
	})
	var healed atomic.Bool
	r.sim.SetFaults(func(req slacksim.Request) slacksim.Fault {
		if luck := rand.New(rand.NewPCG(seed, uint64(req.N)+1)); !healed.Load() && luck.Float64() < faultChance {
			return faults[luck.IntN(len(faults))]
		}
		return nil
	})
	scrape := func() string {
		e := r.scrape()
		if slices.Contains(e, "slack_up 0") {
			down++
		}
		return strings.Join(slices.Sorted(slices.Values(e.of("slack_active_sessions", "slack_listing_sessions"))), "\n")
	}

	truths := []string{exactCounts(o.Sessions())}
	for range 30 {
		if rng.IntN(3) == 0 {
			for range 15 {
				o.NextDay()
			}
			r.sim.SetData(o.Data())
			truths = append(truths, exactCounts(o.Sessions()))
		}
		got := scrape()
		if got != "" || shown > 0 {
			// Dropping the older truths also checks that time never runs backwards.
			at := slices.Index(truths, got)
			if at < 0 {
				t.Fatalf("this is no complete listing:\n%s", got)
			}
			truths, shown = truths[at:], shown+1
		}
		simtest.Advance(time.Duration(rng.IntN(120)) * time.Second)
	}

	healed.Store(true)
	for range 3 {
		simtest.Advance(10 * time.Minute)
		r.inventory.Complete(t.Context())
	}
	if got := scrape(); got != truths[len(truths)-1] {
		t.Errorf("with the faults gone, the scrape is not the latest listing:\n%s", got)
	}
	simtest.CheckPace(t, r.sim.Requests(slackapi.MethodSessions), perMinute)
	return shown, down
}
