package inventory

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/testkit/geotest"
	"slack_session_exporter/internal/testkit/simtest"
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
		want(t, "unusual, new in the baseline", fmt.Sprint(unusual(v), news(v)), "1")

		standing, stolen = movedTo(standing, "freebsd", "141.0"), movedTo(stolen, "Haiku", "143.0.0.0")
		idle.Recent.IP = "192.0.2.1"
		later := fleet("4.52.0", standing, idle, stolen, on(4, "OS X", "4.20.0"))
		v = r.next(later)
		const three = "3:rare_os 3:os_changed 4:outdated_client"
		want(t, "unusual", unusual(v), 4)
		want(t, "new", news(v), three)

		simtest.Advance(23 * time.Hour)
		v = r.next(later)
		want(t, "new within a day", news(v), three)
		want(t, "found", v.Activity[0].Found, [detect.ReasonCount]int{detect.RareOS: 1, detect.OutdatedClient: 1, detect.OSChanged: 1})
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
		want(t, "unusual, new", fmt.Sprint(unusual(v), news(v)), "1")
	})
}

func TestANewPolicyAppliesAtOnceAndKeepsAges(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, fleet("4.50.0"), withPolicy("{}"))
		r.complete()
		r.next(fleet("4.50.0", on(1, "Haiku", "")))
		r.writePolicy("allowed_os: [windows]")
		r.Reload()
		v := r.scrape()
		want(t, "unusual, requests", fmt.Sprint(unusual(v), r.requests()), "31 2")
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
				all = append(all, fmt.Sprintf("%s +%d -%d", a.Team, a.Appeared, a.WentMissing))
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
			want(t, "new", news(r.next(org.Data())), fmt.Sprintf("%d:%s", planted.SessionID, odd))
			org.End(planted)
			r.next(org.Data())
		}
	})
}

func TestTeamsBeyondTheLimitShareOneEntry(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(1), func(r *rig) { r.conf.MaxTeams = 2 })
		r.complete()
		data := numbered(9)
		for i := 1; i < 9; i++ {
			data.Sessions[i].TeamID = fmt.Sprint("T", i)
		}
		a := r.next(data).Activity
		want(t, "entries, and the last", fmt.Sprint(len(a), " ", a[2].Team, " ", a[2].Appeared), "3 other 7")
	})
}

func TestSignInsThatPiledUpInAnOutageAreSpreadOverIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(100))
		lastHour := func(v View) int { return int(v.SignInsLastHour() + 0.5) }
		r.complete()
		r.next(numbered(110))
		want(t, "after two listings", lastHour(r.next(numbered(140))), 40)
		r.next(numbered(120))
		want(t, "after 20 were only missed", lastHour(r.next(numbered(140))), 40)
		simtest.Advance(24*time.Hour - r.conf.TTL)
		want(t, "in the outage", lastHour(r.view()), 0)
		want(t, "after it", lastHour(r.next(numbered(380))), 10)
	})
}

func TestChangedFilesAreTakenUpBeforeAListingEvenIfThatFails(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "places.mmdb")
		place := func(country string) {
			must(t, geotest.Write(path, map[string]geotest.Record{"192.0.2.0/24": geotest.Place(country, 0, "")}))
		}
		place("NL")
		data := numbered(1)
		data.Sessions[0].Created.IP = "192.0.2.1"
		r := newRig(t, data, withPolicy("allowed_countries: [NL]"), func(r *rig) { r.databases = []string{path} })
		step := func() string {
			v := r.next(data)
			return fmt.Sprint(unusual(v), v.Files.PolicyErr != nil, v.Files.DatabasesErr != nil)
		}
		want(t, "at first", step(), "0 false false")
		r.sim.SetToken("another")
		place("SE")
		want(t, "with a new database", step(), "1 false false")
		must(t, os.Truncate(path, 100))
		r.writePolicy("")
		want(t, "with both files broken", step()+", "+step(), "1 true true, 1 true true")
		want(t, "complaints", strings.Count(r.log(), "the previous one stays in use"), 2)
		place("SE")
		r.writePolicy("{}")
		want(t, "with both mended", step(), "0 false false")
	})
}

func TestAnIgnoreRuleEndsOnTimeForHygieneAndWithTheNextListingForAnIncident(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		data := sessions(movedTo(on(1, "OS X", ""), "Windows", ""), on(2, "OS X", "4.20.1"))
		r := newRig(t, data, withPolicy("minimum_client_version: {desktop: 4.30}\nignore: [{team: E1, until: 2000-01-01T01:00:00Z}]"))
		want(t, "unusual", unusual(r.complete()), 0)
		simtest.Advance(time.Hour)
		synctest.Wait()
		want(t, "unusual an hour on, requests", fmt.Sprint(unusual(r.view()), r.requests()), "1 1")
		want(t, "unusual when Slack still shows both", unusual(r.next(data)), 2)
	})
}

func TestAnIncidentIsLoggedOnceWhenItOpensAndOnceWhenItEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		stolen := movedTo(on(77, "OS X", ""), "Windows", "")
		stolen.Recent.IP = "192.0.2.1"
		r := newRig(t, numbered(1))
		r.complete()
		f := r.next(sessions(stolen)).History.Finding(0)
		for _, data := range []slacksim.Data{sessions(stolen), numbered(1), sessions(stolen), numbered(1), numbered(1), numbered(1)} {
			r.next(data)
		}
		lines := slices.DeleteFunc(strings.Split(r.log(), "\n"), func(line string) bool { return !strings.Contains(line, "Incident") })
		rest := " finding=" + f.ID() + " reason=os_changed severity=critical"
		want(t, "lines", strings.Join(lines, "\n"), `level=info msg="Incident opened"`+rest+"\n"+`level=info msg="Incident ended"`+rest)
	})
}

func TestAReloadIsLoggedWhenItIsAskedForOrChangesSomething(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(1), withPolicy("{}"))
		loaded := r.complete().Files.PolicyLoaded
		check := func(what, logged string) {
			t.Helper()
			now := r.view().Files.PolicyLoaded
			want(t, what+": reloaded, refused, loaded anew", fmt.Sprint(strings.Count(r.log(), "Policy reloaded"), strings.Count(r.log(), "Cannot reload"), now.After(loaded)), logged)
			loaded = now
		}
		list := func(policy string) {
			r.writePolicy(policy)
			r.next(numbered(1))
		}
		list("{}")
		check("unchanged", "0 0 false")
		r.Reload()
		check("asked", "1 0 true")
		list("allowed_os: [macos]")
		check("changed", "2 0 true")
		list("x: 1")
		list("x: 1")
		check("faulty twice", "2 1 false")
		list("y: 1")
		r.Reload()
		check("another fault, and asked", "2 3 false")
		list("allowed_os: [macos]")
		check("as it was", "3 3 false")
	})
}
