package detect_test

import (
	"fmt"
	"maps"
	"net/netip"
	"testing"
	"time"

	"go4.org/netipx"

	"slack_session_exporter/internal/detect"
)

// Each rule that excuses something has conditions. These tests leave out one at a time.

func TestAnExcuseHoldsOnlyWithAllItsConditions(t *testing.T) {
	check(t, nil, "", map[string]string{
		// Only a Chromebook runs the Android and Linux apps, and only a sign-in passes through a browser.
		",Chrome OS,,143.0.0.0 > ,Linux,,4.51.180":     "",
		",Chrome OS,,143.0.0.0 > ,Linux,,143.0.0.0":    "os_changed:chromeos -> linux",
		",Chrome OS,,143.0.0.0 > ,Windows,,4.51.180":   "os_changed:chromeos -> windows",
		",Windows,,143.0.0.0 > ,Android,,26.09.41.0.9": "os_changed:windows -> android",
		",OS X,, > ,iOS,,26.09.20":                     "",
		",OS X,,curl > ,iOS,,26.09.20":                 "os_changed:macos -> ios",

		// A new spelling is on what is otherwise the same device.
		"Intel,OS X,,4.51.180 > Intel,Haiku,,4.51.180": "",
		"Intel,OS X,,4.51.180 > x86,Haiku,,4.51.180":   "os_changed:macos -> haiku",
		"Intel,OS X,,4.51.180 > Intel,Haiku,,146.0":    "os_changed:macos -> haiku",
		"Intel,Haiku,,146.0 > Intel,OS X,,146.0":       "",
		",OS X,,146.0 > ,Haiku,,4.51.180":              "",

		// Device emulation is between browsers.
		",OS X,,143.0.0.0 = ,Windows,,4.51.180": "os_changed:macos -> windows",

		// A helper of a mobile app gives a number of no known shape, and a player is Apple's.
		",OS X,,4.51.180 = ,OS X,,1.5":                "client_changed:desktop -> unknown",
		",iOS,,26.09.20 = ,iOS,,curl":                 "client_changed:ios_app -> unknown",
		",iOS,,26.09.20 = ,iOS,,154.0.8037.55":        "client_changed:ios_app -> chromium",
		",OS X,,4.51.180 > ,OS X,,1.0.0.23A341":       "",
		",OS X,,4.51.180 > ,OS X,,1.0.0.curl":         "client_changed:desktop -> unknown",
		",Windows,,4.51.180 > ,Windows,,1.0.0.23A341": "client_changed:desktop -> unknown",
		",,,4.51.180 > ,,,26.09.20":                   "client_changed:desktop -> ios_app",

		// A phone's browsers, and minor ones, give many kinds of number.
		",Android,,143.0.0.0 > ,Android,,146.0": "",
		",Windows,,28.0 > ,Windows,,143.0.0.0":  "",
		",Windows,,28.0 > ,Windows,,27.0":       "",

		",Windows,,143.0.3650.80 > ,Windows,,143.0.3600.1": "client_downgraded:143.0.3650.80 -> 143.0.3600.1",
		",Android,,26.09.41.0.9 > ,Android,,26.09.41.0.1":  "",
	})
}

func TestWhatIsRareInSmallAndLargeFleets(t *testing.T) {
	// What over 5% have is never rare, unless it is one user.
	check(t, users{",Windows,,": 20, ",Haiku,,": 1}, "", map[string]string{",Haiku,,": "", ",FreeBSD,,": "rare_os:freebsd"})
	// Nor is an everyday family at over 1%.
	check(t, users{",Windows,,": 146, ",Linux,,": 1, ",Haiku,,": 1}, "", map[string]string{
		",Linux,,": "", ",Haiku,,": "rare_os:haiku", ",Chrome OS,,": "rare_os:chromeos",
	})
	// The users of a new spelling count for its family.
	check(t, users{",Windows,,": 400, "Intel,OS X,1,4.51.180 > Intel,Pear,1,4.51.180": 5}, "", map[string]string{",OS X,,": ""})
}

