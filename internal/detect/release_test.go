package detect_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	. "slack_session_exporter/internal/detect" //nolint:revive // as in judge_test.go
)

func TestAReleaseIsNamedByNumbersAlone(t *testing.T) {
	j := newJudge(t, nil, "")
	for text, want := range map[string]string{
		",OS X,10.15.7,4.20.1":                       "desktop 4.20, macos 10.15",
		",macOS,13.1,v4.020-see example.com":         "desktop 4.20, macos 13",
		",iPhone OS,15.8 (call us),24.01.10":         "ios_app 24.01, ios 15",
		",Android,9,24.11.10.0.90016209":             "android_app 24.11, android 9",
		",Windows,10.0.19045,4.20.1":                 "desktop 4.20, windows 10",
		",Windows,10.0.22000,4.20.1":                 "desktop 4.20, windows 11",
		",Windows,6.1,4.20":                          "desktop 4.20, windows 6.1",
		",See example.com for your prize,1.0,4.20.1": "desktop 4.20, ",
		// These do not show one of the two.
		",Windows,10.0,4.20.1":                "desktop 4.20, ",
		",Windows,10.0.19045,109.0.5414.120":  "chromium 109, ",
		",Windows,10.0.22000,115.3":           "firefox 115, ",
		",OS X,13.1,20.1":                     "safari 20, ",
		",Android,12, > ,Linux,12,":           ", ",
		",iOS,,153.0.3405.86 > ,OS X,,13.0.3": ", ",
		",Linux,6.1,curl/8":                   ", linux 6",
	} {
		s := session(text)
		if got := fmt.Sprint(j.ReleaseOf(OutdatedClient, s), ", ", j.ReleaseOf(OutdatedOS, s)); got != want {
			t.Errorf("%s: got %q, want %q", text, got, want)
		}
	}
}

func TestEachReleaseThatIsPrintedParsesBackToItself(t *testing.T) {
	j, rng := newJudge(t, nil, ""), rand.New(rand.NewPCG(1, 2))
	oneOf := func(choices string) string {
		all := strings.Split(choices, "|")
		return all[rng.IntN(len(all))]
	}
	version := func() string {
		text := oneOf("||v") + oneOf("0|4|4|6|10|10|11|18|25|26|140|999999999")
		for range rng.IntN(5) {
			text += oneOf(".|.|.|_") + oneOf("0|0|1|01|09|12|15|20|1000|19045|22631|999999999")
		}
		return text + oneOf("|||-beta| (1)|esr")
	}
	products := map[Product]bool{}
	for range 20_000 {
		s := session("," + oneOf("OS X|Windows|Ubuntu|Chrome OS|iPadOS|Android|Windows Phone|FreeBSD|OpenBSD|NetBSD|Pear|") + "," + version() + "," + version())
		for _, reason := range []Reason{OutdatedOS, OutdatedClient} {
			release := j.ReleaseOf(reason, s)
			if release.String() == "" {
				continue
			}
			products[release.Product] = true
			for _, typed := range []string{release.String(), " " + strings.ToUpper(release.String())} {
				if parsed, err := ParseRelease(typed); err != nil || parsed != release {
					t.Fatalf("%v is %q, which parses as %q, %v", s.To.Device(), typed, parsed, err)
				}
			}
		}
	}
	if len(products) != 16 {
		t.Errorf("only these products were tried: %v", products)
	}
}

func TestWhatIsWiderOrNarrowerThanAReleaseIsRefusedWithHowToWriteOne(t *testing.T) {
	for text, want := range map[string]string{
		"iOS  16": "ios 16", "OS X 10.15": "macos 10.15", "Win11": "windows 11", "iOS app 25.6": "ios_app 25.06", "Microsoft Windows 10": "windows 10",
	} {
		if got, err := ParseRelease(text); err != nil || got.String() != want {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
	for text, advice := range map[string]string{
		"ios": "ios 16", "16": "ios 16", "other": "ios 16", "iso 16": "ios 16", "ios 16.*": "ios 16", "ios <16": "ios 16", "ios 16-17": "ios 16",
		"ios -16": "ios 16", "ios 16 17": "ios 16", "chrome 120": "chromium 143", "mobile 25.06": "ios_app 25.06", "other_browser 29": "safari 18",
		"ios 15.7": "write ios 15,", "ios 15.0": "write ios 15,", "ipados 17": "write ios 17,", "desktop 4.31.1": "write desktop 4.31,",
		"firefox 128.5": "write firefox 128,", "windows 10.0.22631": "write windows 11,", "windows 11.0": "write windows 11,",
		"desktop 4": "desktop 4.12", "macos 10": "macos 10.12", "ios_app 25": "ios_app 25.12", "windows 7": "windows 6.1",
	} {
		if got, err := ParseRelease(text); err == nil || !strings.Contains(err.Error(), advice) {
			t.Errorf("%q: got %q, %v", text, got, err)
		}
	}
}

func TestASessionIsJudgedByTheMinimumOfItsOwnReleaseOrElseTheNextNewer(t *testing.T) {
	for _, list := range []string{`["18.7.3", "26.2"]`, `["26.2", "18.7.3"]`} {
		j := newJudge(t, nil, "minimum_os_version: {ios: "+list+"}")
		for version, needs := range map[string]string{
			"17.7": "18.7.3", "18.7": "18.7.3", "18.7.2": "18.7.3", "19.0": "26.2", "26.0": "26.2", "26.1": "26.2",
			"18.7.3": "", "18.7.4": "", "18.8": "", "26.2": "", "27.0": "",
		} {
			s, got := session(",iOS,"+version+",26.09.20"), ""
			if len(j.Findings(s)) > 0 {
				got = j.Minimums().For(j.ReleaseOf(OutdatedOS, s)).Text
			}
			if got != needs {
				t.Errorf("under %s, %s needs %q, want %q", list, version, got, needs)
			}
		}
	}
}

func TestAnIgnoredReleaseCoversItsOwnFindingAndNoOther(t *testing.T) {
	check(t, ordinary, `
allowed_os: [macos, windows]
minimum_os_version: {ios: "17"}
ignore: [{release: iOS 16}, {release: desktop 4.20}, {release: ios_app 24.01, user: U999}]`, map[string]string{
		",iOS,16.7.15,26.09.20":                    "disallowed_os:ios!",
		",iOS,16.7.16,26.09.20":                    "disallowed_os:ios!",
		",iOS,15.8,26.09.20":                       "outdated_os:15.8!, disallowed_os:ios!",
		",iOS,16.7,24.01.10":                       "outdated_client:24.01.10, disallowed_os:ios!",
		",OS X,26.1,4.20.1":                        "",
		",OS X,26.1,4.21.1":                        "outdated_client:4.21.1",
		",OS X,26.1,4.51.180 > ,OS X,26.1,4.20.1":  "client_downgraded:4.51.180 -> 4.20.1",
		",OS X,26.1,4.51.180 > ,iOS,16.7,26.09.20": "disallowed_os:ios!, os_changed:macos -> ios",
	})
}
