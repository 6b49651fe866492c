package policy

import (
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"
)

// This file mends what text brings along when it is pasted from a page or a word processor.

var (
	pastedSpaces  = strings.NewReplacer("\u00a0", " ", "\u200b", "")
	curlyQuotes   = strings.NewReplacer("“", `"`, "”", `"`, "‘", "'", "’", "'")
	inCurlyQuotes = regexp.MustCompile(`^(?:“(.*)”|‘(.*)’)$`)
)

// unquotePasted takes curly quotes off the values that have no others. To YAML they
// are part of the text, so a rule for such a detail would match nothing, in silence.
func unquotePasted(n *yaml.Node) {
	if n.Kind == yaml.ScalarNode && n.Style == 0 {
		n.Value = inCurlyQuotes.ReplaceAllString(n.Value, "$1$2")
	}
	for _, child := range n.Content {
		unquotePasted(child)
	}
}
