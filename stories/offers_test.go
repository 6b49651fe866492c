package stories

import (
	"fmt"
	"html"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"slack_session_exporter/slackapi"
)

// This file tests one rule: what a page offers covers what it shows, and no more.

var (
	tags   = regexp.MustCompile(`(?s)<style>.*?</style>|<[^>]*>`)
	toCopy = regexp.MustCompile(`(?s)<textarea[^>]*>(  - .*?)</textarea>`)
)

// read returns the text of a page, on one line.
func (s *scene) read(page string) string {
	s.t.Helper()
	return strings.Join(strings.Fields(html.UnescapeString(tags.ReplaceAllString(s.get(page), ""))), " ")
}

func (s *scene) says(page string, texts ...string) {
	s.t.Helper()
	for _, text := range texts {
		if got := s.read(page); !strings.Contains(got, text) {
			s.t.Errorf("%s does not say %q: %s", page, text, got)
		}
	}
}

// offered returns all the ignore lines of a page.
func (s *scene) offered(page string) (lines []string) {
	s.t.Helper()
	for _, box := range toCopy.FindAllStringSubmatch(s.get(page), -1) {
		lines = append(lines, html.UnescapeString(box[1]))
	}
	return lines
}

func (s *scene) openIDs(filters string) map[string]bool {
	ids := map[string]bool{}
	for _, i := range s.incidents("state=open&" + filters) {
		ids[i.ID] = true
	}
	return ids
}

func TestNoListOffersALineThatClearsAnIncidentThatItDoesNotShow(t *testing.T) {
	const changed, journey = "detail=desktop+-%3E+chromium", "reason=impossible_travel&detail=NL+to+"
	for filters, hasLines := range map[string]bool{
		changed: true, changed + "&reason=client_changed": true, "detail=macos+to+windows&severity=critical": false, "detail=macos+to+windows": true,
		changed + "&user=U1": false, changed + "&network=" + away: false, changed + "&severity=warning": false, changed + "&role=member": false,
		changed + "&os=macos": false, changed + "&new=true": false, journey + "DE": true, journey + "BR": true,
	} {
		play(t, func(s *scene) {
			s.writeDatabase("NL")
			users, travellers, browsers := s.signInMany(3, macApp, home), s.signInMany(2, macApp, home), s.signInMany(2, macChrome, home)
			travellers[1].Created.IP = "198.18.1.1"
			fromHome := s.signIn(macApp, home)
			s.setAdmin(users[2], true)
			s.list()
			use(macChrome, away, users[0], users[2])
			use(macChrome, cafe, users[1])
			use(winChrome, home, browsers[0])
			use(winChrome, away, browsers[1])
			use(macApp, away, travellers...)
			use(macApp, "198.18.8.1", fromHome)
			s.list()
			for _, session := range append(travellers, fromHome) {
				session.Recent = session.Created
			}
			s.list()

			before, shown, lines := s.openIDs(""), s.openIDs(filters), s.offered("/findings?"+filters)
			want(s, filters+": rows, lines", fmt.Sprint(len(before), len(shown) > 0, lines != nil), fmt.Sprint(8, true, hasLines))
			if lines == nil {
				return
			}
			s.says("/findings?"+filters, fmt.Sprint("the line covers ", len(shown), "."))
			s.paste(strings.Join(lines, "\n"))
			s.list()
			after := s.openIDs("")
			for id := range before {
				want(s, filters+": cleared", !after[id], fmt.Sprint(shown[id]))
			}
		})
	}
}

func TestAWaveThatSharesItsDetailWithATheftLeadsToBoth(t *testing.T) {
	play(t, func(s *scene) {
		users := s.signInMany(2, macChrome, home)
		s.list()
		use(winChrome, home, users[0])
		use(winChrome, away, users[1])
		s.list()
		page := "/findings?reason=os_changed&severity=warning&detail=macos+to+windows"
		s.says(page, "would also cover open incidents that this list leaves out")
		want(s, "its link", strings.Contains(s.get(page), `href="?detail=macos&#43;to&#43;windows&amp;reason=os_changed"`), "true")
	})
}

func TestASessionsLineExcusesThatUserOnThatReleaseAlone(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy("minimum_os_version: {ios: '17', pear: '2'}")
		phone := s.signIn(iOS16, home)
		s.signInAs(phone, iOS15, home)
		s.signIn(iOS16, home)
		s.signIn("Pear,1.5,26.11.10", home)
		s.list()
		lines := s.offered("/sessions?user=U1&release=ios+16")
		want(s, "the line", lines, `[  - {user: U1, release: ios 16, note: "why it is harmless"}]`)
		s.paste(lines[0] + "\n" + s.offered("/sessions?os=pear")[0])
		use(patchedIOS16, home, phone)
		s.list()
		want(s, "who is still below", s.sessionsAt("policy").Sessions, "[{U1 [{outdated_os ios 15 17}]} {U3 [{outdated_os ios 16 17}]}]")
	})
}

func TestAnIncidentsPageTellsOfItsSessionsOthersAndOfWhatItsLineCovers(t *testing.T) {
	play(t, func(s *scene) {
		victim := s.signIn(macApp, home)
		s.list()
		use("OpenBSD,,156.0", away, victim)
		s.signInAs(victim, "OpenBSD,,156.0", home)
		s.list()
		theft, rare := s.incidents("reason=os_changed")[0].ID, s.incidents("reason=rare_os&network=" + away)[0].ID
		own := s.incidents("reason=rare_os&id=" + strings.Join(s.idsBut(rare), ","))[0].ID
		s.says("/findings/"+rare, "This session has other open incidents. os_changed critical macos -> openbsd Evidence",
			"This also covers 1 more open incident(s) of this user: "+own+".", "First seenjust now")
		want(s, "the link", strings.Contains(s.get("/findings/"+rare), `href="./../findings/`+theft+`">os_changed`), "true")
		want(s, "on the other session's page", strings.Contains(s.read("/findings/"+own), "This session has other"), "false")
	})
}

