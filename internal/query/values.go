package query

import (
	"iter"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"slack_session_exporter/internal/inventory"
)

// This file finds what the values that someone has typed stand for in a view.

// resolveIn returns the filter with its lists split, and with each value also spelled as
// the view has it. unmatched has the values that name nothing there, by the filter's name.
func (f Filter) resolveIn(v *inventory.View) (resolved Filter, unmatched map[string][]string) {
	unmatched = map[string][]string{}
	for _, p := range FindingParams {
		if p.known == nil || !f.values.Has(p.Name) {
			continue
		}
		known := p.known(v)
		typed := splitAmong(f.values[p.Name], known)
		alike := lookAlikes(typed, known)
		values := slices.Clone(typed)
		for _, value := range typed {
			candidates := alike[withoutSpaces(value)]
			values = append(values, closest(value, candidates)...)
			if len(candidates) == 0 && (p.isValid == nil || !p.isValid(value)) {
				unmatched[p.Name] = append(unmatched[p.Name], value)
			}
		}
		f = f.With(p.Name, values...)
	}
	return f, unmatched
}

// asRead returns a text without what a reader cannot tell apart or does not mind: letter
// case, the number and kind of spaces, the kind of apostrophe, and how an accent is encoded.
func asRead(text string) string {
	return strings.Join(strings.Fields(strings.Map(foldRune, norm.NFC.String(text))), " ")
}

func withoutSpaces(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) {
			return -1
		}
		return foldRune(r)
	}, norm.NFC.String(text))
}

func foldRune(r rune) rune {
	switch r {
	case '’', '‘', 'ʼ', 'ʻ', '`', '´', '′':
		return '\''
	case '\u200b', '\ufeff': // spaces of no width
		return -1
	}
	return unicode.ToUpper(r)
}

// lookAlikes returns the known values that equal a typed one once both are withoutSpaces, by that form.
func lookAlikes(typed []string, known iter.Seq[string]) map[string][]string {
	alike := map[string][]string{}
	for _, value := range typed {
		alike[withoutSpaces(value)] = nil
	}
	for value := range known {
		key := withoutSpaces(value)
		if found, isTyped := alike[key]; isTyped && !slices.Contains(found, value) {
			alike[key] = append(found, value)
		}
	}
	return alike
}

// closest returns the look-alikes that have their spaces where the typed value has, or all of
// them if none does. So "Jo Anne" finds Joanne, but only if there is no Jo Anne.
func closest(typed string, alike []string) []string {
	same := slices.DeleteFunc(slices.Clone(alike), func(value string) bool { return asRead(value) != asRead(typed) })
	if len(same) > 0 {
		return same
	}
	return alike
}

// splitAmong tells a list from a value with a comma in it. "Acme, Inc.,Sales"
// is two workspaces if one is named "Acme, Inc.", and otherwise three.
func splitAmong(texts []string, known iter.Seq[string]) (values []string) {
	hasComma := func(text string) bool { return strings.Contains(text, ",") }
	if !slices.ContainsFunc(texts, hasComma) {
		return texts
	}
	withCommas, mostParts := map[string]bool{}, 1
	for value := range known {
		if hasComma(value) {
			withCommas[withoutSpaces(value)] = true
			mostParts = max(mostParts, strings.Count(value, ",")+1)
		}
	}
	for _, text := range texts {
		values = append(values, split(text, withCommas, mostParts)...)
	}
	return values
}

// splitAtCommas returns the parts of a text that are not empty, without the spaces around them.
func splitAtCommas(text string) []string { return split(text, nil, 1) }

// split cuts a text at each comma that is not inside one of the given values, which have at most mostParts parts. The longest value wins.
func split(text string, withCommas map[string]bool, mostParts int) (values []string) {
	for parts := strings.Split(text, ","); len(parts) > 0; {
		first := func(n int) string { return strings.TrimSpace(strings.Join(parts[:n], ",")) }
		n := min(mostParts, len(parts))
		for n > 1 && !withCommas[withoutSpaces(first(n))] {
			n--
		}
		if value := first(n); value != "" {
			values = append(values, value)
		}
		parts = parts[n:]
	}
	return values
}
