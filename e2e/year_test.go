package e2e

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-kit/log"
	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/collector"
	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/slacksim"
	"slack_session_exporter/internal/slacksim/simtest"
	"slack_session_exporter/slackapi"
)

var yearSeed = flag.Uint64("year.seed", 1, "seed of the simulated organisations")

const (
	daysInYear = 365
	// A simulated day lasts an hour on the clock, which keeps the rules quick to
	// evaluate and crowds a day's sign-ins into the hour that the surge alert reads.
	day = time.Hour
)

// direct hands over an organisation's sessions without HTTP, which would only
// make a year slow.
type direct struct{ *slacksim.Org }

func (d direct) ListSessions(_ context.Context, sink slackapi.Sink[slackapi.Session]) (slackapi.Listing, error) {
	sink.Add(d.Sessions())
	return slackapi.Listing{Pages: 1}, nil
}

func (d direct) ListUsers(_ context.Context, sink slackapi.Sink[slackapi.User]) (slackapi.Listing, error) {
	sink.Add(d.Users())
	return slackapi.Listing{Pages: 1}, nil
}

func (direct) ListTeams(context.Context, slackapi.Sink[slackapi.Team]) (slackapi.Listing, error) {
	return slackapi.Listing{Pages: 1}, nil
}

func (direct) TokenFingerprint() string { return "" }

// A life is an organisation and its exporter, inside a synctest bubble.
type life struct {
	*recording
	org     *slacksim.Org
	inv     *inventory.Inventory
	metrics *collector.Collector
}

// live scrapes through one day, and returns the findings that were new in it.
func (l *life) live(t *testing.T) (v inventory.View, fresh map[slacksim.Oddity][]slackapi.Session) {
	for range day / scrapeInterval {
		v = l.inv.Complete(t.Context())
		families, err := l.metrics.Gatherer(&v).Gather()
		must(t, err)
		l.add(families)
		simtest.Advance(scrapeInterval)
	}
	fresh = map[slacksim.Oddity][]slackapi.Session{}
	for s := range v.Snapshot.Sessions() {
		for _, f := range s.Findings {
			if v.IsNew(f.Since()) {
				fresh[slacksim.Oddity(f.Reason)] = append(fresh[slacksim.Oddity(f.Reason)], s.Slack())
			}
		}
	}
	l.org.NextDay()
	return v, fresh
}

func TestAYearOfNormalLifeIsQuietAndPlantedSessionsAreNot(t *testing.T) {
	policy, err := detect.ParsePolicy("allowed_os: [macos, windows, linux, chromeos, ios, android]\nminimum_os_version: {ios: 13}")
	must(t, err)
	alerts := map[slacksim.Oddity]string{
		slacksim.RareOS: "SlackSessionRareOS", slacksim.OutdatedClient: "SlackSessionOutdatedClient",
		slacksim.UnrecognizedClient: "SlackSessionUnusualClient", slacksim.ClientDowngraded: "SlackSessionUnusualClient",
		slacksim.OSChanged:  "SlackSessionOSChanged",
		slacksim.OutdatedOS: "SlackSessionPolicyViolation", slacksim.DisallowedOS: "SlackSessionPolicyViolation",
	}
	for _, users := range []int{50, 2_000, 50_000} {
		t.Run(fmt.Sprint(users, " users"), func(t *testing.T) {
			t.Parallel()
			r := newRecording(t)
			synctest.Test(t, func(t *testing.T) {
				org := slacksim.NewOrg(*yearSeed, users)
				l := &life{r, org, inventory.New(inventory.Config{
					Sessions: direct{org}, Directory: direct{org}, Policy: detect.DefaultPolicy(), Logger: log.NewNopLogger(),
					TTL: day, DirectoryTTL: 7 * day, NewFor: day, MaxAge: 6 * time.Hour,
				}), collector.New(10000, prometheus.NewRegistry())}
				defer l.inv.Close()

				r.start = time.Now()
				found, daysWithAny := map[slacksim.Oddity]int{}, 0
				var last inventory.View
				for range 1 + daysInYear {
					v, fresh := l.live(t)
					for reason, sessions := range fresh {
						found[reason] += len(sessions)
					}
					last, daysWithAny = v, daysWithAny+min(len(fresh), 1)
				}
				t.Logf("at the end %d sessions, %d of them unusual; new findings %v on %d days",
					last.Snapshot.Len(), last.Snapshot.Totals.Unusual, found, daysWithAny)
				r.expect(last.Now, `count_over_time(ALERTS{alertstate="firing", severity!="info"}[2y])`, false)

				l.inv.SetPolicy(policy)
				for i, odd := range slices.Sorted(maps.Keys(alerts)) {
					planted := org.Plant(odd, 1+i)
					v, fresh := l.live(t)
					if !slices.Contains(fresh[odd], planted) {
						t.Errorf("the next listing did not find %s in %+v", odd, planted)
					}
					r.expect(v.Snapshot.At, fmt.Sprintf(`ALERTS{alertstate="firing", alertname=%q, reason=%q}`, alerts[odd], odd), true)
					org.End(planted)
				}
			})
			r.check(t)
		})
	}
}
