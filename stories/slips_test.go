package stories

import (
	"encoding/json"
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/slackapi"
)

// This file tests one rule: after a slip, an answer never looks complete or right when it is not.

// notes returns those of the API's answer.
func (s *scene) notes(list, filters string) []string {
	s.t.Helper()
	var answer struct{ Notes []string }
	s.must(json.Unmarshal([]byte(s.get("/api/v1/"+list+"?"+filters)), &answer))
	return answer.Notes
}

func escaped(filter string) string {
	name, value, _ := strings.Cut(filter, "=")
	return name + "=" + url.QueryEscape(value)
}

var (
	quotedValue = regexp.MustCompile(`"[^"]*"`)
	statusBox   = regexp.MustCompile(`(?s)<p [^>]*role="status">(.*?)</p>`)
	showThem    = regexp.MustCompile(`<a href="([^"]*)">Show them`)
)

// followNote returns the address that a page's only note leads to.
func (s *scene) followNote(page string) string {
	s.t.Helper()
	boxes := statusBox.FindAllString(s.get(page), -1)
	if len(boxes) != 1 || !showThem.MatchString(boxes[0]) || strings.Contains(boxes[0], "--") {
		s.t.Fatalf("%s has the notes %q", page, boxes)
	}
	path, _, _ := strings.Cut(page, "?")
	return path + html.UnescapeString(showThem.FindStringSubmatch(boxes[0])[1])
}

func TestEachValueThatNamesNothingGetsANoteAndNoOtherDoes(t *testing.T) {
	play(t, func(s *scene) {
		s.writeDatabase("NL")
		users := s.signInMany(4, macApp, home)
		for i, name := range []string{"Doe, Jane", "Will", "Gone Away", "No Session"} {
			s.members[i].FullName, s.members[i].Email, s.members[i].Workspaces = name, fmt.Sprintf("u%d@example.com", i), []string{fmt.Sprint("T", i)}
		}
		s.teams = []slackapi.Team{{ID: "T0", Name: "Acme, Inc."}, {ID: "T1", Name: "Acme"}, {ID: "T9", Name: "Empty"}}
		s.signOut(users[3])
		s.list()
		use("Pear,1.5,7.7.7.7.7", away, users[2])
		s.list()
		id := s.incidents("reason=os_changed")[0].ID
		s.signOut(users[2])
		s.wait(0)
		for filter, named := range map[string]string{
			"os=ios,androld": `["androld"]`, "os=ios,android,OS X,pear,unknown": "[]",
			"workspace=Acme, Inc": `["Inc"]`, "workspace=Acme, Inc.,T2,Empty,unknown": "[]",
			"user=Will,Doe, Jnae,U77,u9@example.com,W5": `["Doe" "Jnae" "U77" "u9@example.com"]`, "user=no session,U3,u0@example.com": "[]",
			"client-version=4.52,4.25,7.7": `["4.25"]`, "team=E1,T0": `["T0"]`, "release=ios 26,ios 62": `["ios 62"]`,
			"network=Home,Hoem,hosting,AS1,10.0.0.0/8": `["Hoem"]`,
		} {
			for _, list := range []string{"sessions", "findings"} {
				notes := s.notes(list, escaped(filter))
				want(s, list+" "+filter, quotedValue.FindAllString(fmt.Sprint(notes), -1), named)
				s.says("/"+list+"?"+escaped(filter), notes...)
			}
		}
		notes := s.notes("findings", "id="+id+",x&detail=macos+to+pear,macos+to+pair")
		want(s, "incidents", quotedValue.FindAllString(fmt.Sprint(notes), -1), `["x" "macos to pair"]`)

		many := s.notes("sessions", "user="+strings.Repeat("U77,", 5000))
		want(s, "the notes on 5,000 values are few and short", fmt.Sprint(len(many), len(fmt.Sprint(many)) < 1000, strings.HasPrefix(many[3], "4997 more")), "4 true true")
	})
}

