package slacksim

import (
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

// NewDemo returns the organisation behind --demo. It holds a few odd sessions
// of each kind, and moves on with the clock.
func NewDemo() *Server {
	org := NewOrg(1, demoUsers)
	var odd []slackapi.Session
	planted := 0
	plant := func() {
		odd = append(odd, org.Plant(Oddities[planted%len(Oddities)], planted*25+planted/2))
		planted++
	}
	for range 3 * len(Oddities) {
		plant()
	}

	server := New(org.Data())
	server.SetRateLimit(20)
	var mu sync.Mutex
	last := time.Now()
	server.SetFaults(func(Request) Fault {
		mu.Lock()
		defer mu.Unlock()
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
