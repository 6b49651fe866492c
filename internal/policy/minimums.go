package policy

import (
	"strings"

	"go.yaml.in/yaml/v3"

	"slack_session_exporter/internal/detect"
)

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
		p.rules.MinimumOS[name] = v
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

func (p parser) readMinimumClient(mapping *yaml.Node) error {
	minimum := func(example string, lowest, highest, highestMinor int, kinds ...detect.Kind) func(*yaml.Node) error {
		return func(n *yaml.Node) error {
			v, exact := detect.ParseVersion(strings.TrimSpace(n.Value))
			if !exact || v.Major() < lowest || v.Major() > highest || v.Minor() > highestMinor {
				return badValue(n, "is not a version of this client; write one like "+example)
			}
			for _, kind := range kinds {
				p.rules.MinimumClient[kind] = v
			}
			return nil
		}
	}
	return readKeys(mapping, "minimum_client_version", readers{
		"desktop":  minimum("4.40", 1, 9, 199, detect.Desktop),
		"mobile":   minimum("25.06 (year and month)", 15, 49, 12, detect.IOSApp, detect.AndroidApp),
		"chromium": minimum("143", 10, 999, 99, detect.Chromium),
		"firefox":  minimum("140", 10, 999, 99, detect.Firefox),
		"safari":   minimum("18", 10, 49, 99, detect.Safari),
	})
}
