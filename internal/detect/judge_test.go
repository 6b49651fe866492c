package detect_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	. "slack_session_exporter/internal/detect" //nolint:revive // the tests need package policy, which imports this one
	"slack_session_exporter/internal/policy"
)

// session reads "hardware,os,os_version,client_version", with " > " before a
// recent device in another network, or " = " before one at the same.
func session(text string) *EndpointPair {
	var seen []Endpoint
	for i, device := range strings.Split(strings.Replace(text, " = ", " > ", 1), " > ") {
		f := strings.Split(device, ",")
		seen = append(seen, Endpoint{Profile: Describe(Device{f[0], f[1], f[2], f[3]}), IP: fmt.Sprintf("192.0.%d.1", 2+i)})
	}
	s := &EndpointPair{Key{User: "U012AB3CD", Team: "E1", Identity: 1}, seen[0], seen[len(seen)-1]}
	if strings.Contains(text, " = ") {
		s.To.IP = s.From.IP
	}
	return s
}

func addUser(c *Census, sessions ...*EndpointPair) {
	c.NextUser()
	for _, s := range sessions {
		c.Add(s.From.Profile, s.To.Profile, false)
	}
}

func newJudge(t *testing.T, fleet users, policyText string, more ...*EndpointPair) *Judge {
	t.Helper()
	p, err := policy.Parse(policyText, "", PlaceFields{Countries: true, ASNs: true})
	if err != nil {
		t.Fatal(err)
	}
	var census Census
	for other, n := range fleet {
		s := session(other)
		for range n {
			addUser(&census, s)
		}
	}
	for _, s := range more {
		addUser(&census, s)
	}
	rules, _ := p.At(time.Time{})
	return census.Judge(rules)
}

// describe gives findings as "reason:detail", with ! for a violation, and the
// severity where that is not the reason's own.
func describe(found []Finding) string {
	var out []string
	for _, f := range found {
		text := fmt.Sprintf("%s:%s", f.Reason, f.Detail)
		if f.ByPolicy {
			text += "!"
		} else if f.Severity != f.Reason.Spec().Severity {
			text += " (" + f.Severity.String() + ")"
		}
		out = append(out, text)
	}
	return strings.Join(out, ", ")
}

