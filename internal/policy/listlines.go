package policy

import (
	"errors"
	"regexp"
	"strings"
)

// This file finds where a row of a list ends. As in CSV, a column in quotes can hold line breaks and comment signs.

var errOpenQuote = errors.New("a quote opens here and does not close at the end of a column, so the lines below may be entries or part of its text")

// cutRow returns the first row of text without its comment, and the text after that row.
func cutRow(text string) (row, rest string, err error) {
	text = strings.TrimLeft(text, "\ufeff")
	atStartOfColumn := true
	for i := 0; i < len(text); i++ {
		c := text[i]
		switch {
		case c == '\n', startsComment(text, i):
			_, rest, _ = strings.Cut(text[i:], "\n")
			return text[:i], rest, nil
		case c == '"' && atStartOfColumn:
			length, err := quotedLength(text[i:])
			if err != nil {
				return "", "", err
			}
			i += length - 1
		}
		if c != ' ' {
			atStartOfColumn = strings.IndexByte(",;|\t", c) >= 0
		}
	}
	return text, "", nil
}

// withoutComments cuts each line of text at its comment. Unlike cutRow, it gives quotes no meaning.
func withoutComments(text string) string {
	lines := strings.Split(text, "\n")
	for n, line := range lines {
		for i := range len(line) {
			if startsComment(line, i) {
				lines[n] = line[:i]
				break
			}
		}
	}
	return strings.Join(lines, "\n")
}

// startsComment reports whether a comment begins at position i.
func startsComment(text string, i int) bool {
	before := byte(' ')
	if i > 0 {
		before = text[i-1]
	}
	switch text[i] {
	case ';':
		return before == ' ' || before == '\t' || before == '\f'
	case '/':
		return strings.HasPrefix(text[i:], "//") && before != ':'
	}
	return text[i] == '#'
}

var (
	// Within quotes, a quote is written twice.
	openQuote   = regexp.MustCompile(`^"(?:[^"]|"")*`)
	endOfColumn = regexp.MustCompile(`^" *([,;|\t\n#]|//|$)`)
)

// quotedLength returns the length of the quoted text that text begins with, with both quotes.
func quotedLength(text string) (int, error) {
	opened := openQuote.FindString(text)
	// Two stray quotes would hide all entries between them.
	hasMoreLines := strings.Contains(strings.TrimRight(opened, "\n"), "\n")
	if hasMoreLines && !endOfColumn.MatchString(text[len(opened):]) {
		return 0, errOpenQuote
	}
	return len(opened) + 1, nil
}
