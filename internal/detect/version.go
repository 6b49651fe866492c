package detect

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
)

// A version is up to five numbers. The zero value is no version.
type version struct {
	part [5]int32
	n    int
	// padded is set when the second number has two digits, as a month does.
	padded bool
}

var versionShape = regexp.MustCompile(`^[vV]?(\d{1,9}(?:[._]\d{1,9}){0,4})([-+ (a-zA-Z].*)?$`)

// parseVersion passes over a suffix such as "-beta1" or "esr", and reports
// whether the text was numbers alone.
func parseVersion(text string) (v version, exact bool) {
	match := versionShape.FindStringSubmatch(text)
	if match == nil {
		return version{}, false
	}
	for digits := range strings.FieldsFuncSeq(match[1], func(r rune) bool { return r == '.' || r == '_' }) {
		number, _ := strconv.ParseInt(digits, 10, 32) // nine digits always fit
		v.padded = v.padded || v.n == 1 && len(digits) == 2
		v.part[v.n] = int32(number)
		v.n++
	}
	return v, match[2] == ""
}

func parseOSVersion(family, text string) (v version, exact bool) {
	v, exact = parseVersion(text)
	// Windows 11 calls itself 10.0, from build 22000 on.
	if family == windows && v.major() == 11 && v.n <= 2 {
		v = version{part: [5]int32{10, 0, 22000}, n: 3}
	}
	return v, exact
}

func (v version) major() int { return int(v.part[0]) }
func (v version) minor() int { return int(v.part[1]) }

// olderThan compares only the numbers that both have: "17" may well be 17.2,
// and no version is older than nothing.
func (v version) olderThan(w version) bool {
	for i := range min(v.n, w.n) {
		if c := cmp.Compare(v.part[i], w.part[i]); c != 0 {
			return c < 0
		}
	}
	return false
}

func (v version) first(n int) version {
	v.n = min(v.n, n)
	return v
}
