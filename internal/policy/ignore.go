package policy

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/labelvalue"
)

var (
	userID    = regexp.MustCompile(`^[uw][a-z0-9]+$`)
	teamID    = regexp.MustCompile(`^[te][a-z0-9]+$`)
	findingID = regexp.MustCompile(fmt.Sprintf(`^[a-z0-9]{%d}$`, detect.IDLength))
)

// CanNameUser reports whether an ignore rule accepts the ID as its user.
func CanNameUser(id string) bool { return userID.MatchString(strings.ToLower(id)) }

func (p parser) readIgnoreRule(mapping *yaml.Node) error {
	var rule detect.IgnoreRule
	var end time.Time
	networks := []detect.Network{{}}
	field := func(into *string, what string, valid func(string) bool) func(*yaml.Node) error {
		return func(n *yaml.Node) error {
			text, err := readText(n, what)
			*into = strings.ToLower(text)
			if err == nil && !valid(*into) {
				return errorAt(n, "expected "+what)
			}
			return err
		}
	}
	choice := func(into *string, what string, choices []string) func(*yaml.Node) error {
		return field(into, fmt.Sprint(what, ", one of ", choices), func(s string) bool { return slices.Contains(choices, s) })
	}
	err := readKeys(mapping, "an ignore rule", readers{
		"finding": field(&rule.Finding, "one incident's ID, as its alert gives it", findingID.MatchString),
		"reason":  choice(&rule.Reason, "a reason", detect.ReasonNames),
		"client":  choice(&rule.Client, "a client", detect.ClientNames()),
		"user":    field(&rule.User, "one user ID, which starts with U or W", userID.MatchString),
		"team":    field(&rule.Team, "one team ID, which starts with T or E", teamID.MatchString),
		"detail":  field(&rule.Detail, "a finding's detail", func(string) bool { return true }),
		"os":      func(n *yaml.Node) (err error) { rule.Family, err = p.readFamily(n, adviceOnIgnoredOS); return err },
		"release": func(n *yaml.Node) (err error) { rule.Release, err = readRelease(n); return err },
		"network": func(n *yaml.Node) (err error) { networks, err = p.readIgnoredNetwork(n); return err },
		"until":   func(n *yaml.Node) (err error) { end, err = readEnd(n); return err },
		"note":    func(*yaml.Node) error { return nil },
	})
	if err != nil {
		return err
	}
	for _, rule.Network = range networks {
		if rule == (detect.IgnoreRule{}) {
			return errorAt(mapping, "an empty ignore rule would hide every finding; give it a finding, reason, os, release, user, team, client, detail or network")
		}
		p.rules.Ignore = append(p.rules.Ignore, detect.Exception{IgnoreRule: rule, Until: end})
	}
	if why := whyNothingMatches(rule); why != "" {
		p.warn(mapping, why)
	}
	if !end.IsZero() {
		p.ends = append(p.ends, ruleEnd{end, mapping.Line})
	}
	if rule.Finding != "" && rule.Network == (detect.Network{}) {
		p.bareFindings = append(p.bareFindings, mapping.Line)
	}
	if rule == (detect.IgnoreRule{Reason: detect.ImpossibleTravel.String(), Detail: rule.Detail}) && rule.Detail != "" {
		p.countryPairs = append(p.countryPairs, mapping.Line)
	}
	return nil
}

func readRelease(n *yaml.Node) (detect.Release, error) {
	text, err := readText(n, "one release, such as ios 16")
	if err != nil {
		return detect.Release{}, err
	}
	release, err := detect.ParseRelease(text)
	if err != nil {
		return release, badValue(n, err.Error())
	}
	return release, nil
}

// readIgnoredNetwork is like readNetwork, but reads "unknown" as a missing IP, unless a list has that name.
func (p parser) readIgnoredNetwork(n *yaml.Node) ([]detect.Network, error) {
	if strings.EqualFold(n.Value, labelvalue.Unknown) && !p.isFile(n.Value) {
		return []detect.Network{{Missing: true}}, nil
	}
	return p.readNetwork(n)
}
