package policy

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"slack_session_exporter/internal/textfile"
)

// This file reads a policy that was saved in a code page such as Windows-1252. Which one is not known,
// so its bytes are accepted only where they decide nothing: in a comment or a note.

// unknownBytes stands for them, since YAML must be UTF-8. It is a character for private use.
const unknownBytes = "\uf8ff"

// parseInAnyEncoding is parseYAML for a text that need not be UTF-8.
func parseInAnyEncoding(text string) (*yaml.Node, error) {
	if utf8.ValidString(text) {
		return parseYAML(text)
	}
	root, err := parseYAML(strings.ToValidUTF8(text, unknownBytes))
	if err != nil {
		return nil, withEncodingError(err, text)
	}
	return root, checkEncoding(root)
}

// checkEncoding refuses unknown bytes in any key or value except a note.
func checkEncoding(n *yaml.Node) error {
	value := unalias(n)
	if strings.Contains(value.Value, unknownBytes) {
		return textfile.EncodingError(n.Line)
	}
	for i, child := range value.Content {
		isNote := value.Kind == yaml.MappingNode && i%2 == 1 && keyName(value.Content[i-1]) == "note"
		if isNote {
			continue
		}
		if err := checkEncoding(child); err != nil {
			return err
		}
	}
	return nil
}

// withEncodingError adds the first line with unknown bytes before any comment, since those may have caused a syntax error.
func withEncodingError(syntaxErr error, text string) error {
	for i, line := range strings.Split(text, "\n") {
		beforeComment, _, _ := strings.Cut(line, "#")
		if !utf8.ValidString(beforeComment) {
			return fmt.Errorf("%w; also, %w", syntaxErr, textfile.EncodingError(i+1))
		}
	}
	return syntaxErr
}
