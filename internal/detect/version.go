package detect

import (
	"cmp"
	"strings"
)

// A Version is up to five numbers. The zero value is no version.
type Version struct {
	part [5]int32
	n    int8
	// padded is set when the second number has two digits, as a month does.
	padded bool
	// hidesBuild is set for a bare Windows 11, whose third number is only the lowest that it can have.
	hidesBuild bool
}

// Nine digits always fit in a part.
const maxDigits = 9

// ParseVersion passes over a suffix such as "-beta1" or "esr", and reports
// whether the text was numbers alone.
func ParseVersion(text string) (v Version, exact bool) {
	if text != "" && (text[0] == 'v' || text[0] == 'V') {
		text = text[1:]
	}
	for int(v.n) < len(v.part) {
		digits := len(text) - len(strings.TrimLeft(text, "0123456789"))
		if digits == 0 || digits > maxDigits {
			break
		}
		for _, digit := range []byte(text[:digits]) {
			v.part[v.n] = 10*v.part[v.n] + int32(digit-'0')
		}
		if v.n == 1 {
			v.padded = digits == 2
		}
		v.n++
		text = text[digits:]
		if text == "" || startsSuffix(text[0]) {
			return v, text == ""
		}
		if text[0] != '.' && text[0] != '_' {
			break
		}
		text = text[1:]
	}
	return Version{}, false
}

func startsSuffix(c byte) bool {
	return c >= 'a' && c <= 'z' || c >= 'A' && c <= 'Z' || strings.IndexByte("-+ (", c) >= 0
}

// Windows 11 calls itself 10.0, from this build on.
const firstBuildOfWindows11 = 22000

// ParseOSVersion is ParseVersion for an OS of the family.
func ParseOSVersion(family, text string) (v Version, exact bool) {
	v, exact = ParseVersion(text)
	if family == Windows && v.Major() == 11 && v.Minor() == 0 {
		v.hidesBuild = v.Build() < firstBuildOfWindows11
		v.part[0] = 10
		v.part[2] = max(v.part[2], firstBuildOfWindows11)
		v.n = max(v.n, 3)
	}
	return v, exact
}

// Major is the first number.
func (v Version) Major() int { return int(v.part[0]) }

// Minor is the second number, or 0.
func (v Version) Minor() int { return int(v.part[1]) }

// Build is the third number, or 0.
func (v Version) Build() int { return int(v.part[2]) }

// olderThan reports whether v is older than w. It compares only the numbers that both have, since "17" may well be 17.2.
func (v Version) olderThan(w Version) bool {
	for i := range min(v.n, w.n) {
		if c := cmp.Compare(v.part[i], w.part[i]); c != 0 {
			return c < 0
		}
	}
	return false
}

func (v Version) first(n int8) Version {
	v.n = min(v.n, n)
	return v
}

// isNumeric reports whether text is digits and dots, perhaps ending in
// an Apple build number such as 15E148. A script would give its name.
func isNumeric(text string) bool {
	rest := strings.TrimLeft(text, "0123456789.")
	return rest != text && (rest == "" || isAppleBuild(rest))
}

// isAppleBuild reports whether rest is the end of an Apple build number, such as E148 in 15E148.
func isAppleBuild(rest string) bool {
	return len(rest) > 1 && rest[0] >= 'A' && rest[0] <= 'Z' && rest[1] >= '0' && rest[1] <= '9' &&
		len(strings.TrimLeft(rest[1:], "0123456789")) <= 1
}
