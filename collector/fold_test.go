package collector

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/synctest"

	"slack_session_exporter/internal/demo/slacksim"
)

func TestRarestHardwareFoldsFirst(t *testing.T) {
	data := org(
		session("E1", "U1", 1, "a,iOS,,1"), session("E1", "U1", 2, "a,iOS,,1"), session("E1", "U1", 3, "b,iOS,,1"),
		session("E1", "U1", 4, "c,iOS,,1"), session("E1", "U1", 5, "other,iOS,,1"), session("E1", "U1", 6, "a,iOS,,2"),
	)
	for limit, want := range map[int]string{
		3: `slack_active_sessions{device_hardware="a",os="iOS",slack_client_version="1",team="E1"} 2
			slack_active_sessions{device_hardware="a",os="iOS",slack_client_version="2",team="E1"} 1
			slack_active_sessions{device_hardware="other",os="iOS",slack_client_version="1",team="E1"} 3`,
		1: `slack_active_sessions{device_hardware="other",os="iOS",slack_client_version="other",team="E1"} 6`,
	} {
		synctest.Test(t, func(t *testing.T) {
			newRig(t, data, func(s *settings) { s.opts.MaxSeries = limit }).scrape().want(t, want)
		})
	}
}

func TestTeamsFoldWithoutACounterFallingOrAMaximumAddingUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		data := org(session("T1", "U1", 1), session("T2", "U1", 1), session("T3", "U1", 1))
		r := newRig(t, data, func(s *settings) { s.opts.MaxSeries = 2 })
		r.scrape()
		r.next(slacksim.Data{Sessions: append(data.Sessions, session("T3", "U1", 2), session("T3", "U1", 3))}).want(t, `
			slack_sessions_opened_total{team="T1"} 0
			slack_sessions_opened_total{team="other"} 2
			slack_user_sessions_max{team="T3"} 3
			slack_user_sessions_max{team="other"} 1`)
	})
}

func TestFoldingKeepsSumsAndReasonsWithinTheLimit(t *testing.T) {
	byReason := func(c counts) map[string]int {
		sums := map[string]int{}
		for r, n := range c {
			sums[r[1]] += n
		}
		return sums
	}
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 0))
		c := counts{}
		for range rng.IntN(200) {
			c[newRow(fmt.Sprint(rng.IntN(4)), fmt.Sprint(rng.IntN(3)), fmt.Sprint(rng.IntN(6)), fmt.Sprint(rng.IntN(30)))] += 1 + rng.IntN(9)
		}
		limit := 3 + rng.IntN(150)
		got := newFolder(limit).fold(rows(maps.All(c)), findingLabels, sum)
		if len(got) > limit || !maps.Equal(byReason(got), byReason(c)) || len(c) <= limit && !maps.Equal(got, c) {
			t.Fatalf("seed %d: %d series folded to %d under a limit of %d, sums %v to %v", seed, len(c), len(got), limit, byReason(c), byReason(got))
		}
	}
}

func TestTheCommonestValuesAreFoundAmongMany(t *testing.T) {
	c := counts{}
	for i := range 1000 {
		c[newRow(fmt.Sprint(i))] = i / 2
	}
	f := newFolder(5)
	f.commonest(rows(maps.All(counts{newRow("of an earlier family"): 1000})), 0)
	if got := fmt.Sprint(f.commonest(rows(maps.All(c)), 0)); got != "[998 999 996 997 994]" {
		t.Errorf("got %s", got)
	}
}

func TestAValueForEachSessionFoldsWithExactSums(t *testing.T) {
	const many, limit = 45_000, 1000
	for name, odd := range map[string]func(i int) (team, device string){
		"versions": func(i int) (string, string) { return "E1", fmt.Sprint(",OS X,,x", i) },
		"teams":    func(i int) (string, string) { return fmt.Sprint("T", i), ",OS X,,4.52.1" },
		"pairs":    func(i int) (string, string) { return "E1", fmt.Sprintf("h%d,OS X,,4.52.%d", i/200, i%200) },
	} {
		synctest.Test(t, func(t *testing.T) {
			var data slacksim.Data
			for i := range many {
				team, device := odd(i)
				if i >= many-500 {
					team, device = "E1", ",OS X,,4.52.1"
				}
				data.Sessions = append(data.Sessions, session(team, fmt.Sprint("U", i), 1, device))
			}
			e := newRig(t, data, func(s *settings) { s.opts.MaxSeries, s.api.RequestsPerMinute = limit, 1e6 }).scrape()
			for _, family := range []string{"slack_active_sessions", "slack_active_sessions_by_client", "slack_signed_in_users"} {
				sum, series := 0, e.of(family)
				for _, line := range series {
					var n int
					_, _ = fmt.Sscan(line[strings.LastIndex(line, " "):], &n)
					sum += n
				}
				if sum != many || len(series) > limit {
					t.Errorf("%s: %s has %d sessions in %d series", name, family, sum, len(series))
				}
			}
			if !strings.Contains(e.raised("slack_active_sessions_by_client"), `slack_client_version="4.52.1",team="E1"`) && name != "teams" ||
				!strings.Contains(e.raised("slack_signed_in_users"), `team="E1"`) {
				t.Errorf("%s: the commonest value was folded", name)
			}
		})
	}
}
