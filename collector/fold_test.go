package collector

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"testing"
	"testing/synctest"

	"slack_session_exporter/internal/slacksim"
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
			newRig(t, data, func(s *settings) { s.maxSeries = limit }).scrape().want(t, want)
		})
	}
}

func TestTeamsFoldWithoutACounterFallingOrAMaximumAddingUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		data := org(session("T1", "U1", 1), session("T2", "U1", 1), session("T3", "U1", 1))
		r := newRig(t, data, func(s *settings) { s.maxSeries = 2 })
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
			c.add(1+rng.IntN(9), fmt.Sprint(rng.IntN(4)), fmt.Sprint(rng.IntN(3)), fmt.Sprint(rng.IntN(6)), fmt.Sprint(rng.IntN(30)))
		}
		limit := 3 + rng.IntN(150)
		got := fold(c, findingLabels, limit, func(a, b int) int { return a + b })
		if len(got) > limit || !maps.Equal(byReason(got), byReason(c)) || len(c) <= limit && !maps.Equal(got, c) {
			t.Fatalf("seed %d: %d series folded to %d under a limit of %d, sums %v to %v", seed, len(c), len(got), limit, byReason(c), byReason(got))
		}
	}
}
