package history

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/directory"
	"slack_session_exporter/slackapi"
)

const (
	owner    = "U1/1 Mac 156.0.0.0 home"
	thief    = owner + " > Windows 156.0.0.0 away"
	ownerToo = owner + " > Mac 157.0.0.0 home"
	theft    = "critical os_changed (macos -> windows) home/away"
)

func TestThiefAndOwnerInTurnsAreOneIncidentUntilTheSessionEnds(t *testing.T) {
	s := newStory(t).list(owner).list(thief).shows("new " + theft)
	first := s.h.Finding(0)
	for _, turn := range []string{ownerToo, thief, owner, thief, ownerToo} {
		s.list(turn).shows("new " + theft)
	}
	if f := s.h.Finding(0); f.ID() != first.ID() || !f.FirstSeen.Equal(first.FirstSeen) || f.LastSeen.Sub(f.FirstSeen) != 4*time.Hour {
		t.Errorf("it became %+v", f)
	}
	if _, alerts := new(s.after(day).shows(theft).h.Finding(0)).Alert(); !alerts {
		t.Error("os_changed alerts while it is open")
	}
	s.list().shows(theft).after(time.Hour).shows(theft).list().shows("ended " + theft).counted(1)
	s.after(30*day - 1).shows("ended " + theft).after(1).shows("")
}

func TestAnOwnerWhoComesBackWithAnOlderClientIsNoSecondTheft(t *testing.T) {
	newStory(t).list(owner).list(thief).list(owner + " > Mac 155.0.0.0 home").
		shows("new " + theft + "; new info client_downgraded (156.0.0.0 -> 155.0.0.0) home/home")
}

func TestEachThiefsSystemIsAnIncident(t *testing.T) {
	s := newStory(t).list(owner).list(thief).list(owner + " > Linux 156.0.0.0 far").list(thief).list(ownerToo).counted(2)
	if a, b := s.h.Finding(0), s.h.Finding(1); a.ID() == b.ID() || b.Detail != "macos -> linux" {
		t.Errorf("got %s", s)
	}
}

func TestASessionThatComesBackBringsItsFindingsAndTheirAges(t *testing.T) {
	const standing = theft + "; warning rare_os (haiku); info outdated_client (4.20.1)"
	sessions := []string{thief, "U2/1 Haiku 156.0 home", "U3/1 Mac 4.20.1 home"}
	for missed := 1; missed <= 50; missed *= 7 {
		s := newStory(t).list(sessions...).shows(standing)
		for range missed {
			s.list()
		}
		s.list(sessions...).shows(standing).counted(0)
		if opened := s.report.Appeared["E1"]; opened != 0 && missed < 24 {
			t.Errorf("%d sessions that were missed %d times count as opened", opened, missed)
		}
	}
	newStory(t).list().list(sessions[2]).list().list(sessions[2]).shows("new info outdated_client (4.20.1)").counted(1)
}

func TestAHygieneFindingIsNewAgainOnlyOnAnOlderRelease(t *testing.T) {
	const phone = "U1/1 Mac 4.20.1 home"
	newStory(t).list(phone).list(phone + " > Mac 4.20.1 away").shows("info outdated_client (4.20.1)").
		list(phone + " > Mac 4.21.1 away").shows("info outdated_client (4.21.1)").
		list("U1/2 Mac 4.19.1 home").shows("new info outdated_client (4.19.1)").
		list("U1/2 Mac 4.52.1 home").shows("").counted(1)
}

