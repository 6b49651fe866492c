package detect

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// The families that any workplace may have a few of.
const (
	MacOS    = "macos"
	Windows  = "windows"
	Linux    = "linux"
	ChromeOS = "chromeos"
	IOS      = "ios"
	Android  = "android"
)

// A class is the sort of machine that a family runs on.
type class uint8

const (
	unclassed class = iota
	computer
	phone
)

type knownFamily struct {
	name  string
	class class
	// These are lower-case spellings, which match one word or two that are joined. Those of parts
	// sound like only a part of the family, as ubuntu does, but stand for all of it too.
	spellings, parts string
}

// Slack's spellings are mostly unknown, so each family lists all that are plausible. The
// first match wins: "Linux; Android" is Android, and "iPhone OS like Mac OS X" is iOS.
var knownFamilies = []knownFamily{
	{"windowsphone", phone, "windowsphone", "windowsmobile windowsce"},
	{Android, phone, "android androidos", ""}, //nolint:misspell // "Android OS"
	{IOS, phone, "ios appleios iphoneos", "iphone ipad ipados ipod ipodos"},
	{ChromeOS, computer, "chromeos chromiumos cros chromebook", ""},
	{MacOS, computer, "mac macos macosx macx osx macintosh macintel darwin", ""},
	{Windows, computer, "windows windowsnt mswindows mswindowsnt win winnt", ""},
	{"freebsd", computer, "freebsd", ""},
	{"openbsd", computer, "openbsd", ""},
	{"netbsd", computer, "netbsd", ""},
	{Linux, computer, "linux", "ubuntu kubuntu lubuntu xubuntu debian fedora centos rhel redhat suse opensuse gentoo arch manjaro mint nixos popos"},
}

// bySpelling gives each spelling's position in knownFamilies.
var bySpelling = func() map[string]int {
	positions := map[string]int{}
	for i, f := range knownFamilies {
		for spelling := range strings.FieldsSeq(f.spellings + " " + f.parts) {
			positions[spelling] = i
		}
	}
	return positions
}()

var dottedNumber = regexp.MustCompile(`\d+([._]\d+)+`)

// Family returns the OS family of any spelling. An unknown OS is a family of
// its own, and a missing one is empty.
func Family(os string) (name string, known bool) {
	os = strings.ToLower(strings.TrimSpace(os))
	if isPlaceholder(os) {
		return "", false
	}
	if at := firstSpelled(os); at < len(knownFamilies) {
		return knownFamilies[at].name, true
	}
	name = os
	if strings.ContainsAny(name, "._") {
		name = dottedNumber.ReplaceAllString(name, "")
	}
	name = strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, name)
	if name == "" {
		name = os
	}
	return name, false
}

func firstSpelled(os string) int {
	first := len(knownFamilies)
	words := strings.FieldsFunc(os, func(r rune) bool { return !unicode.IsLetter(r) })
	for i, word := range words {
		if strings.HasSuffix(word, Linux) {
			word = Linux
		}
		for _, spelling := range [...]string{word, strings.Join(words[i:min(i+2, len(words))], "")} {
			// "Cisco IOS" is not Apple's.
			if at, ok := bySpelling[spelling]; ok && (spelling != IOS || i == 0) {
				first = min(first, at)
			}
		}
	}
	return first
}

var makerOrSign = regexp.MustCompile(`^(apple|google|gnu|microsoft)\b|[^\pL\pN]`)

// namesWholeFamily reports whether a text is the name of a known family, with no version, edition or distribution.
func namesWholeFamily(os string) bool {
	spelling := makerOrSign.ReplaceAllString(strings.ToLower(strings.TrimSpace(os)), "")
	at, known := bySpelling[spelling]
	return known && slices.Contains(strings.Fields(knownFamilies[at].spellings), spelling)
}

// SoundsNarrower reports whether a text stands for all of a known family, but sounds like a part of it, as "Windows 11" and
// "Ubuntu" do. If the text has a version, as "iOS 16.7" has, it also returns the release of that.
func SoundsNarrower(os string) (r Release, narrower bool) {
	family, known := Family(os)
	if !known || namesWholeFamily(os) {
		return r, false
	}
	if name, number := cutNumber(os); namesWholeFamily(name) || family == IOS {
		v, exact := ParseOSVersion(family, number)
		if named := (Product{Family: family}).ReleaseOf(v); exact && (v.n > 1 || !named.hasMinor()) {
			r = named
		}
	}
	return r, true
}

// IsKnownFamily reports whether a family is one of knownFamilies, and not text that a client chose.
func IsKnownFamily(family string) bool { return classOf(family) != unclassed }

// IsComputerFamily reports whether a family is a known one that runs on computers.
func IsComputerFamily(family string) bool { return classOf(family) == computer }

func classOf(family string) class {
	if at := slices.IndexFunc(knownFamilies, func(f knownFamily) bool { return f.name == family }); at >= 0 {
		return knownFamilies[at].class
	}
	return unclassed
}

// isPlaceholder reports whether a value is empty, or a word that User-Agent parsers use for a missing value.
func isPlaceholder(value string) bool {
	for _, word := range [...]string{"", "unknown", "other", "none", "null", "n/a", "-"} {
		if len(value) == len(word) && strings.EqualFold(value, word) {
			return true
		}
	}
	return false
}

var everydayFamilies = []string{MacOS, Windows, Linux, ChromeOS, IOS, Android}

func isEveryday(family string) bool { return slices.Contains(everydayFamilies, family) }
