package policy

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"sort"
	"strings"

	"go.yaml.in/yaml/v3"
)

// This file finds the line of a syntax error. The library often gives the line before,
// the line on which a list began, or the later line at which it gave up.

var (
	libraryPrefix = regexp.MustCompile(`^yaml: (line \d+: )?`)
	quotedName    = regexp.MustCompile(`'[^' ]{2,}'`)
	// A line that ends so is meant to go on in the next.
	openEnded = regexp.MustCompile(`[{\[,]\s*(#.*)?$`)
)

// syntaxError returns the library's error with the faulty line, and with what to do about it.
func syntaxError(text string, err error) error {
	lines := strings.Split(text, "\n")
	at := faultyLine(lines, err)
	// The library quotes the name of an anchor, which is the file's own text.
	cause := quotedName.ReplaceAllString(libraryPrefix.ReplaceAllString(err.Error(), ""), "'…'")
	return &lineError{at + 1, explainSlip(lines, at, cause)}
}

// faultyLine returns the position of the line to mend.
func faultyLine(lines []string, err error) int {
	// firstToFail returns the first line that gives the error when this ending takes the place of all later lines.
	firstToFail := func(ending string) int {
		return sort.Search(len(lines)-1, func(last int) bool {
			return fmt.Sprint(decodeAll(strings.Join(lines[:last+1], "\n")+"\n"+ending)) == err.Error()
		})
	}
	at := firstToFail("")
	if openEnded.MatchString(lines[at]) {
		// Cutting the text there leaves its brackets open, which gives the same error as a slip further on.
		return firstToFail(closerIn(err))
	}
	// A quote or a bracket that is not closed takes in the following lines, up to the next one.
	const mostLinesTakenIn = 20
	for start := at; start >= max(at-mostLinesTakenIn, 0); start-- {
		if decodeAll(strings.Join(lines[:start], "\n")) == nil {
			if openEnded.MatchString(lines[start]) {
				break
			}
			return start
		}
	}
	return at
}

// closerIn returns the bracket that an error asks for.
func closerIn(err error) string {
	if strings.Contains(err.Error(), "']'") {
		return "]"
	}
	return "}"
}

func decodeAll(text string) error {
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		switch err := decoder.Decode(&yaml.Node{}); {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
	}
}
