package ocsf

import (
	"unicode/utf8"

	"slack_session_exporter/slackapi"
)

// With each text at most this long in JSON, an event stays under the 8,000 bytes that rsyslog takes by default.
const maxTextBytes, maxMessageBytes = 280, 600

// text makes text from Slack or a database fit for an event.
func text(s string) string { return textUpTo(s, maxTextBytes) }

// textUpTo hides any token, and cuts the text to maxBytes of JSON.
func textUpTo(s string, maxBytes int) string {
	s = slackapi.HideTokens(s)
	size := 0
	for i, r := range s {
		size += escapedSize(r)
		if size > maxBytes {
			return s[:i]
		}
	}
	return s
}

// escapedSize is the most bytes that a character takes in JSON.
func escapedSize(r rune) int {
	switch {
	case r < ' ', r == '\u2028', r == '\u2029':
		return len(`\u0000`)
	case r == '"', r == '\\':
		return 2
	}
	return utf8.RuneLen(r)
}
