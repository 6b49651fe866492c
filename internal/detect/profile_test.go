package detect

import (
	"strings"
	"testing"
)

func TestFamilyOfEverySpelling(t *testing.T) {
	for want, list := range map[string]string{
		"macos":        "OS X|OSX|Mac OS X|macOS|MacOS 15.1|mac|Macintosh|Darwin|mac_os_x|MacOSX",
		"windows":      "Windows|Windows NT|windows 11|Win32|Win64|WINNT|Microsoft Windows 10|Windows_NT",
		"ios":          "iOS|iPhone OS|iPadOS|iPad|ios18|Apple iOS|CPU iPhone OS 18_6 like Mac OS X",
		"android":      "Android|android 14|Linux; Android|AndroidOS",
		"chromeos":     "Chrome OS|ChromeOS|CrOS|Chromium OS",
		"linux":        "Linux|GNU/Linux|Ubuntu|Linux x86_64|Red Hat|ArchLinux|Pop!_OS",
		"freebsd":      "FreeBSD|freebsd 14",
		"windowsphone": "Windows Phone",
		"kaios":        "KaiOS|Kai OS 2.5",
		"ciscoios":     "Cisco IOS",
		"plan9":        "Plan 9",
		"鸿蒙":           "鸿蒙",
		"???":          "???",
		"":             "| |unknown|Other",
	} {
		for os := range strings.SplitSeq(list, "|") {
			if got, _ := Family(os); got != want {
				t.Errorf("Family(%q) = %q, want %q", os, got, want)
			}
		}
	}
}

func TestKindFromTheVersionsShape(t *testing.T) {
	for _, tc := range []struct{ os, versions, kind, client string }{
		{"OS X", "4.51.180 5.0.0 4.52.0-beta1", "desktop", "desktop"},
		{"", "4.36.140", "desktop", "desktop"},
		{"iOS", "26.09.20 26.10.10 27.01.10.0", "ios_app", "mobile"},
		{"Android", "26.09.41.0.90016209 26.12.10", "android_app", "mobile"},
		{"Chrome OS", "26.09.41.0.90016209", "android_app", "mobile"},
		{"OS X", "91.0.4472.77 143.0.0.0 143.0.3650.80", "chromium", "browser"},
		{"Android", "143.0.0.0", "chromium", "browser"},
		{"OS X", "140.0 140.0.2 128.5esr", "firefox", "browser"},
		{"OS X", "18.6 26.0.1 26.1", "safari", "browser"},
		{"iOS", "18.6 26.0.1", "safari", "browser"},
		{"Android", "28.0", "other_browser", "browser"},
		{"iOS", "154 439.4.980558000 26.8.3.119.00 25.10.6.540.10 500.0.0", "other_browser", "browser"},
		{"OS X", "154 26.10.0.0", "other_browser", "browser"},
		{"Windows", "136.0.0", "chromium", "browser"},
		{"iOS", "17.10 26.10.1", "safari", "browser"},
		{"Android", "4.51.180", "unknown", "unknown"},
		{"Windows", " curl/8.5 7 0.1 99.99.99 99.0.0 1.2.3.4.5.6 4.99999999999999999999", "unknown", "unknown"},
	} {
		for v := range strings.SplitSeq(tc.versions, " ") {
			if k := Describe(Device{OS: tc.os, ClientVersion: v}).Kind; k.String() != tc.kind || k.Client() != tc.client {
				t.Errorf("%q on %q is %s (%s), want %s", v, tc.os, k, k.Client(), tc.kind)
			}
		}
	}
}
