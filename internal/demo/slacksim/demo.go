package slacksim

import (
	"slices"
	"sync"
	"time"

	"slack_session_exporter/slackapi"
)

const (
	demoUsers = 380
	// Each step is a simulated day, in which one odd session comes and the oldest goes.
	demoStep = 2 * time.Minute
	// A demo that nobody scraped for a week need not live through it.
	demoMostSteps = 10
)

// NewDemo returns the organisation behind --demo. It has an odd session of each
// kind, gains another of each after the first listing, and moves on with the clock.
// The third listing has the owner back in a session that the second had abroad.
func NewDemo() *Server {
	org := NewOrg(1, demoUsers)
	var odd []slackapi.Session
	planted := 0
	plant := func() {
		// The eleventh is an admin's.
		odd = append(odd, org.Plant(Oddities[planted%len(Oddities)], 140+planted*11))
		planted++
	}
	for range Oddities {
		plant()
	}
	server := New(org.Data())
	server.SetRateLimit(20)
	var mu sync.Mutex
	var abroad slackapi.Session
	last := time.Now()
	server.SetFaults(func(r Request) Fault {
		mu.Lock()
		defer mu.Unlock()
		switch isLaterListing := r.Method == slackapi.MethodSessions && r.N > 1 && !r.Form.Has("cursor"); {
		case isLaterListing && planted == len(Oddities):
			for range Oddities {
				plant()
			}
			abroad = org.Plant(ImpossibleTravel, 130)
			server.SetData(org.Data())
		case isLaterListing && abroad.SessionID != 0:
			org.TakeTurn(abroad)
			abroad = slackapi.Session{}
			server.SetData(org.Data())
		}
		passed := time.Since(last).Truncate(demoStep)
		if passed == 0 {
			return nil
		}
		last = last.Add(passed)
		for range min(passed/demoStep, demoMostSteps) {
			org.NextDay()
			org.End(odd[0])
			odd = odd[1:]
			plant()
		}
		server.SetData(org.Data())
		return nil
	})
	return server
}

// IsDemo reports whether these are the teams of the demo's sessions.
func IsDemo(teams []string) bool { return slices.Equal(teams, []string{NewOrg(1, 0).ID()}) }