func TestADeviceIsComparedWithTheListingBefore(t *testing.T) {
	const app = owner + " > Mac 4.52.1 home"
	const exported = "new warning client_changed (desktop -> chromium) home/away"
	newStory(t).list(app).list(owner + " > Mac 156.0.0.0 away").shows(exported).list(app).shows(exported).counted(1)
	newStory(t).list(app).list().list(owner + " > Mac 156.0.0.0 away").shows(exported)
	newStory(t).list(app).list(owner).shows("")
	newStory(t).list(app).list(owner + " > Mac 4.51.1 away").shows("new warning client_downgraded (4.52.1 -> 4.51.1) home/away")

	// created is an iPad's browser, which says nothing against a Mac.
	const tablet = "U1/1 Mac 26.1 home"
	const moved = "new critical os_changed (ios -> macos) home/away"
	newStory(t).list(tablet + " > iOS 26.11.10 home").list(tablet + " > Mac 4.52.1 away").shows(moved).list(tablet + " > iOS 26.11.10 home").shows(moved)
	s := newStory(t).list(tablet + " > iOS 26.11.10 home").under("ignore: [{detail: ios -> macos}]")
	s.list(tablet + " > Mac 4.52.1 away").list(tablet + " > iOS 26.11.10 home").shows("cleared " + moved[4:]).counted(0)
}

func TestLeavingTheBetaStaysInfoWhereverTheLaptopGoes(t *testing.T) {
	const beta = "U1/1 Mac 4.53.276 home"
	const left = "new info client_downgraded (4.53.276 -> 4.52.178) cafe/cafe"
	newStory(t).list(beta + " > Mac 4.53.276 cafe").list(beta + " > Mac 4.52.178 cafe").shows(left).
		list(beta + " > Mac 4.52.178 office").list(beta + " > Mac 4.52.190 home").
		shows("new info client_downgraded (4.53.276 -> 4.52.190) cafe/home").counted(1)
}

func TestAHarmlessIncidentDoesNotHideAWorseOne(t *testing.T) {
	newStory(t).list(owner).list(owner + " > Windows 156.0.0.0 home").shows("new warning os_changed (macos -> windows) home/home").
		after(2 * day).list(owner).list(thief).shows("new " + theft).counted(2)
	const beta = "U1/1 Mac 4.53.276 home"
	newStory(t).list(beta + " > Mac 4.52.178 home").list(beta + " > Mac 4.50.1 away").
		shows("new warning client_downgraded (4.53.276 -> 4.50.1) home/away")
}

func TestARuleThatEndsStillCoversWhatWasSeenByThenAndOneThatIsRemovedCoversNothing(t *testing.T) {
	s := newStory(t).list(owner).list(thief).list(ownerToo)
	rule := "ignore: [{finding: " + new(s.h.Finding(0)).ID() + ", until: 2027-01-02}]"
	s.under(rule).shows("cleared " + theft).list(thief).list(ownerToo).shows("cleared " + theft)
	s.after(2 * day).list(ownerToo).shows("cleared " + theft)
	s.under("{}").shows(theft).counted(1)
	s.under(rule).shows("cleared " + theft).list(thief).shows("new " + theft).counted(2)
}

func TestTheFleetClearsAnIncidentOnlyWhenItHasBeenOrdinaryForLongAndNoLongerAlerts(t *testing.T) {
	const rare, finding = "U1/1 Haiku 156.0 home", "warning rare_os (haiku)"
	others := []string{"W1/3 Haiku 156.0 a", "W2/3 Haiku 156.0 a", "W3/3 Haiku 156.0 a"}
	all := append([]string{rare}, others...)
	// Nobody has the system at this moment, which does not make it common.
	s := newStory(t).list(rare).list(rare + " > unknown 156.0 home").shows(finding)
	s.list(all...).shows(finding).after(day - 2*time.Hour).list(all...).shows(finding).list(all...).shows("cleared " + finding)
	s.list(rare).shows("cleared " + finding).after(30 * day).list(rare).shows(finding)

	more := append([]string{"W4/3 Haiku 156.0 a"}, others...)
	s = newStory(t).list().list(more...).after(day / 2).list(append(more, rare)...).shows("new " + finding)
	s.after(day / 2).list(append(more, rare)...).shows("new " + finding).after(day / 2).shows("cleared " + finding)

	// It must be common without a break.
	newStory(t).list().list(more...).list().after(day).list(all...).shows("new " + finding)
	newStory(t).list(more...).list().after(29 * day).list().list(all...).shows("")
	newStory(t).list(more...).list().after(30 * day).list().list(all...).shows("new " + finding)
}

