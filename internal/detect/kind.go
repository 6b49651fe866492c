package detect

import (
	"slices"
	"strings"
)

// A Kind is a line of clients whose versions can be compared with each other.
type Kind uint8

// The kinds of client.
const (
	Unknown Kind = iota
	Desktop
	IOSApp
	AndroidApp
	Chromium
	Firefox
	Safari
	// OtherBrowser is a browser with numbers of its own, such as Samsung's.
	OtherBrowser

	kindCount
)

var kindNames = [kindCount]string{"unknown", "desktop", "ios_app", "android_app", "chromium", "firefox", "safari", "other_browser"}

func (k Kind) String() string { return kindNames[k] }

// ParseKind is the inverse of String. It returns Unknown for any other text.
func ParseKind(name string) Kind { return Kind(max(slices.Index(kindNames[:], name), 0)) }

// Client returns the kind's class: desktop, mobile, browser or unknown.
func (k Kind) Client() string {
	switch {
	case k.isMobileApp():
		return "mobile"
	case k.isBrowser():
		return "browser"
	}
	return k.String()
}

// ClientNames returns the name of each class and each kind.
func ClientNames() []string { return append([]string{"mobile", "browser"}, kindNames[:]...) }

func (k Kind) isMobileApp() bool { return k == IOSApp || k == AndroidApp }
func (k Kind) isApp() bool       { return k == Desktop || k.isMobileApp() }
func (k Kind) isBrowser() bool   { return k >= Chromium }

// class returns the sort of machine that an app runs on. A browser runs on any.
func (k Kind) class() class {
	switch {
	case k.isMobileApp():
		return phone
	case k == Desktop:
		return computer
	}
	return unclassed
}

// comparable reports whether all versions of the kind are of one program, and so can be compared.
func (k Kind) comparable() bool { return k != Unknown && k != OtherBrowser }

// Slack names no client, so the kind is read from the version's shape:
//
//	4.51.180             desktop app
//	26.09.20             iOS app: year, two-digit month, build
//	26.09.41.0.90016209  Android app
//	143.0.3650.80        Chromium
//	136.0.0              Chromium: Opera on a computer
//	140.0                Firefox
//	18.6, 26.0.1         Safari
//	154                  Chrome, Edge or Firefox on iOS, even when it claims a Mac
//	26.8.3.119.00        Yandex
//	439.4.980558000      Google's app, and others that have a browser in them
//
// Majors from 10 to 49 are years or Safari's; Firefox passed 49 in 2016.
func kindOf(v Version, family string) Kind {
	major, minor := v.Major(), v.Minor()
	onPhone, onApple := family == IOS || family == Android, family == MacOS || family == IOS
	switch {
	case v.n == 0:
	case major < 10:
		// Android's web view is 4.0, and Vivaldi's third number has four digits.
		if major >= 2 && !onPhone && (v.n == 2 && minor > 0 || v.n == 3 && v.Build() < 1000) {
			return Desktop
		}
	case v.n == 1:
		if major >= 50 && onApple {
			return OtherBrowser
		}
	case isMobileAppVersion(v):
		if family == Android || family != IOS && v.n > 3 {
			return AndroidApp
		}
		return IOSApp
	case v.n == 4 && minor == 0, v.n == 3 && major >= 100 && minor == 0 && v.Build() == 0 && !onPhone:
		return Chromium
	case major < 50 && v.n > 3:
		if isYearAndMonth(v) {
			return OtherBrowser
		}
	case major < 50 && minor <= 20:
		if onApple {
			return Safari
		}
		return OtherBrowser
	// Firefox writes a third number only for a patch.
	case major >= 50 && minor <= 20 && (v.n == 2 || v.n == 3 && v.Build() > 0 && v.Build() < 10):
		return Firefox
	case major >= 50 && onPhone:
		return OtherBrowser
	}
	return Unknown
}

func isYearAndMonth(v Version) bool {
	return v.Major() >= 15 && v.Major() < 50 && v.Minor() >= 1 && v.Minor() <= 12
}

// From October on, no leading zero tells the apps from Yandex and Safari. Then
// the apps' two-digit build does, and the 0 after it.
func isMobileAppVersion(v Version) bool {
	return isYearAndMonth(v) && v.padded && (v.Minor() < 10 || v.Build() >= 10 && v.part[3] == 0)
}

// mayBeBrowser reports whether the client is a browser, or may be a minor one whose version has no known shape.
func (p *Profile) mayBeBrowser() bool {
	return p.Kind.isBrowser() || p.Kind == Unknown && isNumeric(p.ClientVersion)
}

// isPlayer reports whether the client is AppleCoreMedia, which fetches
// a video under the session of the app or browser that shows it.
func (p *Profile) isPlayer() bool {
	build, ok := strings.CutPrefix(p.ClientVersion, "1.0.0.")
	return ok && isNumeric(build) && (p.Family == IOS || p.Family == MacOS)
}
