// Package listing has what a listing of sessions and one of members share.
package listing

import (
	"strings"
	"time"
	"unicode/utf8"
)

// Info describes one complete listing.
type Info struct {
	// At is when it ended.
	At               time.Time
	Duration         time.Duration
	Pages            int
	TokenFingerprint string
}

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

// Own cleans s and cuts it loose from the page that it came in.
func Own(s string) string { return strings.Clone(Clean(s)) }