func TestASpellingIsThatOfTheFamilyWithTheMostUsersEitherWay(t *testing.T) {
	const ofMac, ofLinux = "x,OS X,1,4.51.180 > x,Pear,1,4.51.180", "x,Pear,1,4.51.180 > x,Linux,1,4.51.180"
	for want, fleet := range map[string]users{"macos": {ofMac: 4, ofLinux: 3}, "linux": {ofMac: 3, ofLinux: 3}} {
		// The census is a map, which has another order each time.
		for range 20 {
			if got := newJudge(t, fleet, "").Resolve("pear"); got != want {
				t.Fatalf("%v: got %s", fleet, got)
			}
		}
	}
}

func TestOnlyAUsersNewestReleaseCountsForTheReference(t *testing.T) {
	old, middle, newest := session(",OS X,,4.20.0"), session(",OS X,,4.30.0"), session(",OS X,,4.51.0")
	var census detect.Census
	for range 30 {
		addUser(&census, old, middle, newest, old)
	}
	if got := fmt.Sprint(maps.Collect(census.Judge(detect.DefaultRules()).References)); got != "map[desktop:4.51]" {
		t.Errorf("got %s", got)
	}
}

func TestADeviceFollowsOnlyItselfAfterAnUpdate(t *testing.T) {
	for text, want := range map[string]string{
		"a,OS X,1,4.51.1 > a,macOS,1,4.51.1": "same, follows",
		"a,OS X,1,curl > a,OS X,2,curl":      "follows",
		"a,OS X,1,4.51.1 > a,OS X,1,4.52.1":  "follows",
		"a,OS X,1,4.51.1 > a,OS X,1,4.50.1":  "",
		"a,OS X,1,4.51.1 > b,OS X,1,4.51.1":  "",
		"a,OS X,1,4.51.1 > a,Linux,1,4.51.1": "",
		"a,OS X,1,4.51.1 > a,OS X,1,146.0":   "",
		"a,OS X,1,1.5 > a,OS X,1,curl":       "",
		"a,OS X,1,curl > a,OS X,1,1.5":       "",
	} {
		s, got := session(text), ""
		if s.To.Same(s.From.Profile) {
			got = "same, "
		}
		if s.To.MayFollow(s.From.Profile) {
			got += "follows"
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestWhichHabitsMayBeSlacksOwn(t *testing.T) {
	for text, want := range map[string]string{
		",OS X,26.1,4.51.1 > ,OS X,26.1,27.1":     "desktop -> safari true",
		",OS X,26.1,4.51.1 > ,OS X,10.15.7,27.1":  "desktop -> safari false",
		",OS X,26.1,4.51.1 > ,OS X,,27.1":         "desktop -> safari false",
		",OS X,26.1,4.51.1 > ,OS X,26.1,1.5-prod": "desktop -> unknown true",
		",OS X,26.1,4.51.1 > ,OS X,26.1,7":        "desktop -> unknown true",
		",OS X,26.1,4.51.1 > ,OS X,26.1,7zip":     "desktop -> script 7zip false",
		",OS X,26.1,146.0 > ,OS X,26.1,27.1":      "firefox -> safari false",
	} {
		s := session(text)
		trait, mayBeFleetWide := detect.HabitOf(detect.ClientChanged, s.From, s.To)
		if got := fmt.Sprint(trait.Name, " ", mayBeFleetWide); got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestAPartialCensusTeachesOnlySlacksOwnDoings(t *testing.T) {
	const numbered, script, linux = ",Windows,,1.5", ",Windows,,curl", ",Linux,,4.51.180"
	whole := newJudge(t, users{",Windows,,4.51.180": 400}, "")
	var partial detect.Census
	for _, text := range []string{numbered, script, linux, "x,OS X,1, > x,Pear,1,"} {
		for range 10 {
			addUser(&partial, session(text))
		}
	}
	taught := whole.WithPartialCensus(&partial)
	for text, want := range map[string]int{numbered: 0, script: 1, linux: 1} {
		if got := taught.Findings(session(text)); len(got) != want {
			t.Errorf("%s: got %v", text, got)
		}
	}
	if len(whole.Findings(session(numbered))) != 1 || whole.Resolve("pear") != "pear" || taught.Resolve("pear") != "macos" {
		t.Error("only the new judge should have learned")
	}
}

func TestTheVerdictOnEarlierFindings(t *testing.T) {
	j := newJudge(t, ordinary, "allowed_countries: [NL, DE]")
	for _, tc := range []struct {
		detect.Finding
		evidence string
		want     detect.Verdict
	}{
		{detect.Finding{Reason: detect.DisallowedNetwork, Detail: "BR"}, ",,,", detect.Stands},
		{detect.Finding{Reason: detect.DisallowedNetwork, Detail: "DE"}, ",,,", detect.Allowed},
		{detect.Finding{Reason: detect.DisallowedNetwork, Detail: "tor.txt"}, ",,,", detect.Allowed},
		{detect.Finding{Reason: detect.DisallowedOS, ByPolicy: true}, ",Haiku,,", detect.Allowed},
		{detect.Finding{Reason: detect.UnrecognizedClient}, ",Haiku,,", detect.Ordinary},
		{detect.Finding{Reason: detect.OSChanged}, ",OS X,,4.51.180 > ,OS X,,146.0", detect.Mistaken},
	} {
		if got := j.Review(&tc.Finding, session(tc.evidence)); got != tc.want {
			t.Errorf("%s %s: got %s, want %s", tc.Reason, tc.Detail, got, tc.want)
		}
	}
}

func TestAnIgnoredListExcusesOnlyWhatItHolds(t *testing.T) {
	var b netipx.IPSetBuilder
	b.AddPrefix(netip.MustParsePrefix("192.0.2.0/24"))
	ranges, _ := b.IPSet()
	rules := detect.DefaultRules()
	rules.Ignore = []detect.Exception{{IgnoreRule: detect.IgnoreRule{Network: detect.Network{List: &detect.NetworkList{Ranges: ranges}}}}}
	j, s := new(detect.Census).Judge(rules), session(",,,")
	for ip, want := range map[string]bool{"192.0.2.7": true, "203.0.113.7": false, "": false} {
		s.To.IP = ip
		if got := j.Ignores(detect.Finding{}, "", *s, time.Time{}); got != want {
			t.Errorf("%q: got %t", ip, got)
		}
	}
}

func TestNetworksCountriesAndPhones(t *testing.T) {
	isPhone := func(text string) bool { return detect.IsPhone(session(text).From.Profile, session(text).To.Profile) }
	for what, holds := range map[string]bool{
		"a /24 is one network":            detect.SameNetwork("192.0.2.1", "192.0.2.200"),
		"two are not":                     !detect.SameNetwork("192.0.2.1", "192.0.3.1"),
		"nor are two that are no address": !detect.SameNetwork("a", "b"),
		"a phone's browser is a phone":    isPhone(",iOS,,26.0.1"),
		"so is a mobile app with no OS":   isPhone(",,,26.09.20"),
	} {
		if !holds {
			t.Error(what)
		}
	}
}

func TestUserCountsTellUsersFromSessions(t *testing.T) {
	var c detect.UserCounts[string]
	for user, keys := range [][]string{{"z", "y", "y", "y"}, {"x", "w"}, {"w"}} {
		for _, key := range keys {
			c.Add(key, user+1)
		}
	}
	if got := fmt.Sprint(c.Ranked(), c.Users("y"), c.Sessions("y")); got != "[w z y x] 1 3" {
		t.Errorf("got %s", got)
	}
}
