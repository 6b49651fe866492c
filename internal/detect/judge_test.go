package detect

import (
	"fmt"
	"maps"
	"strings"
	"testing"
)

// session reads "hardware,os,os_version,client_version", with " > " before a recent device.
func session(text string) Session {
	var profiles []*Profile
	for device := range strings.SplitSeq(text, " > ") {
		f := strings.Split(device, ",")
		profiles = append(profiles, new(Describe(Device{f[0], f[1], f[2], f[3]})))
	}
	return Session{profiles[0], profiles[len(profiles)-1]}
}

// users maps a session to the number of users who have just that one.
type users map[string]int

var ordinary = users{
	"Intel,OS X,26.1,4.51.180": 60, ",Windows,10.0.26100,4.51.180": 60, ",Windows,10.0.26100,4.50.100": 20,
	"iPhone,iOS,26.6.2,26.09.20": 40, "Pixel,Android,16,26.09.41.0.90016209": 30,
	",Windows,10.0,143.0.0.0": 40, "x86_64,Linux,,146.0": 20, "Intel,OS X,10.15.7,26.0.1": 20,
}

func (u users) and(more users) users {
	all := maps.Clone(u)
	maps.Copy(all, more)
	return all
}

// judge gives the findings on one more user's session, as "reason:detail" with ! for a violation.
func judge(t *testing.T, fleet users, policyText, text string) string {
	t.Helper()
	policy, err := ParsePolicy(policyText)
	if err != nil {
		t.Fatal(err)
	}
	var census Census
	for other, n := range fleet {
		s := session(other)
		for range n {
			census.AddUser([]Session{s})
		}
	}
	census.AddUser([]Session{session(text)})
	var out []string
	for _, f := range census.Judge(policy).Findings(nil, "U012AB3CD", "E1", session(text)) {
		out = append(out, fmt.Sprintf("%s:%s%s", f.Reason, f.Detail, map[bool]string{true: "!"}[f.ByPolicy]))
	}
	return strings.Join(out, ", ")
}

