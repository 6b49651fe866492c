package inventory

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

func TestSlackIsCalledOnlyWhenAScrapeFindsTheSnapshotOld(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(3), pagesOf(1))
		simtest.Advance(time.Hour)
		want(t, "requests with no scrape", r.requests(), 0)

		want(t, "sessions", size(r.scrape()), 3)
		// The listing took two seconds, and the ttl runs from its end.
		simtest.Advance(5*time.Minute - time.Millisecond)
		r.scrape()
		want(t, "requests within the ttl", r.requests(), 3)
		simtest.Advance(time.Millisecond)
		r.scrape()
		want(t, "requests after the ttl", r.requests(), 6)
	})
}

func TestConcurrentScrapesCostOneListing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(3), pagesOf(1))
		var scrapes sync.WaitGroup
		for range 100 {
			scrapes.Go(func() { want(t, "sessions", size(r.scrape()), 3) })
		}
		scrapes.Wait()
		want(t, "requests", r.requests(), 3)
	})
}

func TestALongListingOutlivesItsScrapeAndIsNeverShownInPart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(50), pagesOf(1))
		start := time.Now()
		impatient, cancel := context.WithTimeout(t.Context(), 2*time.Second)
		defer cancel()
		r.Scrape(impatient)
		want(t, "wait of a scrape with a deadline", time.Since(start), 2*time.Second)
		r.scrape()
		want(t, "listing's age after the next scrape", time.Since(start), 5*time.Second)
		v := r.scrape()
		want(t, "listing's age after a late scrape", time.Since(start), 5*time.Second)
		want(t, "sessions, in progress, up", fmt.Sprint(size(v), v.Status.InProgress, v.Status.Up()), "-1 true true")

		simtest.Advance(3 * time.Minute)
		want(t, "sessions", size(r.scrape()), 50)
		want(t, "requests", r.requests(), 50)
		want(t, "progress lines", strings.Count(r.log(), "Listing in progress"), 2)
		want(t, "result lines", strings.Count(r.log(), `msg="Listing complete" sessions=50`), 1)
	})
}

func TestFailureKeepsTheLastSnapshotUntilMaxAge(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(3), pagesOf(2))
		listed := r.scrape().Snapshot.At
		r.sim.SetFaults(func(req slacksim.Request) slacksim.Fault {
			if req.Form.Has("cursor") {
				return slacksim.SlackError("not_an_admin")
			}
			return nil
		})
		v := r.next(numbered(9))
		want(t, "sessions, up, failures", fmt.Sprint(size(v), v.Status.Up(), v.Status.Failures), "3 false 1")

		simtest.Advance(time.Minute - time.Millisecond)
		r.scrape()
		want(t, "requests while cooling off", r.requests(), 4)

		simtest.Advance(time.Until(listed.Add(6 * time.Hour)))
		want(t, "sessions at max-age", size(r.view()), 3)
		v = r.scrape()
		want(t, "sessions past max-age", size(v), -1)
		want(t, "last success", v.Status.Last.At, listed)

		r.sim.SetFaults(nil)
		simtest.Advance(time.Minute)
		v = r.scrape()
		want(t, "sessions, up after recovery", fmt.Sprint(size(v), v.Status.Up()), "9 true")
	})
}

func TestAFailedRequestIsDownOnlyBeforeTheFirstListingEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(1))
		wait := slacksim.RateLimited("60")
		r.sim.SetFaults(slacksim.Script(wait, nil, wait))
		want(t, "up while the first listing retries", r.scrape().Status.Up(), false)
		want(t, "up after it", r.complete().Status.Up(), true)
		simtest.Advance(5 * time.Minute)
		v := r.scrape()
		want(t, "up, failing while the second retries", fmt.Sprint(v.Status.Up(), v.Status.RequestErr != nil), "true true")
	})
}

func TestCloseEndsAListingWithoutCallingItFailed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(1))
		r.sim.SetFaults(slacksim.Script(slacksim.Hang))
		r.scrape()
		start := time.Now()
		r.close()
		v := r.scrape()
		want(t, "time, requests, failures", fmt.Sprint(time.Since(start), r.requests(), v.Status.Failures), "0s 1 0")
		want(t, "log", r.log(), "")
	})
}

