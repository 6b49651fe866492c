package detect

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"slack_session_exporter/internal/textfile"
)

// LoadPolicy reads a policy file. With no path it returns the default policy.
func LoadPolicy(path string) (*Policy, error) {
	if path == "" {
		return DefaultPolicy(), nil
	}
	text, err := textfile.Read(path)
	if err != nil {
		return nil, fmt.Errorf("policy file: %w", err)
	}
	policy, err := ParsePolicy(text)
	if err != nil {
		return nil, fmt.Errorf("policy file %s: %w", path, err)
	}
	return policy, nil
}

// ParsePolicy reads a policy from YAML. An error gives the line and the cause.
func ParsePolicy(text string) (*Policy, error) {
	root, err := parseYAML(text)
	if err != nil {
		return nil, err
	}
	p := DefaultPolicy()
	if isNull(root) {
		// A failed copy leaves such a file, and would silence the policy's alerts.
		p.Warnings = append(p.Warnings, "the file sets nothing, so no OS or version is ruled out")
	}
	err = readKeys(root, "the policy", readers{
		"allowed_os":             p.readAllowedOS,
		"minimum_os_version":     p.readMinimumOS,
		"minimum_client_version": p.readMinimumClient,
		"ignore":                 func(n *yaml.Node) error { return readList(n, "ignore", p.readIgnoreRule) },
		"thresholds":             p.thresholds.read,
	})
	if err != nil {
		return nil, err
	}
	return p, nil
}

func (p *Policy) readAllowedOS(list *yaml.Node) error {
	if list.Kind == yaml.SequenceNode && len(list.Content) == 0 {
		return errorAt(list, "an empty allowed_os would flag every session; name a family or remove the key")
	}
	return readList(list, "allowed_os", func(n *yaml.Node) error {
		name, err := p.readFamily(n)
		if p.allowedOS == nil {
			p.allowedOS = map[string]bool{}
		}
		p.allowedOS[name] = true
		return err
	})
}

func (p *Policy) readFamily(n *yaml.Node) (string, error) {
	text, err := readText(n, "an OS")
	if err != nil {
		return "", err
	}
	name, known := family(text)
	switch {
	case name == "":
		return "", errorAt(n, "%q names no OS; a session with no OS is never judged by it", text)
	case strings.ContainsAny(text, ",;，"):
		return "", errorAt(n, "%q is read as one OS; write several as a list: [macos, windows]", text)
	case !known:
		p.Warnings = append(p.Warnings, errorAt(n, "%q is not a known OS family, so it matches only an OS of that name", text).Error())
	}
	return name, nil
}

func (p *Policy) readMinimumOS(mapping *yaml.Node) error {
	p.minimumOS = map[string]version{}
	return readPairs(mapping, "minimum_os_version", func(key, value *yaml.Node) error {
		name, err := p.readFamily(key)
		if err != nil {
			return err
		}
		if _, twice := p.minimumOS[name]; twice {
			return errorAt(key, "the family %s is given twice", name)
		}
		v, exact := parseOSVersion(name, strings.TrimSpace(value.Value))
		if !exact {
			return errorAt(value, "%q is not a version; write numbers with dots, such as 17.0", value.Value)
		}
		p.minimumOS[name] = v
		return nil
	})
}

func (p *Policy) readMinimumClient(mapping *yaml.Node) error {
	// A minimum on another kind's scale would flag all of the kind or none.
	minimum := func(example string, lowest, highest int, kinds ...Kind) func(*yaml.Node) error {
		return func(n *yaml.Node) error {
			v, exact := parseVersion(strings.TrimSpace(n.Value))
			if !exact || v.major() < lowest || v.major() > highest || kinds[0].isMobileApp() && v.minor() > 12 {
				return errorAt(n, "%q is not a version of this client; write one like %s", n.Value, example)
			}
			for _, kind := range kinds {
				p.minimumClient[kind] = v
			}
			return nil
		}
	}
	return readKeys(mapping, "minimum_client_version", readers{
		"desktop":  minimum("4.40", 1, 9, Desktop),
		"mobile":   minimum("25.06 (year and month)", 15, 49, IOSApp, AndroidApp),
		"chromium": minimum("143", 10, 999, Chromium),
		"firefox":  minimum("140", 10, 999, Firefox),
		"safari":   minimum("18", 10, 49, Safari),
	})
}

var (
	userID = regexp.MustCompile(`^(?i)[UW][A-Z0-9]+$`)
	teamID = regexp.MustCompile(`^(?i)[TE][A-Z0-9]+$`)
)

func (p *Policy) readIgnoreRule(mapping *yaml.Node) error {
	var rule ignoreRule
	// Errors here do not repeat the value: they are logged, and it may name a user.
	field := func(into *string, what string, valid func(string) bool) func(*yaml.Node) error {
		return func(n *yaml.Node) (err error) {
			if *into, err = readText(n, what); err == nil && !valid(strings.ToLower(*into)) {
				err = errorAt(n, "expected %s", what)
			}
			return err
		}
	}
	err := readKeys(mapping, "an ignore rule", readers{
		"reason": field(&rule.reason, fmt.Sprint("a reason, one of ", Reasons), func(s string) bool { return slices.Contains(Reasons, Reason(s)) }),
		"client": field(&rule.client, fmt.Sprint("a client, one of ", ClientNames()), func(s string) bool { return slices.Contains(ClientNames(), s) }),
		"user":   field(&rule.user, "one user ID, which starts with U or W", userID.MatchString),
		"team":   field(&rule.team, "one team ID, which starts with T or E", teamID.MatchString),
		"detail": field(&rule.detail, "a finding's detail", func(string) bool { return true }),
		"os": func(n *yaml.Node) (err error) {
			rule.family, err = p.readFamily(n)
			return err
		},
	})
	if err == nil && rule == (ignoreRule{}) {
		return errorAt(mapping, "an empty ignore rule would hide every finding; give it a reason, os, user, team, client or detail")
	}
	p.ignore = append(p.ignore, rule)
	return err
}

func (t *thresholds) read(mapping *yaml.Node) error {
	count := func(least int, into ...*int) func(*yaml.Node) error {
		return func(n *yaml.Node) error {
			number, err := strconv.Atoi(strings.TrimSpace(n.Value))
			if err != nil || number < least {
				return errorAt(n, "%q is not a whole number from %d up", n.Value, least)
			}
			for _, field := range into {
				*field = number
			}
			return nil
		}
	}
	return readKeys(mapping, "thresholds", readers{
		"min_fleet_users": count(2, &t.minFleetUsers),
		"min_kind_users":  count(2, &t.minKindUsers),
		"rare_users":      count(1, &t.rareUsers),
		"desktop_minors":  count(1, &t.year[Desktop]),
		"mobile_months":   count(1, &t.year[IOSApp], &t.year[AndroidApp]),
		"chromium_majors": count(1, &t.year[Chromium]),
		"firefox_majors":  count(1, &t.year[Firefox]),
		"safari_releases": count(1, &t.year[Safari]),
		"rare_percent": func(n *yaml.Node) (err error) {
			t.rarePercent, err = strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(n.Value, "%")), 64)
			if inRange := t.rarePercent >= 0 && t.rarePercent <= 5; err != nil || !inRange {
				return errorAt(n, "%q is not a percentage from 0 to 5", n.Value)
			}
			return nil
		},
	})
}
