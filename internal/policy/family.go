package policy

import (
	"fmt"
	"strings"

	"go.yaml.in/yaml/v3"

	"slack_session_exporter/internal/detect"
)

// This file reads the name of an OS. Slack itself may spell one "Windows 10" or "Ubuntu", so such a name stands for its whole family.

// readFamily returns the family of any spelling. If that sounds narrower than the family, it warns,
// and advice says what to write instead. advice gets the release that the spelling names, if any.
func (p parser) readFamily(n *yaml.Node, advice func(detect.Release) string) (string, error) {
	text, err := readText(n, "an OS")
	if err != nil {
		return "", err
	}
	name, known := detect.Family(text)
	switch release, soundsNarrower := detect.SoundsNarrower(text); {
	case name == "":
		return "", badValue(n, "names no OS; a session with no OS is never judged by it")
	case strings.ContainsAny(text, ",;，"):
		return "", badValue(n, "is read as one OS; write several as a list: [macos, windows]")
	case !known:
		p.warn(n, quote(n)+" is not a known OS family, so it matches only an OS of that name")
	case soundsNarrower && release.HasName():
		p.warn(n, fmt.Sprintf("%s means all of %s, in any version; %s, or write %[2]s if you mean all of it", quote(n), name, advice(release)))
	case soundsNarrower:
		p.warn(n, fmt.Sprintf("%s means all of %s, since the policy cannot name a part of a family; write %[2]s if you mean that", quote(n), name))
	}
	return name, nil
}

func adviceOnAllowedOS(r detect.Release) string {
	return fmt.Sprintf("rule out older ones with minimum_os_version: {%s: %q}", r.Family, r.Number())
}

func adviceOnMinimum(r detect.Release) string {
	return fmt.Sprintf("give %s a list with a minimum for each release", r.Family)
}

func adviceOnIgnoredOS(r detect.Release) string {
	return fmt.Sprintf("write release: %s to ignore only that this release is outdated", r)
}

// CanNameFamily reports whether an ignore rule reads the text as that very family.
func CanNameFamily(family string) bool {
	read, err := parser{Policy: &Policy{}}.readFamily(&yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: family}, adviceOnIgnoredOS)
	return err == nil && read == family
}
