// Package redact removes tokens, and anything that could name a person, from text that goes
// into a log or a bug report. It would rather hide a harmless word than let an ID through.
package redact

import (
	"io"
	"regexp"
	"strconv"

	"slack_session_exporter/slackapi"
)

var personal = []struct {
	pattern *regexp.Regexp
	mask    string
}{
	{regexp.MustCompile(`\S*@\S*`), "<e-mail address>"},
	// A version such as 10.0.26100.7171 has a long number in its middle, which not even a mistyped address has.
	{regexp.MustCompile(`(?i)[0-9a-f]*:[0-9a-f:]*:[0-9a-f.]*|(\d+\.)+\d{1,3}\.\d{1,3}(\.\d+)+`), "<address>"},
	// Slack's IDs have nine characters or more. The policy takes them in any case.
	{regexp.MustCompile(`[UW][A-Z0-9]{8,}|\b[UW][A-Z]*\d[A-Z0-9]*|(?i:\b[uw]\d\w*)|\b[uwU][a-z0-9]{8,}|\bW[a-z]{0,5}\d[a-z0-9]{3,}`), "<user ID>"},
	{regexp.MustCompile(`\b[TE][A-Z]*\d[A-Z0-9]*|\b[TE][A-Z]{8,}|\d{10,}`), "<ID>"},
}

// timeOfDay matches what the pattern of an IPv6 address finds in a time. That takes in the a of am.
var timeOfDay = regexp.MustCompile(`(?i)^\d\d?:\d\d:\d\d(\.\d*)?a?$`)

// Personal masks e-mail addresses, IPs, and the IDs of users, teams and sessions.
func Personal(text string) string {
	for _, p := range personal {
		text = p.pattern.ReplaceAllStringFunc(text, func(found string) string {
			if timeOfDay.MatchString(found) {
				return found
			}
			return p.mask
		})
	}
	return text
}

// Quote masks text as Personal does, and quotes its start.
func Quote(text string) string {
	const most = 60
	text = Personal(text)
	if runes := []rune(text); len(runes) > most {
		text = string(runes[:most]) + "…"
	}
	return strconv.Quote(text)
}

// Tokens hides Slack tokens in each write to w. A parser's error quotes
// its input, and that is the token when the token file is given to the wrong flag.
func Tokens(w io.Writer) io.Writer { return tokenHider{w} }

type tokenHider struct{ w io.Writer }

func (h tokenHider) Write(p []byte) (int, error) {
	if _, err := io.WriteString(h.w, slackapi.HideTokens(string(p))); err != nil {
		return 0, err
	}
	return len(p), nil
}
