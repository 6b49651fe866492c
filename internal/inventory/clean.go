package inventory

import (
	"strings"
	"unicode/utf8"
)

const maxValueBytes = 128

// clean makes Slack's text fit to be a label value. The result may share
// memory with the argument.
func clean(s string) string {
	s = strings.TrimSpace(strings.ToValidUTF8(s, "\ufffd"))
	if len(s) <= maxValueBytes {
		return s
	}
	end := maxValueBytes
	for !utf8.RuneStart(s[end]) {
		end--
	}
	return strings.TrimSpace(s[:end])
}

// own cleans s and cuts it loose from the page that it came in.
func own(s string) string { return strings.Clone(clean(s)) }
