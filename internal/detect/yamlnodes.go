package detect

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// The policy is read from YAML's nodes and not into a struct. Nodes keep their
// line, and keep an unquoted 4.40 as it was typed.

type readers map[string]func(value *yaml.Node) error

// User IDs stay out of the log, where a policy's errors go.
var idInText = regexp.MustCompile(`\b[UW][0-9][A-Z0-9]{5,}\b`)

func errorAt(n *yaml.Node, format string, args ...any) error {
	return fmt.Errorf("line %d: %s", n.Line, idInText.ReplaceAllString(fmt.Sprintf(format, args...), "<user ID>"))
}

func parseYAML(text string) (*yaml.Node, error) {
	// Text pasted from a page or a word processor brings these along.
	text = strings.NewReplacer("\u00a0", " ", "\u200b", "", "“", `"`, "”", `"`, "‘", "'", "’", "'").Replace(text)
	root := &yaml.Node{}
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return root, nil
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
	return errors.New(cause)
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
			return errorAt(key, "unknown key %q in %s; the keys are %s", key.Value, what, strings.Join(slices.Sorted(maps.Keys(known)), ", "))
		case seen[name]:
			return errorAt(key, "%s is given twice", name)
		}
		seen[name] = true
		return known[name](value)
	})
}

func readPairs(mapping *yaml.Node, what string, read func(key, value *yaml.Node) error) error {
	if mapping.Kind != yaml.MappingNode && !isNull(mapping) {
		return errorAt(mapping, "%s must be made of \"key: value\" pairs", what)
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
		return errorAt(list, "%s must be a list, in [brackets] or with a dash before each entry", what)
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
		return "", errorAt(n, "expected %s", what)
	}
	return text, nil
}