func check(t *testing.T, fleet users, policy string, cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		if got := judge(t, fleet, policy, text); got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestOutdatedMeansOverAYearBehindTheKind(t *testing.T) {
	check(t, ordinary, "", map[string]string{
		",Windows,,4.45.1": "", ",Windows,,4.44.999": "outdated_client:4.44.999", ",Windows,,4.9.0": "outdated_client:4.9.0",
		",Windows,,3.60.0": "outdated_client:3.60.0",
		",iOS,,25.09.10":   "", ",iOS,,25.08.40": "outdated_client:25.08.40",
		",Android,,25.09.10.0.1": "", ",Android,,25.08.10.0.1": "outdated_client:25.08.10.0.1",
		",Windows,,123.0.0.0": "", ",Windows,,122.0.6261.5": "outdated_client:122.0.6261.5",
		",Linux,,126.0": "", ",Linux,,125.0": "outdated_client:125.0",
		",OS X,,18.6": "", ",OS X,,17.0": "", ",OS X,,16.6": "outdated_client:16.6",
		",Android,,21.0": "",
	})
}

func TestFirstUsersOfANewReleaseAreNoFinding(t *testing.T) {
	check(t, ordinary, "", map[string]string{
		",Windows,,4.52.1": "", ",Windows,,4.54.0-beta": "", ",Windows,,5.0.0": "", ",iOS,27.0,27.01.10": "",
		",Windows,,146.0.0.0": "", ",Linux,,149.0": "", ",OS X,,27.0": "",
	})
	check(t, users{",OS X,,18.6": 50}, "", map[string]string{",OS X,,26.0": ""})
	// Most sessions are long idle, so the median trails by years.
	check(t, users{",Windows,,100.0.0.0": 90, ",Windows,,143.0.0.0": 10}, "", map[string]string{",Windows,,144.0.0.0": ""})
}

func TestANewDesktopMajorOutdatesNobodyAtOnce(t *testing.T) {
	check(t, users{",OS X,,5.1.0": 80, ",OS X,,4.52.0": 20, ",OS X,,4.99.0": 1}, "", map[string]string{
		",OS X,,4.52.0": "", ",OS X,,4.48.0": "", ",OS X,,4.47.0": "outdated_client:4.47.0",
	})
}

func TestUnrecognizedMeansRareAndFarAheadOrShapeless(t *testing.T) {
	check(t, ordinary.and(users{",Windows,,next-gen": 30}), "", map[string]string{
		",Windows,,4.58.0": "unrecognized_client:4.58.0", ",Windows,,9.0.0": "unrecognized_client:9.0.0",
		",Windows,,999.0.0.0": "unrecognized_client:999.0.0.0", ",iOS,,30.01.10": "unrecognized_client:30.01.10",
		",Windows,,curl/8.5": "unrecognized_client:curl/8.5", ",Windows,,next-gen": "",
	})
}

func TestAFewOddSessionsDoNotMoveTheReference(t *testing.T) {
	check(t, ordinary.and(users{",Windows,,4.99.0": 8, ",Windows,,4.1.0": 8, ",Windows,,4.57.0": 1, ",Windows,,4.63.0": 1}), "", map[string]string{
		",Windows,,4.51.180": "", ",Windows,,4.44.0": "outdated_client:4.44.0", ",Windows,,4.68.0": "unrecognized_client:4.68.0",
	})
}

func TestOneUsersManySessionsCountOnce(t *testing.T) {
	var census Census
	for range 30 {
		census.AddUser([]Session{session(",Windows,,4.51.0")})
	}
	odd := make([]Session, 1000)
	for i := range odd {
		odd[i] = session(",Haiku,,4.99.0")
	}
	census.AddUser(odd)
	j := census.Judge(DefaultPolicy())
	if usual, unusual := j.Findings(nil, "", "", session(",Windows,,4.51.0")), j.Findings(nil, "", "", odd[0]); len(usual) != 0 || len(unusual) != 2 {
		t.Errorf("got %v and %v", usual, unusual)
	}
}

func TestRareOS(t *testing.T) {
	check(t, ordinary.and(users{",OpenBSD,,": 2, ",NetBSD,,": 3}), "", map[string]string{
		",FreeBSD,,146.0": "rare_os:freebsd", ",Redox OS,,": "rare_os:redoxos", ",Chrome OS,,": "rare_os:chromeos",
		",OpenBSD,,": "rare_os:openbsd", ",NetBSD,,": "", ",macOS,,": "", ",Ubuntu,,": "",
	})
	check(t, users{",Windows,,": 49}, "", map[string]string{",Linux,,": "", ",FreeBSD,,": "rare_os:freebsd"})
}

func TestASmallFleetIsNotJudgedAgainstItself(t *testing.T) {
	check(t, users{",Windows,,4.51.0": 18}, "", map[string]string{
		",FreeBSD,,4.1.0": "", ",Windows,,curl": "", ",OS X,,4.51.0 > ,Windows,,4.51.0": "os_changed:macos -> windows",
	})
	check(t, users{",Windows,,4.51.0": 100, ",Windows,,146.0": 8}, "", map[string]string{",Windows,,60.0": ""})
}

func TestOSChanged(t *testing.T) {
	check(t, ordinary, "", map[string]string{
		"Intel,OS X,10.15.7,143.0.0.0 > ,Windows,10.0,143.0.0.0": "os_changed:macos -> windows",
		",Windows,10.0,143.0.0.0 > Intel,OS X,26.1,4.51.180":     "os_changed:windows -> macos",
		",iOS,,26.09.20 > ,OS X,,26.0.1":                         "os_changed:ios -> macos",
		",OS X,,4.51.180 > ,iOS,,26.09.20":                       "os_changed:macos -> ios",
		",iOS,,26.0.1 > ,OS X,,146.0":                            "os_changed:ios -> macos",
		",Windows,, > ,Linux,,":                                  "os_changed:windows -> linux",
		"Intel,OS X,10.15.7,146.0 > x86,Haiku,1,146.0":           "rare_os:haiku, os_changed:macos -> haiku",
	})
}

func TestHarmlessChangesAreNoFinding(t *testing.T) {
	for name, text := range map[string]string{
		"sign-in through a browser":           "Intel,OS X,10.15.7,143.0.0.0 > Intel,OS X,26.1,4.51.180",
		"sign-in on an iPad":                  "Intel,OS X,10.15.7,26.0.1 > iPad,iPadOS,26.1,26.09.20",
		"sign-in on an Android tablet":        "x86_64,Linux,,143.0.0.0 > Pixel,Android,16,26.09.41.0.9",
		"sign-in on a Chromebook":             ",Chrome OS,,143.0.0.0 > ,Android,13,26.09.41.0.9",
		"desktop site on iOS":                 "iPhone,iOS,18.6,26.0.1 > Intel,OS X,10.15.7,26.0.1",
		"desktop site on iOS, off again":      "Intel,OS X,10.15.7,26.0.1 > iPhone,iOS,18.6,26.0.1",
		"desktop site on Android":             "K,Android,10,143.0.0.0 > x86_64,Linux,,143.0.0.0",
		"desktop site with no version":        ",Android,, > ,Linux,,",
		"a respelling":                        "Intel,OS X,26.0,4.50.100 > Intel,macOS,26.1,4.51.180",
		"a missing OS":                        ",OS X,,4.51.180 > Intel,,,4.51.180",
		"a missing first OS":                  ",,, > ,OS X,,4.51.180",
		"a missing version":                   ",OS X,,4.51.180 > ,OS X,,",
		"nothing at all":                      ",,,",
		"placeholders":                        "unknown,unknown,unknown,unknown",
		"Chromium hiding its build":           ",Windows,,143.0.3650.80 > ,Windows,,143.0.0.0",
		"an upgrade that sorts lower as text": ",Windows,,4.9.0 > ,Windows,,4.51.0",
	} {
		if got := judge(t, ordinary, "allowed_os: [macos, windows, ios, android]", text); got != "" {
			t.Errorf("%s: got %q", name, got)
		}
	}
}

func TestAnUnknownRespellingIsLearnedFromTheFleet(t *testing.T) {
	const respelled = "Intel,OS X,26.1,4.51.180 > Intel,Apple Desktop,26.1,4.51.180"
	check(t, ordinary, "", map[string]string{respelled: "rare_os:appledesktop"})
	check(t, ordinary.and(users{respelled: 3}), "allowed_os: [macos]", map[string]string{
		respelled: "", "Intel,OS X,15.0,4.51.180 > Intel,Apple Desktop,26.1,4.51.180": "", ",Apple Desktop,,4.51.180": "",
		",Windows,,4.51.180 > ,Apple Desktop,,4.51.180": "os_changed:windows -> macos",
	})
}

func TestClientDowngraded(t *testing.T) {
	check(t, ordinary, "", map[string]string{
		",OS X,,4.51.180 > ,OS X,,4.51.90":            "client_downgraded:4.51.180 -> 4.51.90",
		",iOS,,26.10.10 > ,iOS,,26.09.20":             "client_downgraded:26.10.10 -> 26.09.20",
		",OS X,,143.0.0.0 > ,OS X,,140.0.0.0":         "client_downgraded:143.0.0.0 -> 140.0.0.0",
		",OS X,,26.0 > ,OS X,,18.6":                   "client_downgraded:26.0 -> 18.6",
		",OS X,,146.0 > ,OS X,,143.0.0.0":             "",
		",Android,,26.09.4.0.9 > ,Android,,26.09.4.0": "",
	})
}

func TestPolicyRules(t *testing.T) {
	check(t, nil, `
allowed_os: [OS X, WINDOWS, ios, android]
minimum_os_version: {ios: "17.2", android: 12, macos: 14, windows: 11}
minimum_client_version: {desktop: 4.40, mobile: 25.10, chromium: 143.0.3650, firefox: 140, safari: 18}`,
		map[string]string{
			",Linux,,": "disallowed_os:linux!", ",macOS,,": "", ",,,4.51.0": "",
			",iOS,17.1,26.09.20": "outdated_os:17.1!", ",iOS,17.2,26.09.20": "", ",iOS,17,26.09.20": "", ",iOS,,26.09.20": "",
			",Android,9,26.09.20": "outdated_os:9!", ",Android,9,": "outdated_os:9!",
			"K,Android,10,143.0.0.0": "", "K,Android,10,": "", ",OS X,10.15.7,26.0": "", ",OS X,10.15.7,4.51.0": "outdated_os:10.15.7!",
			",Windows,10.0.19045,4.51.0": "outdated_os:10.0.19045!", ",Windows,10.0.22631,4.51.0": "", ",Windows,11,4.51.0": "",
			",OS X,,4.39.9": "outdated_client:4.39.9!", ",OS X,,4.5.0": "outdated_client:4.5.0!", ",OS X,,4.40.0": "",
			",iOS,,25.09.90": "outdated_client:25.09.90!", ",Android,,25.10.10.0.1": "",
			",OS X,,142.0.0.0": "outdated_client:142.0.0.0!", ",OS X,,139.0": "outdated_client:139.0!", ",OS X,,17.6": "outdated_client:17.6!",
		})
}

func TestIgnoreRulesNeedEveryKeyToMatch(t *testing.T) {
	const both = "rare_os:freebsd, outdated_client:100.0"
	for rule, want := range map[string]string{
		"{reason: RARE_OS, os: FreeBSD}": "outdated_client:100.0", "{reason: rare_os, os: openbsd}": both,
		"{user: u012ab3cd}": "", "{user: U999}": both, "{team: E1}": "", "{team: E2}": both,
		"{client: browser}": "", "{client: firefox}": "", "{client: safari}": both, "{detail: 100.0}": "rare_os:freebsd",
	} {
		if got := judge(t, ordinary, "ignore: ["+rule+"]", ",FreeBSD,,100.0"); got != want {
			t.Errorf("%s: got %q, want %q", rule, got, want)
		}
	}
}

func TestThresholdsAreTunable(t *testing.T) {
	for _, tc := range []struct{ threshold, session, want string }{
		{"desktop_minors: 1", ",OS X,,4.49.0", "outdated_client:4.49.0"},
		{"mobile_months: 1", ",Android,,26.07.1.0.1", "outdated_client:26.07.1.0.1"},
		{"chromium_majors: 1", ",OS X,,141.0.0.0", "outdated_client:141.0.0.0"},
		{"firefox_majors: 1", ",OS X,,144.0", "outdated_client:144.0"},
		{"safari_releases: 1", ",OS X,,17.0", "outdated_client:17.0"},
		{"rare_users: 6", ",NetBSD,,", "rare_os:netbsd"},
		{"rare_percent: 3", ",NetBSD,,", "rare_os:netbsd"},
		{"min_fleet_users: 1000", ",FreeBSD,,", ""},
		{"min_kind_users: 1000", ",OS X,,4.1.0", ""},
	} {
		check(t, ordinary.and(users{",NetBSD,,": 5}), "thresholds: {"+tc.threshold+"}", map[string]string{tc.session: tc.want})
	}
}
