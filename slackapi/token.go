package slackapi

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"slack_session_exporter/internal/textfile"
)

const tokenNeeded = "the user token (xoxp-...) of an org owner or admin, with the scope admin.users:read"

var tokenShape = regexp.MustCompile(`\b(xox[a-z](\.xox[a-z])?|xapp)-[0-9][0-9A-Za-z-]*`)

// A Token is a Slack token, or the file that holds one. Printing it shows neither.
type Token struct {
	load func() (string, error)
}

// NewToken returns the token in file if that is named, and value otherwise.
// The file is read again for each listing and after Slack rejects the token.
func NewToken(value, file string) (Token, error) {
	token := Token{func() (string, error) { return parseToken(value) }}
	switch {
	case ContainsToken(file):
		return Token{}, errors.New("the token file's name looks like a token: give a path, or put the token in SLACK_TOKEN")
	case file != "":
		token.load = func() (string, error) { return readTokenFile(file) }
	}
	_, err := token.read()
	return token, err
}

// ContainsToken reports whether text seems to hold a Slack token, so that it
// can be refused before an error message repeats it.
func ContainsToken(text string) bool { return tokenShape.MatchString(text) }

// HideTokens replaces whatever looks like a Slack token in text.
func HideTokens(text string) string {
	// Each token has a hyphen, and the search is most of the work of writing an event.
	if !strings.Contains(text, "-") {
		return text
	}
	return tokenShape.ReplaceAllString(text, "[token]")
}

func (t Token) read() (string, error) {
	if t.load == nil {
		return parseToken("")
	}
	return t.load()
}

func readTokenFile(path string) (string, error) {
	text, err := textfile.Read(path)
	if err != nil {
		if strings.HasPrefix(path, "xox") {
			return "", errors.New("cannot read the token file, whose name looks like a token: give a path, or put the token in SLACK_TOKEN")
		}
		return "", fmt.Errorf("cannot read the token file: %w", err)
	}
	if strings.TrimSpace(text) == "" {
		return "", fmt.Errorf("the token file %s is empty: it must hold %s", path, tokenNeeded)
	}
	token, err := parseToken(text)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return token, nil
}

func parseToken(text string) (string, error) {
	// cmd.exe's echo and Docker's env files keep the quotes.
	token := strings.Trim(strings.TrimSpace(text), "\"'\ufeff\u200b\x1a \t\n")
	kind := strings.TrimPrefix(token, "xoxe.")
	switch {
	case token == "":
		return "", errors.New("no Slack token: set SLACK_TOKEN or --slack.token-file to " + tokenNeeded + ", or try --demo")
	case strings.HasPrefix(kind, "xoxb-"):
		return "", errors.New("this is a bot token, and Slack's admin API takes " + tokenNeeded)
	case strings.HasPrefix(kind, "xapp-"), strings.HasPrefix(kind, "xoxe-"):
		return "", errors.New("this is an app-level or refresh token, and Slack's admin API takes " + tokenNeeded)
	case strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }), strings.Contains(token, "=xox"):
		return "", errors.New("the token has a space, a line break or other text in it: give only " + tokenNeeded)
	}
	return token, nil
}

func fingerprint(token string) string {
	sum := sha256.Sum256([]byte("slack_session_exporter token fingerprint\x00" + token))
	return hex.EncodeToString(sum[:8])
}

// redact hides the token in text that the server may have
// influenced, such as an HTTP error that quotes a malformed reply.
func redact(text, token string) string {
	text = HideTokens(strings.ReplaceAll(text, token, "[token]"))
	if len(text) > 300 {
		text = text[:300] + "..."
	}
	return strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' {
			return '?'
		}
		return r
	}, text)
}
