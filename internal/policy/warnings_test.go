package policy

import (
	"strings"
	"testing"
)

// warnsOf checks that each policy gets one warning with the given text, or none for the empty text.
func warnsOf(t *testing.T, cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		p, err := parse(text)
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		hasIt := len(p.Warnings) == 1 && strings.HasPrefix(p.Warnings[0], "line 1: ") && strings.Contains(p.Warnings[0], want)
		if want == "" && p.Warnings != nil || want != "" && !hasIt {
			t.Errorf("%s: got %q, want %q", text, p.Warnings, want)
		}
	}
}

func TestAnOSThatSoundsNarrowerThanItsFamilyDrawsAWarning(t *testing.T) {
	warnsOf(t, map[string]string{
		"ignore: [{os: ios 16}]":               "write release: ios 16",
		"ignore: [{os: iPadOS 16.7.15}]":       "write release: ios 16",
		"ignore: [{os: Win10}]":                "write release: windows 10",
		"ignore: [{os: iPad}]":                 "means all of ios",
		"allowed_os: [macos, Windows 11]":      `minimum_os_version: {windows: "11"}`,
		"allowed_os: [Ubuntu]":                 "means all of linux",
		"allowed_os: [Kali Linux]":             "means all of linux",
		"allowed_os: [macOS Sonoma]":           "means all of macos",
		"allowed_os: [Windows 7]":              "cannot name a part",
		"allowed_os: [Windows Server 2022]":    "cannot name a part",
		`minimum_os_version: {ipados: "17"}`:   "means all of ios",
		`minimum_os_version: {ios 18: "18.7"}`: "a list",

		"allowed_os: [OS X, iOS, Mac OS X, macOS, Chrome OS, Microsoft Windows, GNU/Linux, ANDROID, FreeBSD, Windows Phone]": "",
	})
}

func TestARuleThatCannotMatchDrawsAWarning(t *testing.T) {
	cases := map[string]string{}
	for rule, want := range map[string]string{
		`reason: outdated_os, detail: "18.7.*"`: "no wildcards", `detail: "<4.40"`: "no wildcards", `detail: 4.X`: "no wildcards",
		`detail: 4.20-4.40`: "no wildcards", `reason: unrecognized_client, detail: "python-requests/*"`: "no wildcards",
		`detail: ios 16`: "release: ios 16", `reason: outdated_client, detail: desktop 4.31`: "release: desktop 4.31",
		`reason: outdated_client, detail: "4.20"`: "not a whole version", `reason: outdated_client, detail: 143`: "not a whole version",
		`reason: outdated_os, detail: old`: "not a whole version", `detail: macos to windows`: `" -> "`,
		`reason: os_changed, detail: macos to windows`: "macos -> windows", `reason: os_changed, detail: "OS X -> Windows"`: "macos -> windows",
		`reason: rare_os, detail: FreeBSD 14`: "freebsd", `reason: client_changed, detail: "desktop -> chrome"`: "desktop -> chromium",
		`reason: impossible_travel, detail: BR`: "NL -> BR", `reason: disallowed_network, detail: 203.0.113.0/24`: "AS64496",
		`release: ios 16, reason: os_changed`: "only the finding outdated_os", `release: desktop 4.20, finding: d4p54xd858`: "only the finding outdated_client",

		`release: ios 16, reason: outdated_os`: "", `reason: outdated_os, detail: "12"`: "", `reason: outdated_client, detail: v4.20.1-beta`: "",
		`reason: outdated_client, detail: "140.0"`: "", `reason: os_changed, detail: "macOS -> Pear"`: "", `reason: client_changed, detail: "desktop -> unknown"`: "",
		`reason: client_downgraded, detail: "26.0 -> 18.6"`: "", `reason: unrecognized_client, detail: "Firefox 140"`: "", `detail: "mytool/1.0 (a, b)"`: "",
		`reason: disallowed_network, detail: BR`: "", `reason: disallowed_network, detail: AS1`: "", `reason: disallowed_network, detail: tor.txt`: "",
	} {
		cases["ignore: [{"+rule+"}]"] = want
	}
	warnsOf(t, cases)
}

func TestAMinimumForAPatchOfFirefoxDrawsAWarning(t *testing.T) {
	warnsOf(t, map[string]string{
		`minimum_client_version: {firefox: "153.5"}`: `write "153"`, `minimum_client_version: {firefox: ["140.0", "153"]}`: "",
	})
}

func TestWarningsThatAreLeftOutAreToldOf(t *testing.T) {
	p, err := parse("ignore:\n" + strings.Repeat("- {os: ios 16}\n", 30))
	if err != nil || len(p.Warnings) != 21 || !strings.HasPrefix(p.Warnings[20], "line 22: there are more warnings") {
		t.Errorf("got %q, %v", p.Warnings, err)
	}
}
