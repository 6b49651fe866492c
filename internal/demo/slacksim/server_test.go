package slacksim_test

import (
	"errors"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

func TestTheSeedDecidesTheOrganisation(t *testing.T) {
	month := func(seed uint64) []slackapi.Session {
		org := slacksim.NewOrg(seed, 100)
		for range 30 {
			org.NextDay()
		}
		return org.Sessions()
	}
	if !slices.Equal(month(1), month(1)) || slices.Equal(month(1), month(2)) || slices.Equal(month(1), slacksim.NewOrg(1, 100).Sessions()) {
		t.Error("one seed must give one history, another seed another, and a month must change something")
	}
}

// Tests of the pace rest on the simulation noticing a client that is too fast.
func TestAClientOverTheLimitIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim, cfg := slacksim.New(slacksim.NewOrg(1, 5).Data()), simtest.Config(t)
		sim.SetRateLimit(2)
		cfg.RetryFor = -1
		client := simtest.Connect(t, sim, cfg)
		probe := func() error { return client.Probe(t.Context(), slackapi.MethodSessions) }
		if err := errors.Join(probe(), probe()); err != nil {
			t.Fatal(err)
		}
		if failure, ok := errors.AsType[*slackapi.Error](probe()); !ok || failure.Code != "ratelimited" {
			t.Errorf("the third request gave %v", failure)
		}
		simtest.Advance(time.Minute)
		if err := probe(); err != nil {
			t.Error(err)
		}
	})
}

func TestComputersAndPhonesExpireApart(t *testing.T) {
	midnight := time.Date(2026, 1, 5, 0, 0, 0, 0, time.UTC)
	for durations, want := range map[slacksim.Durations]string{
		{Computers: 12 * time.Hour}:                         "phones",
		{Computers: 12 * time.Hour, Phones: 24 * time.Hour}: "phones",
		{Computers: 12 * time.Hour, Phones: 12 * time.Hour}: "",
		{Phones: 12 * time.Hour}:                            "computers",
	} {
		org := slacksim.NewOrg(1, 200).WithDurations(durations)
		org.BeginDay(midnight, true)
		sessions := map[string]int{}
		for _, s := range org.Sessions(midnight.Add(23 * time.Hour)) {
			sessions[s.Created.OS]++
		}
		// A few people sign in at any hour.
		got := ""
		if sessions["iOS"] > 30 {
			got += "phones"
		}
		if sessions["Windows"] > 30 {
			got += "computers"
		}
		if got != want {
			t.Errorf("with %+v, the night has %v", durations, sessions)
		}
	}
}
