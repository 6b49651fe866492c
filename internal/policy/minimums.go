package policy

import (
	"fmt"
	"strings"

	"go.yaml.in/yaml/v3"

	"slack_session_exporter/internal/detect"
)

// A MinimumKey is one key of minimum_os_version or minimum_client_version. It is for an OS family, or else for some kinds of client.
type MinimumKey struct {
	Family string
	// Name is the key of the kinds.
	Name  string
	Kinds []detect.Kind
}

// Products returns those that the key's minimums are for.
func (k MinimumKey) Products() (products []detect.Product) {
	if k.Family != "" {
		return []detect.Product{{Family: k.Family}}
	}
	for _, kind := range k.Kinds {
		products = append(products, detect.Product{Kind: kind})
	}
	return products
}

func (p parser) readMinimumOS(mapping *yaml.Node) error {
	return readPairs(mapping, "minimum_os_version", func(key, value *yaml.Node) error {
		family, err := p.readFamily(key, adviceOnMinimum)
		if err != nil {
			return err
		}
		if _, twice := p.rules.Minimums[detect.Product{Family: family}]; twice {
			return errorAt(key, "the family of "+quote(key)+` is given twice; for several releases, write a list such as ["18.7.3", "26.2"]`)
		}
		return p.readMinimums(MinimumKey{Family: family}, value)
	})
}

func (p parser) readMinimumClient(mapping *yaml.Node) error {
	known := readers{}
	for name, client := range clientNumbers {
		known[name] = func(n *yaml.Node) error { return p.readMinimums(MinimumKey{Name: name, Kinds: client.kinds}, n) }
	}
	return readKeys(mapping, "minimum_client_version", known)
}

// readMinimums reads one version, or a list with one for each release.
func (p parser) readMinimums(key MinimumKey, value *yaml.Node) error {
	entries := []*yaml.Node{value}
	if value.Kind == yaml.SequenceNode {
		entries = value.Content
	}
	if len(entries) == 0 {
		return errorAt(value, "an empty list of minimums would let every version pass; name one or remove the key")
	}
	p.MinimumKeys = append(p.MinimumKeys, key)
	for _, entry := range entries {
		if err := p.readMinimum(key, unalias(entry)); err != nil {
			return err
		}
	}
	return nil
}

func (p parser) readMinimum(key MinimumKey, n *yaml.Node) error {
	text := strings.TrimSpace(n.Value)
	v, exact := detect.ParseOSVersion(key.Family, text)
	if problem := key.problemWith(v, exact); problem != "" {
		return badValue(n, problem)
	}
	p.warnOfLostZero(n, v, key.highestRealMinor(v))
	if key.Name == detect.Firefox.String() && (v.Minor() > 0 || v.Build() > 0) {
		p.warn(n, fmt.Sprintf(`Firefox reports %d.0 for every patch, so no session on firefox %[1]d can be judged by this; write "%[1]d", or "%d" to rule it out`, v.Major(), v.Major()+1))
	}
	if p.rules.Minimums == nil {
		p.rules.Minimums = detect.Minimums{}
	}
	for _, product := range key.Products() {
		if !p.rules.Minimums.Add(detect.Minimum{Release: product.ReleaseOf(v), Version: v, Text: text}) {
			return badValue(n, "is of the same release as an earlier entry; give one minimum for each release")
		}
	}
	return nil
}

// warnOfLostZero warns of an unquoted 4.5, which is what a tool that loads and dumps YAML makes of 4.50.
func (p parser) warnOfLostZero(n *yaml.Node, v detect.Version, highestMinor int) {
	withZero, _ := detect.ParseVersion(n.Value + "0")
	hasLeadingZero := strings.Contains(n.Value, ".0")
	if n.ShortTag() == "!!float" && !hasLeadingZero && withZero.Minor() > v.Minor() && withZero.Minor() <= highestMinor {
		p.warn(n, fmt.Sprintf(`%s has no quotes, so a tool such as Ansible may have shortened it from %[1]s0, which lets older versions pass; write "%[1]s0" or "%[1]s" in quotes`, n.Value))
	}
}
