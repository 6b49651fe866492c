package query

import (
	"iter"
	"maps"
	"slices"
	"strings"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/inventory"
)

// This file tells a list from a value with a comma in it. "Acme, Inc.,Sales"
// is two workspaces if one is named "Acme, Inc.", and otherwise three.

// splitIn returns the filter with each list split into the values that it has in a view.
func (f Filter) splitIn(v *inventory.View) Filter {
	hasComma := func(text string) bool { return strings.Contains(text, ",") }
	for _, p := range FindingParams {
		texts := f.values[p.Name]
		if p.printed == nil || !slices.ContainsFunc(texts, hasComma) {
			continue
		}
		withCommas, mostParts := set{}, 1
		for value := range p.printed(v) {
			if hasComma(value) {
				withCommas[strings.ToUpper(value)] = true
				mostParts = max(mostParts, strings.Count(value, ",")+1)
			}
		}
		var values []string
		for _, text := range texts {
			values = append(values, split(text, withCommas, mostParts)...)
		}
		f = f.With(p.Name, values...)
	}
	return f
}

// splitAtCommas returns the parts of a text that are not empty, without the spaces around them.
func splitAtCommas(text string) []string { return split(text, nil, 1) }

// split cuts a text at each comma that is not inside one of the given values, which have at most mostParts parts. The longest value wins.
func split(text string, withCommas set, mostParts int) (values []string) {
	for parts := strings.Split(text, ","); len(parts) > 0; {
		first := func(n int) string { return strings.TrimSpace(strings.Join(parts[:n], ",")) }
		n := min(mostParts, len(parts))
		for n > 1 && !withCommas.passes(first(n)) {
			n--
		}
		if value := first(n); value != "" {
			values = append(values, value)
		}
		parts = parts[n:]
	}
	return values
}

func workspaceNames(v *inventory.View) iter.Seq[string] { return maps.Values(v.Directory.Names) }

func userNames(v *inventory.View) iter.Seq[string] { return v.Directory.MemberNames }

func details(v *inventory.View) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, s := range sightings(v) {
			if !yield(s.Detail) {
				return
			}
		}
	}
}

var (
	systems        = ofEachEndpoint(func(e detect.Endpoint) string { return e.OS })
	clientVersions = ofEachEndpoint(func(e detect.Endpoint) string { return e.ClientVersion })
	networkNames   = ofEachEndpoint(func(e detect.Endpoint) string { return e.Place.Network })
)

// ofEachEndpoint returns a function that yields one field of both endpoints of each session and each sighting.
func ofEachEndpoint(field func(detect.Endpoint) string) func(*inventory.View) iter.Seq[string] {
	return func(v *inventory.View) iter.Seq[string] {
		return func(yield func(string) bool) {
			for s := range v.History.Snapshot.Sessions() {
				if e := s.Endpoints(); !yield(field(e.From)) || !yield(field(e.To)) {
					return
				}
			}
			for _, s := range sightings(v) {
				if !yield(field(placed(v, s.From()))) || !yield(field(placed(v, s.To()))) {
					return
				}
			}
		}
	}
}
