package inventory

import (
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"github.com/prometheus/common/model"

	"slack_session_exporter/internal/snapshot"
	"slack_session_exporter/slackapi"
)

func TestWhichAlertsWaitAfterAGap(t *testing.T) {
	at := func(hour int) time.Time { return time.Date(2027, 1, 1, hour, 0, 0, 0, time.UTC) }
	lastListingAt := func(hour int) snapshot.Info { return snapshot.Info{At: at(hour)} }
	// The last scrape before the gap was at 2.
	for name, tc := range map[string]struct {
		raised, lastListed int
		status             Status
		want               bool
	}{
		"a listing is running":          {1, 2, Status{Last: lastListingAt(2), InProgress: true}, true},
		"a listing awaits confirmation": {1, 2, Status{Last: lastListingAt(2), Unconfirmed: true}, true},
		"no listing is coming":          {1, 2, Status{Last: lastListingAt(2)}, false},
		"a listing lacks the session":   {1, 2, Status{Last: lastListingAt(6)}, true},
		"it has been listed since":      {1, 6, Status{Last: lastListingAt(6), InProgress: true}, false},
		"Prometheus has never had it":   {3, 3, Status{Last: lastListingAt(6)}, false},
	} {
		gap := Gap{before: scrape{at: at(2), data: at(2)}, status: tc.status}
		want(t, name, gap.HoldsBack(at(tc.raised), at(tc.lastListed)), tc.want)
	}
}

func TestAViewFromBeforeTheStateFileWasTakenUpEndsNoneOfItsAlerts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		theft := []model.Metric{{"finding": "a"}}
		r := newRig(t, numbered(3), stored)
		v := r.complete()
		v.NoteRaised(theft)
		synctest.Wait()

		var err error
		r.api.Token, err = slackapi.NewToken("xoxp-another", "")
		must(t, err)
		r.sim.SetToken("xoxp-another")
		r.restart()
		early := r.view()
		late := r.next(numbered(3))
		want(t, "zeros of the early view, and of the late one", fmt.Sprint(early.NoteRaised(nil), late.NoteRaised(nil)), `[] [{finding="a"}]`)
	})
}
