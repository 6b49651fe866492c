package e2e

import (
	"fmt"
	"net/http"
	"sync/atomic"
	"testing"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/slackapi"
)

func TestAMassSignOutWithSignInsEndsTheTheftAndReachesTheWebhook(t *testing.T) {
	t.Parallel()
	data, users := withSessions(slacksim.NewOrg(7, 300), 1, linuxChrome)
	users[0].Recent = thief
	slack := startSlack(t, data)
	size := len(data.Sessions)
	exporter := slack.exporter(t, "--cache.ttl=5s", "--slack.page-size=200")
	s := startStack(t, stackConfig{exporters: []string{exporter}, adjust: withoutWaits, signals: signals{
		"doubted twice": "changes(slack_listing_unconfirmed[1h]) == 4",
		"another size":  fmt.Sprint("slack_listing_sessions != ", size),
	}})
	s.await(1, "SlackSessionOSChanged", "firing")

	// One listing is empty, and one a little later is cut after its first page.
	none := slacksim.SlackError("no_active_sessions")
	var listings atomic.Int32
	slack.SetFaults(func(r slacksim.Request) slacksim.Fault {
		isLaterPage := r.Form.Has("cursor")
		if !isLaterPage {
			listings.Add(1)
		}
		if n := listings.Load(); n == 1 || n == 3 && isLaterPage {
			return none
		}
		return nil
	})
	s.awaitSignal("doubted twice")
	equal(t, false, s.signals["another size"])

	// Everybody is signed out, and ten more are back in each listing.
	var back []slackapi.Session
	slack.SetFaults(func(slacksim.Request) slacksim.Fault {
		return func(w http.ResponseWriter, r *http.Request) {
			for range 10 {
				back = append(back, data.Sessions[len(back)])
				back[len(back)-1].SessionID += 1_000_000
			}
			slacksim.New(slacksim.Data{Sessions: back}).ServeHTTP(w, r)
		}
	})
	s.await(1, "SlackSessionCountFell", "firing")
	s.await(1, "SlackSessionOSChanged", "resolved")
}