func TestPagesOfRepeatsEndTheListing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(0))
		r.sim.SetFaults(func(req slacksim.Request) slacksim.Fault {
			return slacksim.Reply(200, fmt.Sprintf(`{"ok":true,"active_sessions":[{"session_id":1}],"response_metadata":{"next_cursor":"%d"}}`, req.N))
		})
		v := r.complete()
		want(t, "sessions, requests", fmt.Sprint(size(v), r.requests()), "-1 101")
	})
}

func TestTheDirectoryNeverDelaysOrFailsTheSessions(t *testing.T) {
	for _, fault := range []slacksim.Fault{slacksim.Hang, slacksim.SlackError("missing_scope")} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, numbered(3), withWorkspaces)
			r.sim.SetFaults(slacksim.Always(slackapi.MethodUsers, fault))
			start := time.Now()
			v := r.scrape()
			want(t, "time, sessions, workspaces", fmt.Sprint(time.Since(start), size(v), v.Directory), "0s 3 <nil>")
			v = r.complete()
			want(t, "up, directory up", fmt.Sprint(v.Status.Up(), v.DirectoryStatus.Up()), "true false")
		})
	}
}

func TestTheDirectoryHasALongerCache(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		data := slacksim.NewOrg(1, 30).Data()
		r := newRig(t, data, withWorkspaces)
		r.complete()
		r.next(data)
		want(t, "directory requests", len(r.sim.Requests(slackapi.MethodUsers)), 1)

		r.sim.SetFaults(slacksim.Always(slackapi.MethodTeams, slacksim.SlackError("missing_scope")))
		simtest.Advance(time.Hour)
		d := r.complete().Directory
		want(t, "members, names kept, names current", fmt.Sprint(d.Len(), len(d.Names), d.NamesCurrent), "30 4 false")

		r.sim.SetFaults(slacksim.Always(slackapi.MethodUsers, slacksim.SlackError("no_permission")))
		simtest.Advance(24 * time.Hour)
		want(t, "served a day on", r.complete().Directory != nil, true)
		simtest.Advance(2 * time.Hour)
		want(t, "served past its grace", r.complete().Directory != nil, false)
	})
}

func TestADirectoryWithNoPeopleIsAFailureAndTheOneBeforeHolds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		data := slacksim.NewOrg(1, 30).Data()
		bots := make([]slackapi.User, 15_000)
		for i := range bots {
			bots[i] = slackapi.User{ID: fmt.Sprint("B", i), Bot: true}
		}
		data.Users = append(bots, data.Users...)
		r := newRig(t, data, withWorkspaces)
		want(t, "members", r.complete().Directory.Len(), 30)
		for _, users := range [][]slackapi.User{nil, bots[:3]} {
			simtest.Advance(time.Hour)
			data.Users = users
			v := r.next(data)
			want(t, "members, directory up", fmt.Sprint(v.Directory.Len(), v.DirectoryStatus.Up()), "30 false")
		}
	})
}

func TestADirectoryThatStartsOverHasOnlyItsSecondPass(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		data := numbered(1)
		for i := range 150 {
			data.Users = append(data.Users, slackapi.User{ID: fmt.Sprint("U", i)})
		}
		r := newRig(t, data, withWorkspaces)
		expired := false
		r.sim.SetFaults(func(req slacksim.Request) slacksim.Fault {
			if req.Method != slackapi.MethodUsers || !req.Form.Has("cursor") || expired {
				return nil
			}
			expired = true
			r.sim.SetData(slacksim.Data{Sessions: data.Sessions, Users: data.Users[10:]})
			return slacksim.SlackError("invalid_cursor")
		})
		want(t, "members", r.complete().Directory.Len(), 140)
	})
}

func TestASoundListingEndsARunOfFailuresAndIsCached(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(100))
		r.complete()
		r.sim.SetFaults(slacksim.Always(slackapi.MethodSessions, slacksim.SlackError("missing_scope")))
		want(t, "failed in a row", r.next(numbered(100)).Status.FailedInARow, 1)
		r.sim.SetFaults(nil)
		want(t, "unconfirmed", r.next(numbered(1)).Status.Unconfirmed, true)
		want(t, "failed in a row, afterwards", r.next(numbered(100)).Status.FailedInARow, 0)
		requests := r.requests()
		r.complete()
		want(t, "requests for another scrape", r.requests(), requests)
	})
}
