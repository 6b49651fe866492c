// Package labelvalue makes Slack's text fit to be the value of a label. Filters
// and the pages use the same values, so that an alert's labels find its sessions.
package labelvalue

import (
	"strings"
	"unicode/utf8"
)

const (
	// Unknown stands for a value that Slack does not give, in labels and filters alike.
	Unknown = "unknown"
	// Other stands for the values that are too many to name.
	Other = "other"
)

const maxValueBytes = 128

// Clean makes Slack's text fit to be a label value. The result may share
// memory with the argument.
func Clean(s string) string {
	s = strings.TrimSpace(WithoutLineEnds(strings.ToValidUTF8(s, "\ufffd")))
	if len(s) <= maxValueBytes {
		return s
	}
	end := maxValueBytes
	for !utf8.RuneStart(s[end]) {
		end--
	}
	return strings.TrimSpace(s[:end])
}

// WithoutLineEnds puts a space for each character that some scrapers take for the end of
// a line, as Python's splitlines does. A line feed stays, since the exposition escapes it.
func WithoutLineEnds(s string) string {
	return strings.Map(func(r rune) rune {
		switch r {
		case '\r', '\v', '\f', '\x1c', '\x1d', '\x1e', '\u0085', '\u2028', '\u2029':
			return ' '
		}
		return r
	}, s)
}

// CleanCopy is like Clean, but does not keep the page that s came in alive.
func CleanCopy(s string) string { return strings.Clone(Clean(s)) }
