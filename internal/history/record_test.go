package history

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"slack_session_exporter/internal/detect"
)

func TestASecondThiefIsNewsUnlessAllIsLikeTheFirst(t *testing.T) {
	const signedIn = "U1/1 Mac 4.52.1 192.0.2.1"
	for name, tc := range map[string]struct {
		first, second string
		isNews        bool
	}{
		"the same network":  {"Windows 156.0.0.0 203.0.113.1", "Windows 157.0.0.0 203.0.113.2", false},
		"another network":   {"Windows 156.0.0.0 203.0.113.1", "Windows 156.0.0.0 198.51.100.1", true},
		"another kind":      {"Windows 156.0.0.0 203.0.113.1", "Windows 156.0 203.0.113.1", true},
		"another detail":    {"Mac 4.51.1 203.0.113.1", "Mac 4.50.1 203.0.113.1", true},
		"another family":    {"Mac 156.0 203.0.113.1", "unknown 156.0 203.0.113.1", true},
		"a higher severity": {"Mac 4.51.1 192.0.2.1", "Mac 4.51.1 203.0.113.2", true},
	} {
		s := newStory(t)
		// Both networks are in one AS, which only counts for a journey.
		s.places = map[string]detect.Place{"203.": {ASN: 1}, "198.": {ASN: 1}}
		s.list(signedIn).list(signedIn + " > " + tc.first).list(signedIn).after(day).list(signedIn + " > " + tc.second)
		want(t, name, strings.HasPrefix(s.String(), "new "), fmt.Sprint(tc.isNews))
	}
}

func TestAnotherOSThatLeavesItsOwnersAddressIsNewsAgain(t *testing.T) {
	newStory(t).list(owner).list(owner + " > Windows 156.0.0.0 home").after(day).list(thief).shows("new " + theft).counted(2)
}

func TestAChangeOfClientIsFoundOnAThiefsOSToo(t *testing.T) {
	s := newStory(t).list(owner).list(owner + " > Windows 4.52.1 away").list(owner + " > Windows 156.0 far")
	want(t, "detail", s.incident(detect.ClientChanged).Sightings[0].Detail, "desktop -> firefox")
}

func TestOfTwoChangesOfOneReasonTheMoreSevereCounts(t *testing.T) {
	// From the sign-in it is only another browser at one address. From the listing before, it has left its app.
	s := newStory(t).list(owner + " > Mac 4.52.1 home").list(owner + " > Mac 156.0 home")
	s.shows("new warning client_changed (desktop -> firefox) home/home")
}

func TestASignInFromAForbiddenNetworkIsNewsOnlyForANewSession(t *testing.T) {
	const rule, finding = "disallowed_networks: [192.0.2.0/24]", "warning disallowed_network (disallowed_networks)"
	const left = "U1/1 Mac 4.52.1 192.0.2.1 > Mac 4.52.1 home"
	newStory(t).list().under(rule).list(left).shows("new " + finding)
	s := newStory(t).list(left)
	s.policy = rule
	s.list(left).shows(finding)
}

func TestWhatWasTakenForASpellingIsAnIncidentAgainWhenItIsNone(t *testing.T) {
	const moved = "U1/1 Mac 4.52.1 home > Pear 4.52.1 away"
	// A sign-in to an app passes through a browser, so these show a new spelling.
	respelled := many(3, "W#/3 Mac 156.0 office > Pear 4.52.1 office")
	s := newStory(t).list("U1/1 Mac 4.52.1 home").list(moved).list(append(respelled, moved)...)
	want(t, "as a spelling", s.incident(detect.OSChanged).State, "cleared")
	want(t, "when nobody else shows that", s.list(moved).incident(detect.OSChanged).State, "open")
}

func TestOfTooManySightingsTheWorstAndTheLatestStay(t *testing.T) {
	const beta = "U1/1 Mac 4.53.1 home"
	s := newStory(t).list(beta).list(beta + " > Mac 4.52.1 home").list(beta).list(beta + " > Mac 4.51.1 away")
	for _, turn := range many(25, beta+" > Mac 4.50.# home") {
		s.list(beta).list(turn)
	}
	// The latest is no news, and so matters least of all.
	s.list(beta + " > Mac 4.50.25 cafe")
	var seen []string
	for _, sighting := range s.incident(detect.ClientDowngraded).Sightings {
		seen = append(seen, sighting.To().IP)
	}
	want(t, "sightings, the worst, the latest", fmt.Sprint(len(seen), slices.Contains(seen, "away"), slices.Contains(seen, "cafe")), "20 true true")
}

func TestAnIncidentFollowsItsSessionToAnotherTeam(t *testing.T) {
	s := newStory(t).list(owner).list(thief)
	id := s.incident(detect.OSChanged).ID
	s.team = "E2"
	in := s.page(nil, owner+" > Windows 157.0.0.0 far").list(thief).incident(detect.OSChanged)
	want(t, "team, same ID, sightings", fmt.Sprint(in.Key.Team, " ", in.ID == id, len(in.Sightings)), "E2 true 2")
}

func TestEachUsersFamiliesAreTheirOwn(t *testing.T) {
	const first, second = "U1/1 Windows 4.52.1 home", "U2/1 Mac 4.52.1 home"
	newStory(t).list(first, second).list(first, second, "U1/2 Windows 4.52.1 home", "U2/2 Windows 4.52.1 away").
		shows("new info new_os_for_user (windows)")
	// Only a finding on the OS that counts says more.
	newStory(t).list(second).list(second, "U2/2 Windows 4.20.1 away").shows("new info outdated_client (4.20.1); new info new_os_for_user (windows)")
	newStory(t).list(second).under("ignore: [{reason: rare_os}]").list(second, "U2/2 FreeBSD 156.0 away").
		shows("cleared warning rare_os (freebsd); new info new_os_for_user (freebsd)")
}

func TestNotesTellAnIncidentsLife(t *testing.T) {
	s := newStory(t).list(owner)
	var events []string
	list := func(sessions ...string) {
		for _, e := range s.list(sessions...).report.Notes {
			events = append(events, e.What)
		}
	}
	list(thief)
	list(owner + " > Windows 156.0 far") // news, while it is new
	s.after(day)
	list(owner + " > Windows 4.52.1 farther")
	list()
	list()
	list(owner)
	want(t, "events", slices.DeleteFunc(events, func(e string) bool { return e == "opened" }), "[renewed ended ended reopened reopened]")
}

func TestCountsAndTheNextStep(t *testing.T) {
	const old = "U2/1 Mac 4.20.1 home"
	s := newStory(t).list(owner, old).list(owner, old, "U3/1 Mac 4.21.1 home")
	firstNews := s.now
	s.list(thief, old, "U3/1 Mac 4.21.1 home")
	c := s.h.Count(s.now, day)
	want(t, "sessions; outdated, new", fmt.Sprint(c.Sessions, c.Open[detect.OutdatedClient], c.New[detect.OutdatedClient]), "3 2 1")
	want(t, "the next step", s.h.NextStepDue.Sub(firstNews), "24h0m0s")
}

func TestNoTimeOfAnIncidentStaysInTheFuture(t *testing.T) {
	s := newStory(t).list(owner).list(thief).list(owner)
	s.now = s.now.Add(-365 * day)
	in := s.list(owner).incident(detect.OSChanged)
	seen := in.Sightings[0]
	latest := max(in.LastListed, seen.FirstSeen, seen.LastSeen, seen.NewsAt).Time()
	want(t, "the latest time, from now", latest.Sub(s.now), "0s")
	want(t, "that of its alert", s.h.OwnAlerts[0].At.Sub(s.now), "0s")
}
