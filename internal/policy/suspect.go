package policy

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
)

// This file refuses a list that is probably a failed download. A publisher's error message often
// names the client's own address. Accepting it would replace the list and forbid the office.

var (
	errorWords = regexp.MustCompile(`(?i)\b(errors?|exceeded|too many|rate.?limit\w*|unauthori[sz]ed|forbidden|access denied)\b` +
		`|(status|code)\W{1,4}([45]\d\d\b|fail)|"(success|ok)" *: *false`)
	// A successful reply of an API may say that it has no errors.
	noErrors = regexp.MustCompile(`(?i)"errors?"\s*:\s*(\[\s*\]|null|false|0|"")`)
)

// An error names the client, and perhaps the server.
const mostAddressesInAnError = 2

func checkIsNoError(text string, entries []entry) error {
	isMoreThanAnAddress := func(e entry) bool { return len(e) > 1 || !e[0].Range.IsSingleIP() }
	if len(entries) == 0 || len(entries) > mostAddressesInAnError || slices.ContainsFunc(entries, isMoreThanAnAddress) {
		return nil
	}
	if !startsAsJSON.MatchString(text) {
		text = withoutComments(text)
	}
	if errorWords.MatchString(noErrors.ReplaceAllString(text, "")) {
		return errors.New("this reads as an error that names your own address; download it again, or if it is a list, keep only its entries")
	}
	return nil
}

// A form is how a list writes some of its entries.
type form struct {
	isJSON bool
	// key is the one in JSON that they are under.
	key string
	// hasColumns is set if each line has more than an entry.
	hasColumns bool
	isAS       bool
}

func (l *listFile) sharesAFormWith(other *listFile) bool {
	for f := range l.forms {
		if other.forms[f] {
			return true
		}
	}
	return len(l.forms) == 0 || len(other.forms) == 0
}

// mayFollow refuses a list that looks like a failed download of the one before, whatever it says.
func (l *listFile) mayFollow(before *listFile) error {
	if before == nil {
		return nil
	}
	had, has := before.entries(), l.entries()
	// One entry is left of a few, or a tenth of many. A list of two or three is kept by hand.
	lostNearlyAll := had-has >= 4 && has <= max(had/10, 1)
	var what string
	switch {
	case has < had && l.blank:
		what = "has become empty"
	case has < had && l.endsMidLine && !before.endsMidLine:
		return fmt.Errorf("the list %q has shrunk and ends within a line, as if half-written; if it is whole, end it with a line break", l.Name)
	case !l.sharesAFormWith(before):
		what = "has changed its form"
	case lostNearlyAll:
		what = fmt.Sprintf("has lost nearly all of its %d entries", had)
	case has < had && l.isErrorInComments:
		what = "has only comments, which read as an error"
	default:
		return nil
	}
	return fmt.Errorf("the list %q %s, as after a failed download; if the change is meant, restart the exporter", l.Name, what)
}
