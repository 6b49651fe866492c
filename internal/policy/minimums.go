package policy

import (
	"fmt"
	"strings"

	"go.yaml.in/yaml/v3"

	"slack_session_exporter/internal/detect"
)

// A Minimum is one minimum version, as the file gives it. It is for an OS family, or else for some kinds of client.
type Minimum struct {
	Family string
	// Name is the key of the kinds.
	Name  string
	Kinds []detect.Kind
	Value string
}

// A minimum on the wrong scale would flag every session of its kind, or none.

func (p parser) readMinimumOS(mapping *yaml.Node) error {
	p.rules.MinimumOS = map[string]detect.Version{}
	return readPairs(mapping, "minimum_os_version", func(key, value *yaml.Node) error {
		name, err := p.readFamily(key)
		if err != nil {
			return err
		}
		if _, twice := p.rules.MinimumOS[name]; twice {
			return errorAt(key, "the family of "+quote(key)+" is given twice")
		}
		v, exact := detect.ParseOSVersion(name, strings.TrimSpace(value.Value))
		if !exact {
			return badValue(value, "is not a version; write numbers with dots, such as 17.0")
		}
		if advice, plausible := osScale(name, v); !plausible {
			return badValue(value, "is not a version of "+name+"; "+advice)
		}
		p.warnOfLostZero(value, v, highestMinorOfOS(name, v))
		p.rules.MinimumOS[name] = v
		p.Minimums = append(p.Minimums, Minimum{Family: name, Value: strings.TrimSpace(value.Value)})
		return nil
	})
}

// Apple's systems went from the last of their own numbers to the year, 26.
func osScale(family string, v detect.Version) (advice string, plausible bool) {
	major := v.Major()
	isYear := major >= 26 && major < 50 && v.Minor() < 20
	switch family {
	case detect.Windows:
		return "write 10, 11, or a build in full, such as 10.0.19045",
			major >= 5 && major < 10 || major == 10 && v.Minor() == 0 && (v.Build() == 0 || v.Build() >= 10240 && v.Build() < 100_000)
	case detect.MacOS:
		return "write one like 14.7 or 26, not Darwin's number or a build", isYear || major >= 10 && major <= 15 && v.Minor() < 20
	case detect.IOS:
		return "write one like 17.4 or 26", isYear || major >= 1 && major <= 18 && v.Minor() < 20
	case detect.Android:
		return "write one like 13, not an API level", major >= 1 && major <= 25
	}
	return "", true
}

// highestMinorOfOS returns the highest second number that a real release of the family may have, at this major.
func highestMinorOfOS(family string, v detect.Version) int {
	switch {
	case family == detect.MacOS && v.Major() == 10:
		return 15
	case family == detect.MacOS, family == detect.IOS, family == detect.Android, family == detect.Windows:
		return 9
	}
	return 99
}

// A clientScale says which versions of a client can be a minimum.
type clientScale struct {
	kinds                         []detect.Kind
	example                       string
	lowest, highest, highestMinor int
	// highestRealMinor is the highest that real releases have had, or may soon have.
	highestRealMinor int
}

var clientScales = map[string]clientScale{
	"desktop":  {[]detect.Kind{detect.Desktop}, "4.40", 1, 9, 199, 99},
	"mobile":   {[]detect.Kind{detect.IOSApp, detect.AndroidApp}, "25.06 (year and month)", 15, 49, 12, 12},
	"chromium": {[]detect.Kind{detect.Chromium}, "143", 10, 999, 99, 0},
	"firefox":  {[]detect.Kind{detect.Firefox}, "140", 10, 999, 99, 39},
	"safari":   {[]detect.Kind{detect.Safari}, "18", 10, 49, 99, 9},
}

func (p parser) readMinimumClient(mapping *yaml.Node) error {
	known := readers{}
	for name, scale := range clientScales {
		known[name] = func(n *yaml.Node) error {
			v, exact := detect.ParseVersion(strings.TrimSpace(n.Value))
			if !exact || v.Major() < scale.lowest || v.Major() > scale.highest || v.Minor() > scale.highestMinor {
				return badValue(n, "is not a version of this client; write one like "+scale.example)
			}
			p.warnOfLostZero(n, v, scale.highestRealMinor)
			for _, kind := range scale.kinds {
				p.rules.MinimumClient[kind] = v
			}
			p.Minimums = append(p.Minimums, Minimum{Name: name, Kinds: scale.kinds, Value: strings.TrimSpace(n.Value)})
			return nil
		}
	}
	return readKeys(mapping, "minimum_client_version", known)
}

// warnOfLostZero warns of an unquoted 4.5, which is what a tool that loads and dumps YAML makes of 4.50.
func (p parser) warnOfLostZero(n *yaml.Node, v detect.Version, highestMinor int) {
	withZero, _ := detect.ParseVersion(n.Value + "0")
	hasLeadingZero := strings.Contains(n.Value, ".0")
	if n.ShortTag() == "!!float" && !hasLeadingZero && withZero.Minor() > v.Minor() && withZero.Minor() <= highestMinor {
		p.warn(n, fmt.Sprintf(`%s has no quotes, so a tool such as Ansible may have shortened it from %[1]s0, which lets older versions pass; write "%[1]s0" or "%[1]s" in quotes`, n.Value))
	}
}
