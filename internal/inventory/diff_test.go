package inventory

import (
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/slacksim"
	"slack_session_exporter/internal/slacksim/simtest"
	"slack_session_exporter/slackapi"
)

func on(id uint64, os, client string) slackapi.Session {
	return slackapi.Session{UserID: fmt.Sprint("U", id), TeamID: "E1", SessionID: id, Created: slackapi.Device{OS: os, ClientVersion: client}}
}

func movedTo(s slackapi.Session, os, client string) slackapi.Session {
	s.Recent = slackapi.Device{OS: os, ClientVersion: client}
	return s
}

// fleet is thirty Macs on one client version, and the given sessions.
func fleet(client string, more ...slackapi.Session) slacksim.Data {
	for id := range uint64(30) {
		more = append(more, on(100+id, "OS X", client))
	}
	return sessions(more...)
}

func TestOnlyNewOrChangedSessionsGiveNewFindings(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		standing, idle, stolen := on(1, "FreeBSD", "140.0"), on(2, "OS X", "4.45.0"), on(3, "OS X", "143.0.0.0")
		r := newRig(t, fleet("4.50.0", standing, idle, stolen))
		v := r.complete()
		want(t, "unusual, new in the baseline", fmt.Sprint(v.Snapshot.Totals.Unusual, news(v)), "1")

		standing, stolen = movedTo(standing, "freebsd", "141.0"), movedTo(stolen, "Haiku", "143.0.0.0")
		idle.Recent.IP = "192.0.2.1"
		later := fleet("4.52.0", standing, idle, stolen, on(4, "OS X", "4.20.0"))
		v = r.next(later)
		const three = "3:rare_os 3:os_changed 4:outdated_client"
		want(t, "unusual", v.Snapshot.Totals.Unusual, 4)
		want(t, "new", news(v), three)

		simtest.Advance(23 * time.Hour)
		v = r.next(later)
		want(t, "new within a day", news(v), three)
		want(t, "found", fmt.Sprint(v.Activity[0].Found), "map[os_changed:1 outdated_client:1 rare_os:1]")
		simtest.Advance(time.Hour)
		want(t, "new after a day", news(r.next(later)), "")
	})
}

func TestARespellingMakesNothingNew(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		idle := on(1, "OS X", "4.45.0")
		r := newRig(t, fleet("4.50.0", idle))
		r.complete()
		idle.Created.OS = "macOS"
		v := r.next(fleet("4.52.0", idle))
		want(t, "unusual, new", fmt.Sprint(v.Snapshot.Totals.Unusual, news(v)), "1")
	})
}

func TestANewPolicyAppliesAtOnceAndKeepsAges(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, fleet("4.50.0"))
		r.complete()
		r.next(fleet("4.50.0", on(1, "Haiku", "")))
		r.SetPolicy(mustPolicy(t, "allowed_os: [windows]"))
		v := r.scrape()
		want(t, "unusual, requests", fmt.Sprint(v.Snapshot.Totals.Unusual, r.requests()), "31 2")
		want(t, "new", news(v), "1:rare_os")
		want(t, "new after a listing", news(r.next(fleet("4.50.0", on(1, "Haiku", ""), on(2, "OS X", "")))), "1:rare_os 2:disallowed_os")
	})
}

func TestOpenedAndClosedAreCountedByTeam(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := func(team, user string, id uint64) slackapi.Session {
			return slackapi.Session{TeamID: team, UserID: user, SessionID: id}
		}
		activity := func(v View) (all []string) {
			for _, a := range v.Activity {
				all = append(all, fmt.Sprintf("%s +%d -%d", a.Team, a.Opened, a.Closed))
			}
			slices.Sort(all)
			return all
		}
		r := newRig(t, sessions(s("T1", "U1", 1), s("T1", "U1", 2), s("T2", "U2", 1), s("T1", "U9", 1)))
		first := r.complete()
		v := r.next(sessions(s("T3", "U0", 1), s("T1", "U1", 3), s("T1", "U1", 2), s("T1", "U2", 1)))
		want(t, "after changes", fmt.Sprint(activity(v)), "[T1 +2 -2 T2 +0 -1 T3 +1 -0]")
		want(t, "in the earlier view", fmt.Sprint(activity(first)), "[T1 +0 -0 T2 +0 -0]")
		want(t, "after all have ended", fmt.Sprint(activity(r.next(sessions()))), "[T1 +2 -5 T2 +0 -1 T3 +1 -1]")
	})
}

func TestEachPlantedOddityIsFoundByTheNextListing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		org := slacksim.NewOrg(3, 200)
		r := newRig(t, org.Data())
		r.complete()
		for i, odd := range slacksim.Oddities {
			planted := org.Plant(odd, i)
			want(t, "new", news(r.next(org.Data())), fmt.Sprintf("%d:%s", planted.SessionID, detect.Reason(odd)))
			org.End(planted)
		}
	})
}
