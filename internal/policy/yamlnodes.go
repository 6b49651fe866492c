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

// A lineError is a fault in one line of the policy.
type lineError struct {
	line int
	text string
}

func (e *lineError) Error() string { return fmt.Sprintf("line %d: %s", e.line, e.text) }

// errorAt returns an error with the node's line. Any text from the file must have gone through quote.
func errorAt(n *yaml.Node, text string) error { return &lineError{n.Line, text} }

func quote(n *yaml.Node) string { return redact.Quote(n.Value) }

func badValue(n *yaml.Node, why string) error { return errorAt(n, quote(n)+" "+why) }

// The library knows only YAML 1.1, from which 1.2 differs in nothing that nodes show.
var versionDirective = regexp.MustCompile(`(?m)^%YAML[ \t]+1\.[12]\b`)

func parseYAML(text string) (*yaml.Node, error) {
	text = versionDirective.ReplaceAllString(pastedSpaces.Replace(text), "")
	root := &yaml.Node{}
	for decoder := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			budget := 4 * maxPolicyBytes
			unquotePasted(root)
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
		name := keyName(key)
		beforeColon, _, _ := strings.Cut(name, ":")
		switch {
		case known[name] == nil && isNull(value) && known[beforeColon] != nil:
			return errorAt(key, "put a space after the colon of "+beforeColon)
		case known[name] == nil && isNull(value) && seen["note"]:
			return errorAt(key, "a comma ends a note that has no quotes; "+quoteTheNote)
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
	all, err := pairsOf(mapping, what)
	if err != nil {
		return err
	}
	for _, p := range all {
		if err := read(p.key, p.value); err != nil {
			return err
		}
	}
	return nil
}

type pair struct{ key, value *yaml.Node }

// pairsOf returns a mapping's own, and then those that it merges with << and has no key for.
func pairsOf(mapping *yaml.Node, what string) (all []pair, err error) {
	if mapping.Kind != yaml.MappingNode && !isNull(mapping) {
		return nil, errorAt(mapping, what+` must be made of "key: value" pairs`)
	}
	var merged []*yaml.Node
	for nodes := range slices.Chunk(mapping.Content, 2) {
		switch key, value := unalias(nodes[0]), unalias(nodes[1]); {
		case key.Tag != "!!merge":
			all = append(all, pair{key, value})
		case value.Kind == yaml.SequenceNode:
			merged = append(merged, value.Content...)
		default:
			merged = append(merged, value)
		}
	}
	for _, source := range merged {
		more, err := pairsOf(unalias(source), "what << merges")
		if err != nil {
			return nil, err
		}
		taken := map[string]bool{}
		for _, p := range all {
			taken[keyName(p.key)] = true
		}
		all = append(all, slices.DeleteFunc(more, func(p pair) bool { return taken[keyName(p.key)] })...)
	}
	return all, nil
}

func keyName(key *yaml.Node) string { return strings.ToLower(strings.TrimSpace(key.Value)) }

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
