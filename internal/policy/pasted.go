package policy

import (
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"
)

// This file removes the characters that text gains when it is pasted from a page or a word processor.

var (
	pastedSpaces  = strings.NewReplacer("\u00a0", " ", "\u200b", "")
	curlyQuotes   = strings.NewReplacer("“", `"`, "”", `"`, "‘", "'", "’", "'")
	inCurlyQuotes = regexp.MustCompile(`^(?:“(.*)”|‘(.*)’)$`)
)

// unquotePasted removes curly quotes from values that have no straight quotes. To YAML
// they are part of the text, so a rule with such a detail would silently match nothing.
func unquotePasted(n *yaml.Node) {
	if n.Kind == yaml.ScalarNode && n.Style == 0 {
		n.Value = inCurlyQuotes.ReplaceAllString(n.Value, "$1$2")
	}
	for _, child := range n.Content {
		unquotePasted(child)
	}
}
