package policy

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"slack_session_exporter/internal/redact"

	"go.yaml.in/yaml/v3"
)

// The policy is read from YAML's nodes and not into a struct. Nodes keep their
// line, and keep an unquoted 4.40 as it was typed.

type readers map[string]func(value *yaml.Node) error

var quotedName = regexp.MustCompile(`'.{2,}'`)

// errorAt's text must have nothing from the file but through quote.
func errorAt(n *yaml.Node, text string) error { return fmt.Errorf("line %d: %s", n.Line, text) }

func quote(n *yaml.Node) string { return redact.Quote(n.Value) }

func badValue(n *yaml.Node, why string) error { return errorAt(n, quote(n)+" "+why) }

func parseYAML(text string) (*yaml.Node, error) {
	// Text pasted from a page or a word processor brings these along.
	text = strings.NewReplacer("\u00a0", " ", "\u200b", "", "“", `"`, "”", `"`, "‘", "'", "’", "'").Replace(text)
	root := &yaml.Node{}
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			budget := 4 * maxPolicyBytes
			return root, checkSize(root, &budget)
		case err != nil:
			return nil, syntaxError(text, err)
		case isNull(document.Content[0]):
		case !isNull(root):
			return nil, errorAt(&document, "a second YAML document; the policy must be one")
		default:
			root = document.Content[0]
		}
	}
}

// The library names every line but the first.
func syntaxError(text string, err error) error {
	cause := strings.TrimPrefix(err.Error(), "yaml: ")
	first, _, _ := strings.Cut(text, "\n")
	if alone := yaml.Unmarshal([]byte(first), &yaml.Node{}); alone != nil && alone.Error() == err.Error() && !strings.HasPrefix(cause, "line ") {
		cause = "line 1: " + cause
	}
	if strings.HasSuffix(cause, "cannot start any token") {
		cause += "; indent with spaces and not tabs, and put a value that begins with a sign in quotes"
	}
	// It quotes the name of an anchor, which is the file's own text.
	return errors.New(quotedName.ReplaceAllString(cause, "'…'"))
}

// checkSize bounds the work that aliases can make of a small file.
func checkSize(n *yaml.Node, budget *int) error {
	// A node's own cost also bounds the depth of an alias within its own anchor.
	const nodeCost, maxValueBytes = 64, 2000
	value := unalias(n)
	*budget -= nodeCost + len(value.Value)
	switch {
	case len(value.Value) > maxValueBytes:
		return errorAt(value, fmt.Sprintf("a value is over %d bytes long", maxValueBytes))
	case *budget < 0:
		return errorAt(n, "the policy is too large, with each alias written out")
	}
	for _, child := range value.Content {
		if err := checkSize(child, budget); err != nil {
			return err
		}
	}
	return nil
}

func isNull(n *yaml.Node) bool { return n.IsZero() || n.Tag == "!!null" }

func unalias(n *yaml.Node) *yaml.Node {
	if n.Alias != nil {
		return n.Alias
	}
	return n
}

// readKeys gives each value to the reader of its key, in any letter case.
func readKeys(mapping *yaml.Node, what string, known readers) error {
	seen := map[string]bool{}
	return readPairs(mapping, what, func(key, value *yaml.Node) error {
		name := strings.ToLower(strings.TrimSpace(key.Value))
		switch {
		case known[name] == nil:
			return errorAt(key, "unknown key "+quote(key)+" in "+what+"; the keys are "+strings.Join(slices.Sorted(maps.Keys(known)), ", "))
		case seen[name]:
			return errorAt(key, name+" is given twice")
		}
		seen[name] = true
		return known[name](value)
	})
}

func readPairs(mapping *yaml.Node, what string, read func(key, value *yaml.Node) error) error {
	if mapping.Kind != yaml.MappingNode && !isNull(mapping) {
		return errorAt(mapping, what+` must be made of "key: value" pairs`)
	}
	for pair := range slices.Chunk(mapping.Content, 2) {
		if err := read(unalias(pair[0]), unalias(pair[1])); err != nil {
			return err
		}
	}
	return nil
}

func readList(list *yaml.Node, what string, read func(*yaml.Node) error) error {
	if list.Kind != yaml.SequenceNode && !isNull(list) {
		return errorAt(list, what+" must be a list, in [brackets] or with a dash before each entry")
	}
	for _, entry := range list.Content {
		if err := read(unalias(entry)); err != nil {
			return err
		}
	}
	return nil
}

func readText(n *yaml.Node, what string) (string, error) {
	text := strings.TrimSpace(n.Value)
	if n.Kind != yaml.ScalarNode || isNull(n) || text == "" {
		return "", errorAt(n, "expected "+what)
	}
	return text, nil
}
