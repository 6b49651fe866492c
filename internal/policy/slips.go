package policy

import (
	"errors"
	"regexp"
	"slices"
	"strings"
)

// This file says what to do about the slips that people make in a line. It repeats no text of the file.

const (
	ruleKeys     = `finding|reason|detail|os|release|client|user|team|network|until|note`
	quoteTheNote = `put the note in quotes, as in note: "ticket: 12"`
)

var (
	quoted        = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\B'[^']*'\B`)
	comment       = regexp.MustCompile(`(^|\s)#.*`)
	startsRule    = regexp.MustCompile(`(?i)^\s*-\s*\{?\s*(` + ruleKeys + `)\s*:`)
	startsRuleKey = regexp.MustCompile(`(?i)^\s*,?\s*(` + ruleKeys + `)\s*:`)
	keyAfterBrace = regexp.MustCompile(`(?i)\}\s*,?\s*(` + ruleKeys + `)\s*:`)
	keyAfterValue = regexp.MustCompile(`(?i)[^\s,{-]\s+(` + ruleKeys + `):\s`)
	// A note with no quotes reaches to the next key after a comma, or to the closing brace.
	bareNote    = regexp.MustCompile(`(?i)\bnote:\s+([^"\s].*?)(?:,\s*(?:` + ruleKeys + `):\s.*|\}[^}]*|)$`)
	endsTheNote = regexp.MustCompile(`:\s|:$|\s#|[\[\]{}?]|^[-!&*#|>@%'` + "`]")
	topLevelKey = regexp.MustCompile(`^(\w+)\s*:(.*)`)
	ignoreKey   = regexp.MustCompile(`(?i)^\s*["']?ignore["']?\s*:`)
	indentCause = regexp.MustCompile(`did not find expected (key|'-' indicator|<document start>)|not allowed in this context`)
)

// code returns a line without its comment, and with nothing inside its quotes.
func code(line string) string {
	return strings.TrimRight(comment.ReplaceAllString(quoted.ReplaceAllString(line, `""`), ""), " \t\r")
}

// explainSlip returns what is wrong with a line that is not valid YAML, and what to do. cause is the library's.
func explainSlip(lines []string, at int, cause string) string {
	line := code(lines[at])
	// A # in a note begins a comment, so the note is looked at with that.
	note := bareNote.FindStringSubmatch(quoted.ReplaceAllString(lines[at], `""`))
	lostComma := keyAfterValue.FindStringSubmatch(line)
	switch {
	case keyAfterBrace.MatchString(line), startsRuleKey.MatchString(line) && followsBraces(lines, at):
		return `a key stands after the rule's closing brace; move it inside the braces, as in {user: ID, until: "2027-01-31"}`
	case strings.Count(line, `"`)%2 == 1:
		return "a quote is not closed; put one at each end of the value"
	case lostComma != nil && note != nil && strings.Contains(note[1], lostComma[1]+":"):
		return "put a comma before " + strings.ToLower(lostComma[1]) + "; if that is a part of the note, " + quoteTheNote
	case lostComma != nil && strings.Contains(line, "{"):
		return "a comma is missing; put one before " + strings.ToLower(lostComma[1])
	case note != nil && endsTheNote.MatchString(note[1]):
		return "the note has a sign that means something in YAML; " + quoteTheNote
	}
	if advice := unpairedBracket(line); advice != "" {
		return advice
	}
	switch {
	case strings.HasSuffix(cause, "cannot start any token"):
		return cause + "; indent with spaces and not tabs, and put a value that begins with a sign in quotes"
	case indentCause.MatchString(cause) && decodeAll(strings.TrimSpace(lines[at])) == nil:
		return cause + "; check the indent of this line: the entries of a list must line up, directly under their key"
	case strings.HasPrefix(cause, "did not find expected"), indentCause.MatchString(cause):
		return cause + "; put one comma between each two entries, and put a value that has a colon, a comma, a quote or a bracket in quotes"
	}
	return cause
}

// followsBraces reports whether the line above is an ignore rule in braces.
func followsBraces(lines []string, at int) bool {
	return at > 0 && startsRule.MatchString(lines[at-1]) && strings.HasSuffix(code(lines[at-1]), "}")
}

// unpairedBracket says which bracket a line lacks, or is empty. It leaves out a line that is a part of a longer list.
func unpairedBracket(line string) string {
	beginsEntry := strings.HasPrefix(strings.TrimSpace(line), "-") || topLevelKey.MatchString(line)
	for _, pair := range [][2]string{{"{", "}"}, {"[", "]"}} {
		switch opened, closed := strings.Count(line, pair[0]), strings.Count(line, pair[1]); {
		case opened > closed:
			return "a " + pair[0] + " is not closed; add the closing " + pair[1]
		case opened < closed && beginsEntry:
			return "a " + pair[1] + " closes nothing; add the opening " + pair[0] + ", or remove it"
		}
	}
	return ""
}

// explainMisplacedRule replaces an error at an ignore rule that is not in the list under ignore. Such a line
// gives many different errors, depending on what is above it. Any other error stays as it is.
func explainMisplacedRule(text string, err error) error {
	fault, hasLine := errors.AsType[*lineError](err)
	if !hasLine {
		return err
	}
	lines := strings.Split(pastedSpaces.Replace(text), "\n")
	if fault.line > len(lines) || !startsRule.MatchString(lines[fault.line-1]) {
		return err
	}
	isIgnoreKey := ignoreKey.MatchString
	// section is the last line above that begins a top-level key, or is the whole of an empty policy.
	section := ""
	for _, line := range lines[:fault.line-1] {
		if topLevelKey.MatchString(line) || isIgnoreKey(line) || code(line) == "{}" {
			section = strings.TrimSpace(comment.ReplaceAllString(line, ""))
		}
	}
	_, value, _ := strings.Cut(section, ":")
	switch value = strings.TrimSpace(value); {
	case section == "{}":
		return &lineError{fault.line, `this rule is under {}, which is a whole, empty policy; replace the {} with "ignore:"`}
	case isIgnoreKey(section) && (value == "[]" || value == "{}"):
		return &lineError{fault.line, "this rule is under an empty list; remove the " + value + ` after "ignore:"`}
	case isIgnoreKey(section) && strings.HasPrefix(value, "["):
		return &lineError{fault.line, `the rules above are in [brackets]; remove those, and give each rule a line with a dash under "ignore:"`}
	case isIgnoreKey(section):
		return err
	case slices.ContainsFunc(lines, isIgnoreKey):
		return &lineError{fault.line, `this rule is not under "ignore:"; move it there, with the indent of the other rules`}
	}
	return &lineError{fault.line, `this rule has no "ignore:" above it; add that, as a line of its own`}
}
