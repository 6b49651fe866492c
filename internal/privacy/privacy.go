// Package privacy takes what could name a person out of text that goes into a
// log or a bug report. It would rather hide a harmless word than pass an ID.
package privacy

import (
	"regexp"
	"strconv"
)

var personal = []struct {
	pattern *regexp.Regexp
	mask    string
}{
	{regexp.MustCompile(`\S*@\S*`), "<e-mail address>"},
	{regexp.MustCompile(`(?i)[0-9a-f]*:[0-9a-f:]*:[0-9a-f.]*|\d+(\.\d+){3,}`), "<address>"},
	// Slack's IDs have nine characters or more. The policy takes them in any case.
	{regexp.MustCompile(`[UW][A-Z0-9]{8,}|\b[UW][A-Z]*\d[A-Z0-9]*|(?i:\b[uw]\d\w*)|\b[uwU][a-z0-9]{8,}|\bW[a-z]{0,5}\d[a-z0-9]{3,}`), "<user ID>"},
	{regexp.MustCompile(`\b[TE][A-Z]*\d[A-Z0-9]*|\b[TE][A-Z]{8,}|\d{10,}`), "<ID>"},
}

// Scrub masks e-mail addresses, IPs, and the IDs of users, teams and sessions.
func Scrub(text string) string {
	for _, p := range personal {
		text = p.pattern.ReplaceAllLiteralString(text, p.mask)
	}
	return text
}

// Quote scrubs text, and quotes its start.
func Quote(text string) string {
	const most = 60
	text = Scrub(text)
	if runes := []rune(text); len(runes) > most {
		text = string(runes[:most]) + "…"
	}
	return strconv.Quote(text)
}
