package policy

import "slack_session_exporter/internal/detect"

// This file says which versions each product can have. A minimum that is
// numbered in another way would flag every session of its product, or none.

// problemWith says why a version cannot be a minimum of the key, or is empty. exact is set if its text was numbers alone.
func (k MinimumKey) problemWith(v detect.Version, exact bool) string {
	if client, isClient := clientNumbers[k.Name]; isClient {
		if exact && v.Major() >= client.lowest && v.Major() <= client.highest && v.Minor() <= client.highestMinor {
			return ""
		}
		return "is not a version of this client; write one like " + client.example
	}
	if !exact {
		return "is not a version; write numbers with dots, such as 17.0"
	}
	if advice, plausible := osNumbers(k.Family, v); !plausible {
		return "is not a version of " + k.Family + "; " + advice
	}
	return ""
}

// Apple's systems went from the last of their own numbers to the year, 26.
func osNumbers(family string, v detect.Version) (advice string, plausible bool) {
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

// highestRealMinor returns the highest second number that a real version may have, at this major.
func (k MinimumKey) highestRealMinor(v detect.Version) int {
	switch family := k.Family; {
	case family == "":
		return clientNumbers[k.Name].highestRealMinor
	case family == detect.MacOS && v.Major() == 10:
		return 15
	case family == detect.MacOS, family == detect.IOS, family == detect.Android, family == detect.Windows:
		return 9
	}
	return 99
}

// clientNumbers is by the keys of minimum_client_version.
var clientNumbers = map[string]struct {
	kinds                         []detect.Kind
	example                       string
	lowest, highest, highestMinor int
	// highestRealMinor is the highest that clients have reported, or may soon report.
	highestRealMinor int
}{
	"desktop":  {[]detect.Kind{detect.Desktop}, "4.40", 1, 9, 199, 99},
	"mobile":   {[]detect.Kind{detect.IOSApp, detect.AndroidApp}, "25.06 (year and month)", 15, 49, 12, 12},
	"chromium": {[]detect.Kind{detect.Chromium}, "143", 10, 999, 99, 0},
	"firefox":  {[]detect.Kind{detect.Firefox}, "140", 10, 999, 99, 0},
	"safari":   {[]detect.Kind{detect.Safari}, "18", 10, 49, 99, 9},
}
