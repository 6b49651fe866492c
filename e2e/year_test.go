package e2e

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-kit/log"
	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/collector"
	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

var (
	yearSeed  = flag.Uint64("year.seed", 1, "seed of the simulated organisations")
	yearUsers = flag.Int("year.users", 0, "simulate the year of this many users, in place of the usual two")
)

const (
	daysInYear = 365
	// A simulated day lasts an hour on the clock, which keeps the rules quick to
	// evaluate and crowds a day's sign-ins into the hour that the surge alert reads.
	day = time.Hour
)

// direct hands over an organisation's sessions without HTTP, which would only
// make a year slow.
type direct struct {
	*slacksim.Org
	rng *rand.Rand
	// habits has one for each listing to come. After them, listings are faithful.
	habits *[]slacksim.Habit
}

func (d direct) ListSessions(_ context.Context, sink slackapi.Sink[slackapi.Session]) (slackapi.Listing, error) {
	data := slacksim.Data{Sessions: d.Sessions()}
	if habits := *d.habits; len(habits) > 0 {
		data, *d.habits = data.With(habits[0], d.rng), habits[1:]
	}
	for page := range slices.Chunk(data.Sessions, 1000) {
		sink.Add(page)
	}
	return slackapi.Listing{Pages: 1 + len(data.Sessions)/100, MayBeCut: data.EndsInError}, nil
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
func (l *life) live(t *testing.T) (v inventory.View, fresh map[slacksim.Oddity][]history.Finding) {
	for range day / scrapeInterval {
		v = l.inv.Complete(t.Context())
		families, err := l.metrics.Gatherer(&v).Gather()
		must(t, err)
		l.add(families)
		simtest.Advance(scrapeInterval)
		// With the default ttl, the next scrape would list again.
		if v.Status.Unconfirmed {
			l.inv.Expire()
		}
	}
	fresh = map[slacksim.Oddity][]history.Finding{}
	for f := range v.History.Findings() {
		if reason := slacksim.Oddity(f.Reason.String()); f.IsNew(v.Now, day) {
			fresh[reason] = append(fresh[reason], f)
		}
	}
	l.org.NextDay()
	return v, fresh
}

func TestAYearOfNormalLifeIsQuietAndPlantedSessionsAreNot(t *testing.T) {
	t.Parallel()
	sizes := []int{50, 2_000}
	if *yearUsers > 0 {
		sizes = []int{*yearUsers}
	}
	for _, users := range sizes {
		t.Run(fmt.Sprint(users, " users"), func(t *testing.T) {
			t.Parallel()
			r := newRecording(t, shipped)
			synctest.Test(t, func(t *testing.T) { liveAYear(t, r, slacksim.NewOrg(*yearSeed, users)) })
			r.check(t)
		})
	}
}

func liveAYear(t *testing.T, r *recording, org *slacksim.Org) {
	policy := tempFile(t, "{}")
	files, err := inventory.OpenFiles(policy, nil, log.NewNopLogger())
	must(t, err)
	slack := direct{org, rand.New(rand.NewPCG(*yearSeed, 0)), new([]slacksim.Habit)}
	inv, err := inventory.New(inventory.Config{
		Sessions: slack, Directory: slack, Files: files, Logger: log.NewNopLogger(),
		TTL: day, DirectoryTTL: 7 * day, NewFor: day, KeepFor: 30 * day, MaxAge: 6 * time.Hour, MaxTeams: 100,
	})
	must(t, err)
	defer inv.Close()
	l := &life{r, org, inv, collector.New(10000, prometheus.NewRegistry())}

	// Its thief and its owner take turns all year, which is one incident.
	stolen := org.Plant(slacksim.OSChanged, 20)
	r.start = time.Now()
	found, daysWithAny := map[slacksim.Oddity]int{}, 0
	var last inventory.View
	for today := range 1 + daysInYear {
		if today%3 == 1 {
			*slack.habits = []slacksim.Habit{[]slacksim.Habit{slacksim.Shifting, slacksim.Cut, slacksim.Shifting, slacksim.Empty}[today%4]}
		}
		v, fresh := l.live(t)
		for reason, findings := range fresh {
			found[reason] += len(findings)
		}
		last, daysWithAny = v, daysWithAny+min(len(fresh), 1)
		org.TakeTurn(stolen)
	}
	atTheEnd := last.History.Count(last.Now, day)
	t.Logf("at the end %d sessions, %d of them unusual; new findings %v on %d days", last.Snapshot.Len(), atTheEnd.Sessions, found, daysWithAny)
	equal(t, 1, atTheEnd.Open[detect.OSChanged])
	// The theft's alert has fired without a break, and nothing else has.
	const loud = `count_over_time(ALERTS{alertstate="firing", severity!="info"}[2y])`
	r.expect(last.Now, loud, true)
	r.expect(last.Now, fmt.Sprint(loud, " == ", r.scrapes), true)

	must(t, os.WriteFile(policy, []byte(slacksim.OddPolicy), 0o600))
	for reason := range detect.ReasonCount {
		odd := slacksim.Oddity(reason.String())
		if odd == slacksim.ImpossibleTravel {
			continue // which a listing a day cannot show; the fortnight does
		}
		planted := org.Plant(odd, 1+int(reason))
		v, fresh := l.live(t)
		at := slices.IndexFunc(fresh[odd], func(f history.Finding) bool { return f.SessionID == planted.SessionID })
		if at < 0 {
			t.Fatalf("the next listing did not find %s in %+v", odd, planted)
		}
		r.expect(v.Now, fmt.Sprintf(`ALERTS{alertstate="firing", alertname=%q, reason=%q, finding=%q}`, reason.Spec().Alert, odd, fresh[odd][at].ID()), true)
		org.End(planted)
	}
}