func TestAnIgnoredNetworkDoesNotCoverTheSessionElsewhere(t *testing.T) {
	s := newStory(t).list(owner).under("ignore: [{network: 192.0.2.0/24}]").list(owner + " > Windows 156.0.0.0 192.0.2.1").counted(0)
	s.list(thief).shows("new " + theft).list(owner + " > Windows 156.0.0.0 192.0.2.1").shows("new " + theft).counted(1)
}

func TestAForbiddenNetworkIsNewOnlyWhenTheSessionMovesThere(t *testing.T) {
	const there, finding = owner + " > Mac 156.0.0.0 192.0.2.1", "warning disallowed_network (disallowed_networks)"
	const rule = "disallowed_networks: [192.0.2.0/24]"
	newStory(t).list(there).under(rule).list(there).shows(finding)
	newStory(t).list(owner).under(rule).list(there).list(owner).shows("new " + finding).under("{}").shows("cleared " + finding)
}

func TestWhatManyUsersShowIsAHabitButNoChangeOfOSIs(t *testing.T) {
	for change, want := range map[string]string{"Mac 4.52.1 home > Mac 156.0.0.0 home": "info", "Mac 4.52.1 home > Windows 4.52.1 home": "critical"} {
		var sessions []string
		for i := range 4 {
			sessions = append(sessions, fmt.Sprintf("U%d/1 %s", i, change), fmt.Sprintf("U%d/2 %s", i, change))
		}
		if s := newStory(t).list(sessions[:6]...); strings.Contains(s.String(), "info") {
			t.Errorf("three users make a habit: %s", s)
		}
		s := newStory(t).list(append(sessions, "U9/1 Mac 4.52.1 home > Mac 156.0 home", "U9/2 Mac 4.52.1 home > Mac 156.0.0.0 away")...)
		if strings.Count(s.String(), want) != 8 || strings.Count(s.String(), "warning") != 2 {
			t.Errorf("got %s", s)
		}
	}
}

func TestTheBaselineTeachesAHabitThatItShowsOnlyAtStrangersAddresses(t *testing.T) {
	for _, change := range []string{"Mac 4.52.1 home > Mac 156.0.0.0 ", "Mac 156.0 home > Mac curl "} {
		baseline := many(4, "W#/3 "+change+"away")
		s := newStory(t).list(baseline...).list(baseline...).list(append(baseline, "U1/1 "+change+"home")...)
		want(t, change+"warns", strings.Contains(s.String(), "warning"), "false")
	}
}

func TestAThiefsVictimsDoNotMakeAHabitWidespread(t *testing.T) {
	const change = "Mac 4.52.1 home > Mac 156.0.0.0 "
	habit := many(4, "W#/3 "+change+"home")
	sessions := slices.Concat(habit, many(19, "V#/1 "+change+"away"))
	s := newStory(t).list(habit...).list(sessions...).after(day).list(append(sessions, "U1/1 "+change+"away")...)
	want(t, "info", strings.Count(s.String(), "info"), "0")
}

func TestAnAdminsIncidentIsAStepMoreSevereEvenWhenTheDirectoryLosesThem(t *testing.T) {
	s := newStory(t).list().list("U1/1 Haiku 156.0 home", "U1/2 Mac 4.20.1 home")
	s.directory = directory.New()
	s.directory.AddUser(&slackapi.User{ID: "U1", Admin: true})
	const raised = "new critical rare_os (haiku); new info outdated_client (4.20.1)"
	s.after(0).shows(raised)
	s.directory = nil
	s.after(0).shows(raised).under("severity: {rare_os: info}").shows(strings.Replace(raised, "critical", "info", 1))
}

