package stories

import (
	"fmt"
	"testing"
	"time"

	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

// This file has a firm that follows the clock. Its computers' sessions last 12 hours, and its phones' never end.

// A worker signs in on a computer at the same hour of each day.
type worker struct {
	computer, ip string
	startHour    int
	hasPhone     bool
}

// A workplace is a scene whose crowd is those of the workers' sessions that have not expired.
type workplace struct {
	*scene
	workers []worker
	// isClosed keeps everybody off their computer.
	isClosed bool
}

// playWorkplace runs a story that begins at midnight. The workers come at 07:00, 08:00 and 09:00.
func playWorkplace(t *testing.T, users int, story func(*workplace)) {
	t.Helper()
	play(t, func(s *scene) {
		w := &workplace{scene: s}
		for user := range users {
			computer := []string{macApp, winApp, macChrome, winChrome}[user%4]
			w.workers = append(w.workers, worker{computer: computer, ip: office, startHour: 7 + user%3, hasPhone: true})
		}
		s.pageSize = 1000
		story(w)
	})
}

// give changes the computers of the workers from first up to end.
func (w *workplace) give(computer string, first, end int) {
	for i := first; i < end; i++ {
		w.workers[i].computer = computer
	}
}

// followClock makes the crowd those who are signed in now.
func (w *workplace) followClock() {
	w.crowd = nil
	for i, p := range w.workers {
		user := fmt.Sprint("W", i)
		if p.hasPhone {
			w.crowd = append(w.crowd, &slackapi.Session{UserID: user, SessionID: 1, Created: device(iPhoneApp, p.ip)})
		}
		sinceFirstStart := int(time.Now().Unix()/3600) - p.startHour
		if sinceFirstStart%24 < 12 && !w.isClosed {
			w.crowd = append(w.crowd, &slackapi.Session{UserID: user, SessionID: uint64(sinceFirstStart / 24), Created: device(p.computer, p.ip)})
		}
	}
}

// work lets hours pass. Each has two listings, so that a fall is confirmed.
func (w *workplace) work(hours int) {
	for range hours {
		next := time.Now().Truncate(time.Hour).Add(time.Hour)
		w.followClock()
		w.list()
		w.list()
		simtest.Advance(time.Until(next))
	}
}

// warningsOnEachDay lets days pass, and counts the alerts above info that begin on each.
func (w *workplace) warningsOnEachDay(days int) (counts []int) {
	for range days {
		w.work(24)
		counts = append(counts, len(w.louderThanInfo()))
	}
	return counts
}
