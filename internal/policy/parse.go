package policy

import (
	"fmt"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"slack_session_exporter/internal/detect"
)

// A parser fills in one policy.
type parser struct {
	*Policy
	dir string
	has detect.PlaceFields
}

// Parse reads a policy from YAML, and the lists that it names from dir. An error
// gives the line and the cause.
func Parse(text, dir string, has detect.PlaceFields) (*Policy, error) {
	var p *Policy
	root, err := parseInAnyEncoding(text)
	if err == nil {
		p, err = readPolicy(root, text, dir, has)
	}
	// Curly quotes are taken for straight ones only where the file cannot be read as it is.
	if straight := curlyQuotes.Replace(text); err != nil && straight != text {
		if root, syntaxErr := parseInAnyEncoding(straight); syntaxErr == nil {
			p, err = readPolicy(root, text, dir, has)
		}
	}
	return p, explainMisplacedRule(text, err)
}

func readPolicy(root *yaml.Node, text, dir string, has detect.PlaceFields) (*Policy, error) {
	p := parser{&Policy{rules: detect.DefaultRules(), text: text, lists: map[string]*listFile{}, empty: isNull(root)}, dir, has}
	if p.empty {
		// A failed copy leaves such a file, and would silence the policy's alerts.
		p.Warnings = append(p.Warnings, "the file sets nothing, so no OS or version is ruled out")
	}
	err := readKeys(root, "the policy", readers{
		"allowed_os":             p.readAllowedOS,
		"allowed_countries":      p.readAllowedCountries,
		"disallowed_networks":    p.readDisallowedNetworks,
		"minimum_os_version":     p.readMinimumOS,
		"minimum_client_version": p.readMinimumClient,
		"severity":               p.readSeverity,
		"ignore":                 func(n *yaml.Node) error { return readList(n, "ignore", p.readIgnoreRule) },
		"thresholds":             p.readThresholds,
	})
	if err != nil {
		return nil, err
	}
	return p.Policy, nil
}

func (p parser) warn(n *yaml.Node, text string) {
	// The rest would only bury these.
	const most = 20
	switch {
	case len(p.Warnings) < most:
		p.Warnings = append(p.Warnings, errorAt(n, text).Error())
	case len(p.Warnings) == most:
		p.Warnings = append(p.Warnings, errorAt(n, "there are more warnings from here on, which show when those above are dealt with").Error())
	}
}

// readAllowed returns nil, which allows all, for a key with no value.
func readAllowed(list *yaml.Node, key string, read func(*yaml.Node) (string, error)) (allowed map[string]bool, err error) {
	if list.Kind == yaml.SequenceNode && len(list.Content) == 0 {
		return nil, errorAt(list, "an empty "+key+" would flag every session; name one or remove the key")
	}
	err = readList(list, key, func(n *yaml.Node) error {
		name, err := read(n)
		if allowed == nil {
			allowed = map[string]bool{}
		}
		allowed[name] = true
		return err
	})
	return allowed, err
}

func (p parser) readAllowedOS(list *yaml.Node) (err error) {
	p.rules.AllowedOS, err = readAllowed(list, "allowed_os", func(n *yaml.Node) (string, error) { return p.readFamily(n, adviceOnAllowedOS) })
	return err
}

func (p parser) readSeverity(mapping *yaml.Node) error {
	known := readers{}
	for reason := range detect.ReasonCount {
		known[reason.String()] = func(n *yaml.Node) error {
			p.rules.Severity[reason] = detect.ParseSeverity(strings.ToLower(strings.TrimSpace(n.Value)))
			if p.rules.Severity[reason] == 0 {
				return badValue(n, "is not a severity; use "+strings.Join(detect.SeverityNames, ", "))
			}
			return nil
		}
	}
	return readKeys(mapping, "severity", known)
}

func (p parser) readThresholds(mapping *yaml.Node) error {
	t := &p.rules.Thresholds
	count := func(least int, into ...*int) func(*yaml.Node) error {
		return func(n *yaml.Node) error {
			number, err := strconv.Atoi(strings.TrimSpace(n.Value))
			if err != nil || number < least {
				return badValue(n, fmt.Sprintf("is not a whole number from %d up", least))
			}
			for _, field := range into {
				*field = number
			}
			return nil
		}
	}
	majors := func(into *int) func(*yaml.Node) error {
		return func(n *yaml.Node) error {
			err := count(1, into)(n)
			// Copies of the example policy of 0.1.0 have this value.
			if *into == 20 {
				p.warn(n, "20 majors are only 40 weeks of this browser; remove the key to have it measured in time")
			}
			return err
		}
	}
	return readKeys(mapping, "thresholds", readers{
		"min_fleet_users": count(2, &t.MinFleetUsers),
		"min_kind_users":  count(2, &t.MinKindUsers),
		"rare_users":      count(1, &t.RareUsers),
		"desktop_minors":  count(1, &t.Year[detect.Desktop]),
		"mobile_months":   count(1, &t.Year[detect.IOSApp], &t.Year[detect.AndroidApp]),
		"chromium_majors": majors(&t.Year[detect.Chromium]),
		"firefox_majors":  majors(&t.Year[detect.Firefox]),
		"safari_releases": count(1, &t.Year[detect.Safari]),
		"rare_percent": func(n *yaml.Node) (err error) {
			t.RarePercent, err = strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(n.Value, "%")), 64)
			if inRange := t.RarePercent >= 0 && t.RarePercent <= 5; err != nil || !inRange {
				return badValue(n, "is not a percentage from 0 to 5")
			}
			return nil
		},
	})
}