func TestANameIsFoundHoweverItsSpacesApostrophesAndAccentsAreTyped(t *testing.T) {
	play(t, func(s *scene) {
		names := []string{"Seán  O’Neil", "Zoe\u0308\u00a0Ng", "Zoë Ng", "Jo Anne", "Joanne", "Zoe Ng", "U 4"}
		s.signInMany(len(names), macApp, home)
		for i, name := range names {
			s.members[i].FullName = name
		}
		s.members[0].Workspaces, s.teams = []string{"T0"}, []slackapi.Team{{ID: "T0", Name: "L'Oréal, S.A."}}
		s.list()
		for filter, found := range map[string]string{
			"user=Seán O'Neil": "[U1]", "user=sea\u0301n   o`neil": "[U1]", "user=SeánO'Neil": "[U1]", "user=Zoë Ng": "[U2 U3]", "user=Zoe Ng": "[U6]",
			"user=Jo Anne": "[U4]", "user=joanne": "[U5]", "user=U4": "[U4]", "workspace=L’Ore\u0301al,S.A.": "[U1]",
		} {
			want(s, filter, fmt.Sprint(s.sessionsAt(escaped(filter)).users(), s.notes("sessions", escaped(filter))), found+" []")
		}
	})
}

func TestTheFormKeepsEveryValueWhenOneIsRefused(t *testing.T) {
	play(t, func(s *scene) {
		s.list()
		for refused, kept := range map[string]string{
			"release=ios+16.7": `value="ios 16.7"`, "severity=high": "selected>high<", "country=UK": `value="UK"`, "limit=x": "", "colour=red": "", "a=%zz": "",
		} {
			for _, page := range []string{"/sessions", "/findings"} {
				w := httptest.NewRecorder()
				s.handler.ServeHTTP(w, httptest.NewRequest(http.MethodGet, page+"?client=mobile&new=true&user=W1,W2&"+refused, nil))
				want(s, refused+": the status, and any rows", fmt.Sprint(w.Code, strings.Contains(w.Body.String(), "<table")), "400 false")
				for _, part := range []string{kept, "selected>mobile<", `name="new" value="true" checked`, `value="W1,W2"`} {
					want(s, page+" with "+refused+" has "+part, strings.Contains(w.Body.String(), part), "true")
				}
			}
		}
	})
}

func TestFridaysLinkSaysOnMondayWhoIsStillBehind(t *testing.T) {
	play(t, func(s *scene) {
		const link = "reason=outdated_os&new=true&policy=true&release=ios+16"
		s.setPolicy(minimums)
		s.list()
		phones := s.signInMany(3, iOS16, home)
		s.signIn(iOS15, home)
		s.list()
		want(s, "on Friday", s.notes("sessions", link), "[]")
		use(iPhoneApp, home, phones[1])
		s.paste("- {user: U3, release: ios 16}")
		s.wait(3 * day)
		s.says("/sessions?"+link, "No session is new, but 1 still match.")
		s.says("/api/v1/sessions?"+link, "No session is new, but 1 still match.")
		_, wider, _ := strings.Cut(s.followNote("/sessions?"+link), "?")
		want(s, "behind the link", s.sessionsAt(wider).users(), "[U1]")
		_, wider, _ = strings.Cut(s.followNote("/sessions?new=true"), "?")
		want(s, "behind that of all new findings", s.sessionsAt(wider).users(), "[U1 U4]")

		s.signIn(iOS16, home)
		s.list()
		s.says("/sessions?"+link, "1 more session(s) still match", "1 to 1 of 1")
	})
}

func TestAnExcusedSessionSaysThatItIsIgnoredUntilItsLineEnds(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy(minimums)
		s.signIn(iOS16, home)
		s.signIn(iPhoneApp, home)
		s.list()
		s.signIn(freeBSD, home)
		s.list()
		until := regexp.MustCompile(`put (until: "[-\d]+",) inside its braces, before note`).FindStringSubmatch(s.read("/sessions?user=U1"))
		if until == nil {
			t.Fatal("the page does not say where an until goes")
		}
		s.paste(strings.Replace(s.offered("/sessions?user=U1")[0], "note:", until[1]+" note:", 1) + "\n  - {user: U2, release: ios 16}\n  - {user: U3}")
		s.list()
		s.says("/sessions?user=U1", "outdated_os ignored ios 16 needs 17")
		s.says("/api/v1/sessions?user=U1", `"findings":[],"ignored":[{"reason":"outdated_os"`)
		s.says("/api/v1/sessions?user=U1&format=csv", "ignored outdated_os (16.7.15)")
		s.says("/sessions?user=U3", "rare_os ignored")
		want(s, "a patched phone with a line", strings.Contains(s.read("/sessions?user=U2"), "ignored"), "false")
		want(s, "who is below", s.sessionsAt("policy").users(), "[]")

		s.wait(33 * day)
		want(s, "after that day", fmt.Sprint(s.sessionsAt("policy").users(), strings.Contains(s.read("/sessions?user=U1"), "ignored")), "[U1] false")
	})
}