func (s *scene) idsBut(id string) (ids []string) {
	for other := range s.openIDs("") {
		if other != id {
			ids = append(ids, other)
		}
	}
	return ids
}

func TestEveryPageSaysWhyAnEditHasNoEffect(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy("ignore:\n- {user: U99}\n- {user: U98}\n")
		victim := s.signIn(macApp, home)
		s.list()
		use(winChrome, away, victim)
		s.list()
		id := s.onlyIncidentOf(victim).ID
		s.says("/findings/"+id, "takes effect with the next listing, or at once on SIGHUP")
		s.ignore(id)
		s.sessions.Inventory().Reload()
		for _, page := range []string{"/findings", "/findings/" + id, "/sessions", "/api/v1/findings"} {
			s.says(page, "The policy file was refused", "line 4: ", "indent")
		}
		s.setPolicy(strings.Replace(s.policy, "  - ", "- ", 1))
		s.sessions.Inventory().Reload()
		want(s, "when it is mended", fmt.Sprint(strings.Contains(s.read("/findings"), "refused"), s.onlyIncidentOf(victim).State), "falsecleared")
	})
}

func TestWhatAPagePrintsCanBeTypedBack(t *testing.T) {
	play(t, func(s *scene) {
		users := s.signInMany(4, macChrome, home)
		for i, name := range []string{"Doe, Jane", "Jane", "Will", "Zoë Ng"} {
			s.members[i].FullName, s.members[i].Workspaces = name, []string{fmt.Sprint("T", i)}
		}
		s.teams = []slackapi.Team{{ID: "T0", Name: "Acme, Inc."}, {ID: "T1", Name: "Acme"}, {ID: "T2", Name: "Sales"}}
		s.list()
		users[0].Recent = slackapi.Device{ClientVersion: "mytool/1.0 (a, b)", IP: away}
		use(script, away, users[1])
		s.list()
		for filter, found := range map[string]string{
			"user=Doe, Jane": "[U1]", "user=jane": "[U2]", "user=Will": "[U3]", "user=ZOË NG,doe, jane, U3": "[U1 U3 U4]",
			"workspace=Acme, Inc.": "[U1]", "workspace=Acme, Sales": "[U2 U3]", "workspace=Sales,acme, inc.,": "[U1 U3]",
			"client-version=mytool/1.0 (a, b)": "[U1]",
		} {
			name, value, _ := strings.Cut(filter, "=")
			want(s, filter, s.sessionsAt(name+"="+url.QueryEscape(value)).users(), found)
		}
		want(s, "a detail", len(s.incidents("detail="+url.QueryEscape("mytool/1.0 (a, b)"))), "1")
		want(s, "two", len(s.incidents("detail="+url.QueryEscape("mytool/1.0 (a, b),python-requests/2.32.3"))), "2")
		want(s, "the form keeps it", strings.Contains(s.get("/sessions?workspace=Acme,+Inc."), `value="Acme, Inc."`), "true")
		s.says("/sessions?user=Zo", "takes a whole value")
		s.says("/findings?detail=mytool*", "no wildcard")

		id := s.onlyIncidentOf(users[0]).ID
		s.signOut(users[:2]...)
		s.wait(0)
		s.says("/findings?state=open&id="+id, "1 to 1 of 1")
		s.says("/findings?reason=unrecognized_client", "2 closed one(s) do")
	})
}

var nextPage = regexp.MustCompile(`href="([^"]*)" rel="next"|"next":"([^"]*)"`)

func TestTheNextPageSkipsNoRowInSilence(t *testing.T) {
	for _, list := range []string{"/sessions", "/api/v1/sessions", "/findings", "/api/v1/findings"} {
		for ended, says := range map[int]bool{0: false, 3: true} {
			play(t, func(s *scene) {
				victims := s.signInMany(12, macApp, home)
				s.list()
				for _, victim := range victims {
					use(winChrome, away, victim)
					s.list()
				}
				link := nextPage.FindStringSubmatch(s.get(list + "?limit=5"))
				// U10 to U12 are on the first page of either list.
				s.signOut(victims[len(victims)-ended:]...)
				s.wait(0)
				next := s.read(list + html.UnescapeString(link[1]) + link[2])
				want(s, fmt.Sprint(list, " after ", ended, " have ended"), strings.Contains(next, "The list has changed"), fmt.Sprint(says))
			})
		}
	}
}

func TestAListOfClosedIncidentsOffersNoLineForTheOpenOnes(t *testing.T) {
	play(t, func(s *scene) {
		victims := s.signInMany(2, macApp, home)
		s.list()
		use(winChrome, away, victims...)
		s.list()
		s.signOut(victims[0])
		s.wait(0)
		const page = "/findings?detail=macos+to+windows&state="
		s.says(page+"ended", "1 to 1 of 1")
		want(s, "lines among the ended, and among all", fmt.Sprint(len(s.offered(page+"ended")), len(s.offered(page+"open,ended"))), "0 1")
	})
}
