package main

import "github.com/grafana/grafana-foundation-sdk/go/dashboard"

// Green is only ever good news, and not knowing has a colour of its own.
const (
	good    = "green"
	bad     = "red"
	unsure  = "purple"
	neutral = "text"
)

// A hue is the colour of the series and cells whose name matches a pattern.
type hue struct{ pattern, color string }

var (
	severityHues = []hue{{"critical", bad}, {"warning", "orange"}, {"info", "blue"}}
	ageHues      = []hue{{"current", good}, {"behind", "yellow"}, {"outdated", "orange"}}
	reasonHues   = []hue{
		{"os_changed", bad}, {"client_changed", "#FF7EB6"}, {"client_downgraded", "orange"}, {"unrecognized_client", "yellow"},
		{"rare_os", "#B877D9"}, {"new_os_for_user", "blue"}, {"disallowed_os", "#6ED0E0"}, {"disallowed_network", "#C9A27E"},
		{"impossible_travel", "#FFB3A7"}, {"outdated_client", "#8E9AAF"}, {"outdated_os", "#CCCCDC"},
	}
	// The os label is Slack's spelling, so these take in a family's likely ones.
	familyHues = []hue{
		{`([Mm]ac ?OS( X)?|OS ?X|[Mm]acos|Macintosh|Darwin).*`, "#B877D9"}, {`([Ww]indows|Win32|Win64).*`, "blue"},
		{`(i[Oo][Ss]|iPadOS|iPhone OS).*`, "#6ED0E0"}, {`[Aa]ndroid.*`, "#C9A27E"},
		{`(Chrom(e|ium) ?OS|CrOS|chromeos).*`, "#FF7EB6"}, {`([Ll]inux|Ubuntu|Debian|Fedora).*`, "yellow"},
	}
)

func colorOf(hues []hue, name string) string {
	for _, h := range hues {
		if h.pattern == name {
			return h.color
		}
	}
	panic("no colour for " + name)
}

func (h hue) regexp() string { return "/^(" + h.pattern + ")$/" }

func fixed(color string) dashboard.DynamicConfigValue {
	return dashboard.DynamicConfigValue{Id: "color", Value: dashboard.FieldColor{Mode: dashboard.FieldColorModeIdFixed, FixedColor: &color}}
}

// seriesColors are the overrides that colour series by their names.
func seriesColors(hues []hue) (overrides []dashboard.DashboardFieldConfigSourceOverrides) {
	for _, h := range hues {
		overrides = append(overrides, dashboard.DashboardFieldConfigSourceOverrides{
			Matcher: dashboard.MatcherConfig{Id: "byRegexp", Options: h.regexp()}, Properties: []dashboard.DynamicConfigValue{fixed(h.color)},
		})
	}
	return overrides
}

// cellColors are the properties that colour a table's column by its values.
func cellColors(hues []hue, cell string) []dashboard.DynamicConfigValue {
	var mappings []dashboard.ValueMapping
	for _, h := range hues {
		mappings = append(mappings, byPattern(h.regexp(), dashboard.ValueMappingResult{Color: &h.color}))
	}
	return []dashboard.DynamicConfigValue{{Id: "mappings", Value: mappings}, {Id: "custom.cellOptions", Value: cellOptions{cell, "basic"}}}
}

type cellOptions struct {
	Type string `json:"type"`
	Mode string `json:"mode"`
}

func byPattern(pattern string, result dashboard.ValueMappingResult) dashboard.ValueMapping {
	return dashboard.ValueMapping{RegexMap: &dashboard.RegexMap{
		Type: dashboard.MappingTypeRegexToText, Options: dashboard.DashboardRegexMapOptions{Pattern: pattern, Result: result},
	}}
}

// A word is what a value is shown as.
type word struct{ value, text, color string }

func words(all ...word) []dashboard.ValueMapping {
	options := map[string]dashboard.ValueMappingResult{}
	for _, w := range all {
		options[w.value] = dashboard.ValueMappingResult{Text: &w.text, Color: &w.color}
	}
	return []dashboard.ValueMapping{{ValueMap: &dashboard.ValueMap{Type: dashboard.MappingTypeValueToText, Options: options}}}
}
