package detect

import (
	"regexp"
	"strings"
	"unicode"
)

const (
	macOS    = "macos"
	windows  = "windows"
	linux    = "linux"
	chromeOS = "chromeos"
	iOS      = "ios"
	android  = "android"
)

// Slack's spellings are mostly unknown, so each pattern takes all that are
// plausible. They see lower-case words without digits, and the first match
// wins: "Linux; Android" is Android, and "iPhone OS like Mac OS X" is iOS.
var spellings = []struct {
	family  string
	pattern *regexp.Regexp
}{
	{"windowsphone", words(`windows ?(phone|mobile|ce)`)},
	{android, words(`android( ?os)?`)},
	{iOS, words(`^(apple )?i ?os|(iphone|ipad|ipod)( ?os)?`)},
	{chromeOS, words(`(chrome|chromium) ?os|cros|chromebook`)},
	{macOS, words(`mac( ?os)?( ?x)?|os ?x|macintosh|macintel|darwin`)},
	{windows, words(`(ms)?windows(nt)?|win(nt)?`)},
	{"freebsd", words(`free ?bsd`)},
	{"openbsd", words(`open ?bsd`)},
	{"netbsd", words(`net ?bsd`)},
	{linux, words(`\w*linux|[klx]?ubuntu|debian|fedora|centos|rhel|red ?hat|(open)?suse|gentoo|arch|manjaro|mint|nixos|pop ?os`)},
}

var dottedNumber = regexp.MustCompile(`\d+([._]\d+)+`)

func words(pattern string) *regexp.Regexp { return regexp.MustCompile(`(^| )(` + pattern + `)( |$)`) }

// Family returns the OS family of any spelling. An unknown OS is a family of
// its own, and a missing one is empty.
func Family(os string) string {
	name, _ := family(os)
	return name
}

func family(os string) (name string, known bool) {
	os = strings.ToLower(strings.TrimSpace(os))
	letters := strings.Join(strings.FieldsFunc(os, func(r rune) bool { return !unicode.IsLetter(r) }), " ")
	if isPlaceholder(os) {
		return "", false
	}
	for _, s := range spellings {
		if s.pattern.MatchString(letters) {
			return s.family, true
		}
	}
	name = strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return -1
	}, dottedNumber.ReplaceAllString(os, ""))
	if name == "" {
		name = os
	}
	return name, false
}

// isPlaceholder knows the words that User-Agent parsers put for a missing value.
func isPlaceholder(value string) bool {
	for _, word := range [...]string{"", "unknown", "other", "none", "null", "n/a", "-"} {
		if strings.EqualFold(value, word) {
			return true
		}
	}
	return false
}

// isEveryday is true of the families that any workplace may have a few of.
func isEveryday(family string) bool {
	switch family {
	case macOS, windows, linux, chromeOS, iOS, android:
		return true
	}
	return false
}
