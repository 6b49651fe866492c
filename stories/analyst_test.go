package stories

import (
	"fmt"
	"html"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/testkit/simtest"
)

// This file tests that an analyst can act on the events alone.

var (
	pagesSentence = regexp.MustCompile(`<p id="story".*?>(.*)</p>`)
	markup        = regexp.MustCompile(`<.*?>`)
)

func TestAnEventHasItsAlertsSummaryAndItsPagesSentence(t *testing.T) {
	rules, err := os.ReadFile("../alerts/slack_session_exporter.rules.yml")
	if err != nil {
		t.Fatal(err)
	}
	for _, th := range thefts {
		play(t, func(s *scene) {
			s.turnEventsOn()
			s.writeDatabase("NL")
			s.setPolicy(forbidTor)
			victim := s.signIn(macApp, home)
			s.members[0].FullName = "Zoë <O'Neil>"
			if th.owner != "" {
				victim.Created = device(th.signedIn, home)
				use(th.owner, home, victim)
			}
			s.list()
			owners := victim.Recent
			use(th.thiefOn, th.thiefAt, victim)
			s.list()
			victim.Recent = owners
			s.list()
			events := s.events()
			want(s, th.name+" has events", len(events) > 0, "true")
			for _, e := range events {
				sentence := pagesSentence.FindStringSubmatch(s.get("/findings/" + e.Finding.UID))[1]
				want(s, "the message", e.Message, html.UnescapeString(markup.ReplaceAllString(sentence, "")))
				reason, _ := detect.ParseReason(s.incidents("id=" + e.Finding.UID)[0].Reason)
				summary := regexp.MustCompile(`(?s)alert: ` + reason.Spec().Alert + `\n.*?summary: ([^\n]+)`).FindSubmatch(rules)[1]
				want(s, "the title", e.Finding.Title, string(summary))
				want(s, "the time of the change, no status detail", fmt.Sprint(e.Finding.Modified, e.StatusDetail), fmt.Sprint(e.Time))
			}
		})
	}
}

func TestACloseSaysWhy(t *testing.T) {
	const forbidding = "allowed_os: [macos, ios]\n"
	for policy, cause := range map[string]string{
		forbidding: "gone from Slack's list. That does not mean that anyone responded", "{}": "no longer forbids it",
		forbidding + "ignore: [{user: U1}]": "An ignore rule",
	} {
		play(t, func(s *scene) {
			s.turnEventsOn()
			s.crowd = nil
			s.setPolicy(forbidding)
			session := s.signIn(winApp, home)
			s.list()
			s.setPolicy(policy)
			s.list()
			s.signOut(session)
			s.wait(0)
			if events := s.events(); len(events) != 2 || !strings.Contains(events[1].StatusDetail, cause) {
				t.Errorf("under %q: %#v", policy, events)
			}
		})
	}
}

func (s *scene) ipsOfEvents() (ips []string) {
	for _, e := range s.events() {
		ips = append(ips, fmt.Sprint(e.Activity, ":", e.Evidences[0].Endpoint.IP))
	}
	return ips
}

func TestEachNetworkOfAThiefIsInAnEventAndRaisesNoFurtherAlert(t *testing.T) {
	for thiefOn, severity := range map[string]string{winChrome: "critical", macFirefox: "warning", oldMacApp: "warning"} {
		for how, list := range map[string]func(*scene){
			"whole": (*scene).list, "failed": (*scene).listAndFail, "restarted": func(s *scene) { s.stop(); s.list() },
		} {
			play(t, func(s *scene) {
				s.turnEventsOn()
				victim := s.signIn(macApp, home)
				s.list()
				for _, ip := range []string{away, "203.0.113.67", cafe, germany, cafe} {
					use(thiefOn, ip, victim)
					list(s)
				}
				what := thiefOn + ", " + how
				want(s, what, s.ipsOfEvents(), fmt.Sprintf("[1:%s 2:%s 2:%s]", away, cafe, germany))
				want(s, what+": pages", s.pages(), "["+severity+" "+s.onlyIncidentOf(victim).Reason+"]")
			})
		}
	}
}

func TestTheEventOfAMoveIsAboutTheDeviceThatMoved(t *testing.T) {
	play(t, func(s *scene) {
		s.turnEventsOn()
		victim := s.signIn(macChrome, home)
		s.list()
		// The first thief is the worse, and so stays the evidence of the page.
		s.turn("OS X,,python-requests/2.32", away, victim)
		for _, ip := range []string{cafe, germany} {
			use("OS X,10.15.7,7.1.2.3.4.5", ip, victim)
			s.list()
		}
		want(s, "the page's evidence", s.onlyIncidentOf(victim).Evidence.To.IP, away)
		want(s, "events", s.ipsOfEvents(), fmt.Sprintf("[1:%s 2:%s 2:%s]", away, cafe, germany))
	})
}

func TestAThiefWhoNeverStopsMovingGivesTwentyEventsAndAnOwnerNone(t *testing.T) {
	play(t, func(s *scene) {
		s.turnEventsOn()
		victim := s.signIn(macApp, home)
		s.list()
		laptop := s.signIn(freeBSD, home)
		for i := range 40 {
			use(winChrome, fmt.Sprintf("198.18.%d.1", i), victim)
			s.visit([]string{fmt.Sprintf("198.19.%d.1", i)}, laptop)
		}
		want(s, "the thief's, and the laptop's one", len(s.events()), "21")
		s.signOut(victim)
		s.wait(0)
		want(s, "the last", s.events()[21:], "[close status 4 severity 5 alert false 198.18.39.1]")
	})
}

func TestIncidentsThatClosedBeforeAnUpgradeHaveTheirEventsOnce(t *testing.T) {
	for _, release := range []string{"0.2.0", "0.3.0"} {
		stored, err := os.ReadFile("testdata/" + release + ".state")
		if err != nil {
			t.Fatal(err)
		}
		play(t, func(s *scene) {
			s.turnEventsOn()
			s.eventfulDays(func() { simtest.Advance(10*time.Minute + time.Second) })
			s.must(os.Mkdir(s.dir+"/state", 0o700))
			s.write("state/sessions.state", string(stored))
			s.list()
			s.stop()
			s.list()
			statuses := map[string][]int{}
			for _, e := range s.events() {
				statuses[e.Finding.UID] = append(statuses[e.Finding.UID], e.Status)
			}
			seen := map[string]bool{}
			for _, i := range s.incidents("") {
				seen[i.State] = true
				want(s, release+": an incident that is "+i.State, statuses[i.ID], map[string]string{"open": "[1]", "cleared": "[1 3]", "ended": "[1 4]"}[i.State])
			}
			want(s, release+": states", len(seen), "3")
		})
	}
}

func TestAnIgnoredAddressDoesNotHideAThiefsMoveIntoItsNetwork(t *testing.T) {
	const ignored, neighbour = "198.51.100.200", "198.51.100.201"
	play(t, func(s *scene) {
		s.turnEventsOn()
		s.setPolicy("ignore: [{user: U1, network: " + ignored + "}]")
		victim := s.signIn(macApp, home)
		s.list()
		// Leaving an ignored address gives an event anyway, so the thief goes back first.
		for _, ip := range []string{away, ignored, away, neighbour} {
			use(macFirefox, ip, victim)
			s.list()
		}
		want(s, "events", s.ipsOfEvents(), fmt.Sprintf("[1:%s 2:%s]", away, neighbour))
	})
}