// findings are all on a session that no rule ignores, with the first of its forbidden places.
func findings(j *Judge, s *EndpointPair) []Finding {
	unlessIgnored := func(found []Finding, s *EndpointPair) []Finding {
		return slices.DeleteFunc(found, func(f Finding) bool { return j.Ignores(f, f.ID(s.Key), *s, time.Now()) })
	}
	found := j.Findings(s)
	if change, changed := j.Change(s.From.Profile, s.To.Profile, DistanceBetween(s.From.IP, s.To.IP)); changed {
		found = append(found, change)
	}
	found = unlessIgnored(found, s)
	places := append(unlessIgnored(j.Places(&s.To), s), unlessIgnored(j.Places(&s.From), &EndpointPair{s.Key, s.From, s.From})...)
	return append(found, places[:min(len(places), 1)]...)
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

// judge gives the findings on one more user's session.
func judge(t *testing.T, fleet users, policyText, text string) string {
	t.Helper()
	return describe(findings(newJudge(t, fleet, policyText, session(text)), session(text)))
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
		addUser(&census, session(",Windows,,4.51.0"))
	}
	odd := make([]*EndpointPair, 1000)
	for i := range odd {
		odd[i] = session(",Haiku,,4.99.0")
	}
	addUser(&census, odd...)
	j := census.Judge(DefaultRules())
	if usual, unusual := j.Findings(session(",Windows,,4.51.0")), j.Findings(odd[0]); len(usual) != 0 || len(unusual) != 2 {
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
		",OS X,,146.0 > ,OS X,,143.0.0.0":             "client_changed:firefox -> chromium",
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

func TestAVersionIsComparedWithAMinimumAsFarAsItGoes(t *testing.T) {
	for _, tc := range []struct {
		minimum, session string
		want             Comparison
	}{
		{"ios: 18.6.2", ",iOS,18.6,26.09.20", Below}, {"ios: 18.6.2", ",iOS,18.6.1,26.09.20", Below}, {"ios: 18.6.0", ",iOS,18.6,26.09.20", Meets},
		{"ios: 18.6.2", ",iOS,18.7,26.09.20", Meets}, {"ios: 17.2", ",iOS,17,26.09.20", TooFewNumbers}, {"ios: 17.0", ",iOS,17,26.09.20", Meets},
		{"ios: 18.6.2", ",iOS,18.6,26.0", Frozen}, {"ios: 17", ",iOS,,26.09.20", NoVersion}, {"ios: 17", ",iOS,latest,26.09.20", NoVersion},
		{"ios: 17", ",Android,9,26.09.20", DoesNotApply}, {"ios: 17", ",Pear,9,26.09.20", Unrecognised}, {"ios: 17", ",,9,26.09.20", Unrecognised},
		{"macos: 15.7.1", ",OS X,15.7,4.51.0", Below}, {"macos: 15.7.1", ",OS X,15,4.51.0", TooFewNumbers}, {"android: 8.1.1", ",Android,8.1,26.09.20", TooFewNumbers},
		{"windows: 11", ",Windows,10.0,4.51.0", TooFewNumbers}, {"windows: 11", ",Windows,10,4.51.0", TooFewNumbers}, {"windows: 10", ",Windows,10.0,4.51.0", Meets},
		{"windows: 11", ",Windows,6.1,4.51.0", Below}, {"windows: 11", ",Windows,6.1,109.0.0.0", Frozen}, {"windows: 11", ",Windows,11,4.51.0", Meets},
		{"windows: 10.0.22631", ",Windows,11,4.51.0", TooFewNumbers}, {"windows: 10.0.22631", ",Windows,11.0.22621,4.51.0", Below},
		{"windows: [10.0.19045, 10.0.22631]", ",Windows,10.0.19045,4.51.0", Meets}, {"windows: [10.0.19045, 10.0.22631]", ",Windows,10.0.22621,4.51.0", Below},
		{"windows: [10, 10.0.22631]", ",Windows,10.0,4.51.0", TooFewNumbers}, {"macos: [10.15.7, 15.7]", ",OS X,10.15.7,4.51.0", Meets},
		{"android: 13", ",Android,12, > ,Linux,12,", Frozen}, {"ios: 17", ",iOS,16.7, > ,OS X,10.15.6,", Frozen},
	} {
		family, _, _ := strings.Cut(tc.minimum, ":")
		j, s := newJudge(t, nil, "minimum_os_version: {"+tc.minimum+"}"), session(tc.session)
		if got := j.CompareOS(s, family); got != tc.want || (len(j.Findings(s)) == 1) != (tc.want == Below) {
			t.Errorf("%s for %s: got %d and %v, want %d", tc.minimum, tc.session, got, j.Findings(s), tc.want)
		}
	}
	for _, tc := range []struct {
		minimum string
		kind    Kind
		session string
		want    Comparison
	}{
		{"safari: 26.0.1", Safari, ",OS X,,26.0", Below}, {"safari: 26.0.1", Safari, ",OS X,,26.1", Meets},
		{"safari: 17", Safari, ",iOS,,153.0.3405.86 > ,OS X,,13.0.3", Unrecognised},
		{"firefox: 157.0.2", Firefox, ",Linux,,157.0", TooFewNumbers}, {"firefox: 157.0.2", Firefox, ",Linux,,157.0.1", TooFewNumbers},
		{"firefox: 153.5", Firefox, ",Linux,,153.0", TooFewNumbers}, {"firefox: 153.5", Firefox, ",Linux,,152.0", Below},
		{"firefox: [140, 153]", Firefox, ",Linux,,140.0", Meets}, {"firefox: [140, 153]", Firefox, ",Linux,,141.0", Below},
		{"mobile: [25.06.20, 26.01]", AndroidApp, ",Android,,25.06.20.0.1", Meets}, {"mobile: [25.06.20, 26.01]", IOSApp, ",iOS,,25.07.10", Below},
		{"chromium: 156.0.8078", Chromium, ",Linux,,156.0.0.0", TooFewNumbers}, {"chromium: 156", Chromium, ",Linux,,156.0.0.0", Meets},
		{"chromium: 156", Chromium, ",iOS,,154", Unrecognised}, {"chromium: 156", Chromium, ",Linux,,140.0", DoesNotApply},
		{"desktop: 4.40.2", Desktop, ",OS X,,4.40", TooFewNumbers}, {"desktop: 4.40", Desktop, ",OS X,,Slack 4.20", Unrecognised},
		{"desktop: 4.40", Desktop, ",OS X,,", NoVersion}, {"desktop: 4.40", Desktop, ",iOS,,", DoesNotApply},
		{"mobile: 25.06", IOSApp, ",iOS,,", NoVersion}, {"mobile: 25.06", IOSApp, ",Windows,,", DoesNotApply},
	} {
		j, s := newJudge(t, nil, "minimum_client_version: {"+tc.minimum+"}"), session(tc.session)
		if got := j.CompareClient(s, []Kind{tc.kind}); got != tc.want || (len(j.Findings(s)) == 1) != (tc.want == Below) {
			t.Errorf("%s for %s: got %d and %v, want %d", tc.minimum, tc.session, got, j.Findings(s), tc.want)
		}
	}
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

func TestRealClientsHabitsAreQuiet(t *testing.T) {
	check(t, ordinary, "minimum_client_version: {safari: 17}", map[string]string{
		"iPad,iOS,18.7,154.0.8037.55 > Intel,OS X,10.15.7,154":        "",
		"iPad,iOS,18.7,154 > Intel,OS X,10.15.7,155":                  "",
		"iPad,iOS,18.7,153.0.3405.86 > Intel,OS X,10.15.7,13.0.3":     "",
		"iPad,iOS,18.7,156.0 > Intel,OS X,10.15.7,26.4":               "",
		"iPad,iOS,18.7,439.4.980558000 > Intel,OS X,10.15.7,605.1.15": "",
		"iPad,iOS,18.7,5.1.1 > Intel,OS X,10.15.7,5.1.1":              "",
		"Intel,OS X,10.15.7,26.4 > iPad,iOS,18.7,18.6":                "",
		"Intel,OS X,10.15.7,154 > iPad,iOS,26.1,26.11.10":             "",
		"Intel,OS X,10.15.7,439.4.980558000 > iPad,iOS,26.1,26.11.10": "",
		"K,Android,10,30.0 > x86_64,Linux,,143.0.0.0":                 "",
		"K,Android,10,25.10.6.63.00 > x86_64,Linux,,25.10.6.63.00":    "",
		"K,Android,10,25.10.6 > x86_64,Linux,,25.10.6":                "",
		"x86_64,Linux,,25.10.6.63.00 > Pixel,Android,16,26.09.41.0.9": "",
		",Windows,10,136.0.0":                                         "", ",iOS,26.6,439.4.980558000": "", ",iOS,26.6,500.0.0": "", ",Windows,10,26.10.0.0": "",
		",iOS,26.1,26.09.20 = ,iOS,26.1,1.0.0.18D52":    "",
		",iOS,26.1,26.09.20 > ,iOS,26.1,1.0.0.23A341":   "",
		",Windows,10,7.6.3797":                          "unrecognized_client:7.6.3797 (info)",
		",iOS,26.1,1.5..0.0":                            "unrecognized_client:1.5..0.0 (info)",
		",OS X,10.15.7,37.2.0":                          "unrecognized_client:37.2.0 (info)",
		",Android,16,26.09.41.0.9 = ,Android,16,2.18.1": "unrecognized_client:2.18.1 (info), client_changed:android_app -> unknown (info)",
		",OS X,26.1,4.53.276 = ,OS X,26.1,4.52.178":     "client_downgraded:4.53.276 -> 4.52.178 (info)",
	})
}

func TestTheftsThatLookLikeHabitsAreFound(t *testing.T) {
	check(t, ordinary, "", map[string]string{
		",OS X,,4.52.178 > ,OS X,,156.0.0.0":        "client_changed:desktop -> chromium",
		",OS X,,4.52.178 = ,OS X,,156.0.0.0":        "client_changed:desktop -> chromium",
		",iOS,,26.09.20 > ,iOS,,26.0.1":             "client_changed:ios_app -> safari",
		",Android,,26.09.41.0.9 > ,Android,,2.18.1": "unrecognized_client:2.18.1 (info), client_changed:android_app -> unknown",
		",OS X,,4.52.178 > ,,,python-requests/2.32": "unrecognized_client:python-requests/2.32, client_changed:desktop -> unknown",
		",Android,,26.09.41.0.9 > ,,,26.09.41":      "",
		",OS X,,156.0.0.0 > ,iOS,,26.12.10":         "os_changed:macos -> ios",
		",OS X,,156.0 > ,iOS,,26.12.10":             "os_changed:macos -> ios",
		",iOS,,154.0.8037.55 > ,OS X,,156.0.0.0":    "os_changed:ios -> macos",
		",iOS,,26.12.10 > ,OS X,,26.12.10":          "os_changed:ios -> macos",
		",Android,,143.0.0.0 > ,Linux,,146.0":       "os_changed:android -> linux",
		",OS X,,146.0.0.0 > ,Windows,,143.0.0.0":    "os_changed:macos -> windows",
		",OS X,,143.0.0.0 = ,Android,,143.0.0.0":    "os_changed:macos -> android (warning)",
		",OS X,,4.51.180 = ,Windows,,143.0.0.0":     "os_changed:macos -> windows",
	})
}

func TestBrowsersAgeByTimeAndNotByMajors(t *testing.T) {
	fortnightly := users{",Linux,,178.0": 30, ",Windows,,196.0.0.0": 30}
	check(t, fortnightly, "", map[string]string{
		",Linux,,153.0": "", ",Linux,,147.0": "", ",Linux,,146.0": "outdated_client:146.0", ",Linux,,200.0": "",
		",Windows,,156.0.0.0": "", ",Windows,,155.0.0.0": "outdated_client:155.0.0.0",
	})
	check(t, fortnightly, "thresholds: {firefox_majors: 24}", map[string]string{",Linux,,154.0": "", ",Linux,,153.0": "outdated_client:153.0"})
}

func TestClientAgesAndReferences(t *testing.T) {
	j := newJudge(t, ordinary, "minimum_client_version: {mobile: 26.08}\nignore: [{reason: outdated_client}]")
	for text, want := range map[string]string{
		",OS X,,4.52.1": "current", ",OS X,,4.49.1": "current", ",OS X,,4.48.1": "behind", ",OS X,,4.44.1": "outdated", ",OS X,,4.99.0": "unknown",
		",OS X,,140.0.0.0": "current", ",OS X,,139.0.0.0": "behind", ",OS X,,18.6": "behind", ",iOS,,26.07.10": "outdated",
		",Android,,30.0": "unknown", ",,,": "unknown",
	} {
		if got := j.Age(session(text).To.Profile); got != want {
			t.Errorf("%s is %s, want %s", text, got, want)
		}
	}
	const want = "map[desktop:4.51 ios_app:26.09 android_app:26.09 chromium:143 firefox:146 safari:26]"
	if got := fmt.Sprint(maps.Collect(j.References)); got != want {
		t.Errorf("the references are %s", got)
	}
	if got := fmt.Sprint(maps.Collect(newJudge(t, users{",iOS,,25.12.10": 30}, "").References)); got != "map[ios_app:25.12]" {
		t.Errorf("in December the references are %s", got)
	}
}

func TestANewOSIsNewWithinItsClass(t *testing.T) {
	j := newJudge(t, ordinary, "")
	for _, tc := range []struct{ had, session, want string }{
		{"macos ios", ",Windows,,4.51.180", "new_os_for_user:windows"},
		{"macos ios", ",Android,,26.09.41.0.9", "new_os_for_user:android"},
		{"macos", ",iOS,,26.09.20", ""},
		{"macos windows", ",Windows,,4.51.180", ""},
		{"", ",Windows,,4.51.180", ""},
		{"windows ios", ",OS X,,143.0.0.0", "new_os_for_user:macos"},
		{"windows ios", ",OS X,,26.0.1", ""},
		{"windows", ",Android,,143.0.0.0 > ,Linux,,143.0.0.0", ""},
	} {
		var got string
		if f, found := j.NewOS(session(tc.session), strings.Fields(tc.had)); found {
			got = describe([]Finding{f})
		}
		if got != tc.want {
			t.Errorf("%+v: got %q", tc, got)
		}
	}
	if home := j.OwnersFamily(session(",OS X,,143.0.0.0 > ,Windows,,143.0.0.0")); home != "macos" {
		t.Errorf("a thief's system counts as the user's: %s", home)
	}
}

func TestForbiddenPlaces(t *testing.T) {
	const rules = `
allowed_countries: [NL, no]
disallowed_networks: [AS64496, 203.0.113.77/24, "2001:DB8:0:0::/64", 10.1.0.1 - 10.1.0.9]
ignore: [{network: 203.0.113.8/30}, {network: AS64500, reason: disallowed_network}]`
	j := newJudge(t, nil, rules)
	at := func(ip, country string, asn uint32) Endpoint {
		return Endpoint{Profile: Describe(Device{}), IP: ip, Place: Place{Country: country, ASN: asn}}
	}
	home, listed := at("192.0.2.1", "NL", 1), "disallowed_network:disallowed_networks!"
	for i, tc := range []struct {
		from, to Endpoint
		want     string
	}{
		{home, at("192.0.2.2", "NO", 1), ""},
		{home, at("192.0.2.2", "", 0), ""},
		{home, at("", "", 0), ""},
		{home, at("192.0.2.2", "DE", 1), "disallowed_network:DE!"},
		{home, at("192.0.2.2", "NL", 64496), "disallowed_network:AS64496!"},
		{home, at("192.0.2.2", "DE", 64500), ""},
		{home, at("203.0.113.1", "", 0), listed},
		{home, at("::ffff:203.0.113.1", "", 0), listed},
		{home, at("2001:db8::5", "", 0), listed},
		{home, at("10.1.0.9", "", 0), listed},
		{home, at("10.1.0.10", "", 0), ""},
		{home, at("203.0.113.9", "", 0), ""},
		{at("203.0.113.1", "", 0), home, listed},
		{at("203.0.113.1", "", 0), at("203.0.113.9", "", 0), listed},
	} {
		if got := describe(findings(j, &EndpointPair{From: tc.from, To: tc.to})); got != tc.want {
			t.Errorf("case %d: got %q, want %q", i, got, tc.want)
		}
	}
}

func TestIgnoringOneDetailOfAPlaceLeavesItsOthers(t *testing.T) {
	const rules = "allowed_countries: [NL]\ndisallowed_networks: [AS64496, 203.0.113.0/24]\nignore: [%s]"
	at := Endpoint{Profile: Describe(Device{}), IP: "203.0.113.1", Place: Place{Country: "DE", ASN: 64496}}
	for ignore, want := range map[string]string{
		"{detail: DE}":      "disallowed_network:AS64496!",
		"{detail: AS64496}": "disallowed_network:disallowed_networks!",
		"{detail: AS64496}, {detail: disallowed_networks}":               "disallowed_network:DE!",
		"{detail: AS64496}, {detail: disallowed_networks}, {detail: DE}": "",
		"{network: 203.0.113.1}":                                         "",
	} {
		j := newJudge(t, nil, fmt.Sprintf(rules, ignore))
		if got := describe(findings(j, &EndpointPair{From: at, To: at})); got != want {
			t.Errorf("%s: got %q, want %q", ignore, got, want)
		}
	}
}

func TestAnIgnoredNetworkIsTheOffendersAndNotTheOwners(t *testing.T) {
	const stolen = ",OS X,,143.0.0.0 > ,Windows,,143.0.0.0"
	check(t, ordinary, "ignore: [{network: 192.0.3.1, reason: os_changed}]", map[string]string{stolen: ""})
	check(t, ordinary, "ignore: [{network: 192.0.2.1}]", map[string]string{stolen: "os_changed:macos -> windows"})
}

// Users keep IDs in their policies and silences. The value was worked out apart from this code.
func TestAnIDNeverChanges(t *testing.T) {
	f, key := Finding{Reason: OSChanged, Family: "windows", Detail: "x"}, Key{User: "U012AB3CD", Team: "E1", Identity: 1}
	if got := f.ID(key); got != "d4p54xd858" {
		t.Errorf("got %s", got)
	}
	check(t, ordinary, "ignore: [{finding: d4p54xd858}]", map[string]string{
		",OS X,,4.51.180 > ,Windows,,4.51.180": "", ",OS X,,4.51.180 > ,Linux,,4.51.180": "os_changed:macos -> linux",
	})
}

func TestThePolicyHasTheLastWordOnSeverity(t *testing.T) {
	j := newJudge(t, nil, "severity: {rare_os: info, outdated_os: critical}")
	for _, tc := range []struct {
		reason            Reason
		habit, privileged bool
		want              Severity
	}{
		{ClientChanged, false, false, Warning}, {ClientChanged, true, false, Info}, {ClientChanged, false, true, Critical},
		{ClientChanged, true, true, Warning}, {OSChanged, false, true, Critical}, {OutdatedClient, false, true, Info},
		{RareOS, false, true, Info}, {OutdatedOS, false, false, Critical},
	} {
		if got := j.EffectiveSeverity(Finding{Reason: tc.reason, Severity: tc.reason.Spec().Severity}, tc.habit, tc.privileged); got != tc.want {
			t.Errorf("%+v: got %s", tc, got)
		}
	}
}

func TestAnAdminsMinorBrowserStaysInfo(t *testing.T) {
	j := newJudge(t, nil, "")
	for before, want := range map[Severity]Severity{Info: Info, Warning: Critical} {
		if got := j.EffectiveSeverity(Finding{Reason: UnrecognizedClient, Severity: before}, false, true); got != want {
			t.Errorf("%v became %v", before, got)
		}
	}
}