func TestAWholeNameWithOnlyAClosedIncidentGetsOneNoteWithALink(t *testing.T) {
	play(t, func(s *scene) {
		victim := s.signIn(macApp, home)
		s.members[0].FullName = "Jane Doe"
		s.list()
		use(winChrome, away, victim)
		s.list()
		s.signOut(victim)
		s.wait(0)
		s.says(s.followNote("/findings?user=Jane+Doe"), "1 to 1 of 1")
		want(s, "the API", s.notes("findings", "state=open&user=Jane+Doe"), "[No incident matches among the open ones, but 1 closed one(s) do. To see them, filter by state=ended,cleared.]")
	})
}

func TestThePagesShowThePolicysWarningsAndWhenItWasRead(t *testing.T) {
	play(t, func(s *scene) {
		victim := s.signIn(macApp, home)
		use(winChrome, away, victim)
		s.list()
		want(s, "a sound policy", strings.Contains(s.read("/findings"), "mistake"), "false")
		s.setPolicy("ignore:\n- {reason: os_changed, detail: mac*}\n- {os: ios 16}")
		s.list()
		read := time.Now().UTC().Format(time.DateTime)
		s.list()
		for _, page := range []string{"/findings", "/findings/" + s.onlyIncidentOf(victim).ID, "/sessions"} {
			s.says(page, "The policy is in use, but may contain a mistake. line 2: ", "line 3: ", "The policy in use was read 10 min ago, at "+read)
		}
	})
}

func TestAnIncidentsPageShowsEveryPlaceBeforeAnyAction(t *testing.T) {
	travelStory(t, func(s *scene, laptop *slackapi.Session) {
		s.list()
		for _, ip := range []string{away, office} {
			use(winApp, ip, laptop)
			s.list()
		}
		const brazil = "203.0.113.66 (BR, AS64500 Hosting)"
		s.says("/findings", "Also at "+brazil)
		page := "/findings/" + s.onlyIncidentOf(laptop).ID
		beforeActions, _, _ := strings.Cut(s.read(page), "If it is not theirs")
		want(s, "Brazil, and what that means", fmt.Sprint(strings.Contains(beforeActions, brazil), strings.Contains(beforeActions, "mark of a stolen cookie")), "true true")

		lines := strings.Split(s.ignoreLines(page), "\n")
		want(s, "the lines' places", regexp.MustCompile(`# .*`).FindAllString(strings.Join(lines, "\n"), -1), `[# for "`+brazil+`" # for "198.51.100.1 (NL, AS64497 Office)"]`)
		s.paste(lines[1])
		s.list()
		want(s, "with the office's line", s.onlyIncidentOf(laptop).Evidence.To.IP+" "+fmt.Sprint(s.stillFiring()), away+" [critical os_changed]")

		s.paste(lines[0])
		s.list()
		s.says(page, "cleared", "end the session")
		s.signOut(laptop)
		s.wait(0)
		want(s, "a command for a session that is gone", strings.Contains(s.read(page), "curl"), "false")
	})
}

func TestALineForAMachineSaysThatItIsForAnyPlace(t *testing.T) {
	travelStory(t, func(s *scene, _ *slackapi.Session) {
		s.list()
		machine := s.signIn(freeBSD, home)
		s.list()
		s.visit([]string{away}, machine)
		want(s, "the line", s.ignoreLines("/findings/"+s.onlyIncidentOf(machine).ID), `  - {user: U2, reason: rare_os, os: freebsd, note: "why it is harmless"} # for any place`)
	})
}