func TestAnIncidentThatIsReopenedKeepsItsRole(t *testing.T) {
	const odd = "U1/1 Haiku 156.0 home"
	s := newStory(t).list()
	s.directory = directory.New()
	s.directory.AddUser(&slackapi.User{ID: "U1", Admin: true})
	s.list(odd).list().list().shows("ended critical rare_os (haiku)")
	s.directory = nil
	s.list(odd).shows("new critical rare_os (haiku)")
}

func TestAUsersFirstSessionOnAnOSIsNewAndThenCleared(t *testing.T) {
	const mac, windows, found = "U1/1 Mac 4.52.1 home", "U1/2 Windows 4.52.1 away", "info new_os_for_user (windows)"
	s := newStory(t).list(mac).list(mac, windows, "U1/3 Windows 4.52.1 away").shows("new " + found)
	if !s.h.NextStepDue.Equal(s.now.Add(day)) {
		t.Errorf("the history changes at %s", s.h.NextStepDue)
	}
	s.after(day).shows("cleared "+found).list(mac, windows).shows("cleared " + found)
	newStory(t).list().list(mac, windows).shows("")
	// One event is one alert, and these say more.
	newStory(t).list(mac).list(mac, "U1/2 FreeBSD 156.0 away").shows("new warning rare_os (freebsd)")
	newStory(t).list(mac).list(mac, "U1/2 Mac 156.0.0.0 home > Windows 156.0.0.0 away").shows("new " + theft)
	newStory(t).list(mac, windows).list(mac).after(89*day).list(mac, "U1/4 Windows 4.52.1 away").shows("")
	newStory(t).list(mac, windows).list(mac).after(90*day).list(mac, "U1/4 Windows 4.52.1 away").shows("new " + found)
	newStory(t).list(mac).list().after(60 * day).list(windows).shows("new " + found)
	if s := newStory(t).list(mac).list().after(90 * day).list(windows).shows(""); len(s.h.FormerFamilies) > 0 {
		t.Errorf("it still keeps %v", s.h.FormerFamilies)
	}
}

func TestWhatIsKeptOfEndedSessionsIsBounded(t *testing.T) {
	first, second := many(6000, "Wa/# Mac 4.52.1 home > Mac 156.0 away"), many(6000, "Wb/# Mac 4.52.1 home > Mac 156.0 away")
	s := newStory(t).list(slices.Concat(first, second)...)
	if len(s.report.Notes) != 1000 || s.report.MoreNotes != 11_000 {
		t.Errorf("%d events and %d more", len(s.report.Notes), s.report.MoreNotes)
	}
	s.list(second...).list()
	for _, g := range s.h.Missing {
		if g.MissingOnce != (g.IP != "") {
			t.Fatalf("an IP is kept for %+v", g)
		}
	}
	kept := map[string]int{}
	for f := range s.list().h.Findings() {
		kept[f.Evidence.User]++
	}
	if fmt.Sprint(kept) != "map[Wa:4000 Wb:6000]" {
		t.Errorf("it keeps %v", kept)
	}
	if gone := s.after(day).list().h.Missing; len(gone) > 0 {
		t.Errorf("%d sessions are remembered a day on", len(gone))
	}
}

func TestAnIncidentThatEndedUnderAWrongClockIsKeptNoLonger(t *testing.T) {
	s := newStory(t).list(owner).list(thief).list().list()
	s.after(-365 * day).shows("ended " + theft).after(30 * day).shows("")
}

func TestASessionThatIsBackIsNoLongerMissing(t *testing.T) {
	s := newStory(t).list(owner)
	if missed, back := len(s.list().h.Missing), len(s.list(owner).h.Missing); missed != 1 || back != 0 {
		t.Errorf("%d were gone, and then %d", missed, back)
	}
}
