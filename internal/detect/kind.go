package detect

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

// comparable is false where two versions of the kind may be different programs.
func (k Kind) comparable() bool { return k != Unknown && k != OtherBrowser }

// Slack names no client, so the kind is read from the version's shape:
//
//	4.51.180             desktop app
//	26.09.20             iOS app: year, two-digit month, build
//	26.09.41.0.90016209  Android app
//	143.0.3650.80        Chromium
//	140.0                Firefox
//	18.6, 26.0.1         Safari
//
// Majors from 10 to 49 are years or Safari's; Firefox passed 49 in 2016.
func kindOf(v version, family string) Kind {
	major, minor := v.major(), v.minor()
	phone := family == iOS || family == android
	switch {
	case v.n < 2:
		return Unknown
	case major < 10:
		if major >= 2 && v.n <= 3 && !phone {
			return Desktop
		}
	case major >= 15 && major < 50 && v.padded && minor >= 1 && minor <= 12:
		if family == android || family != iOS && v.n > 3 {
			return AndroidApp
		}
		return IOSApp
	case v.n == 4 && minor == 0:
		return Chromium
	case v.n > 3 || minor > 20:
	case major >= 50:
		// Firefox writes a third number only for a patch.
		if v.n == 2 || v.part[2] > 0 && v.part[2] < 10 {
			return Firefox
		}
	case family == macOS || family == iOS:
		return Safari
	default:
		return OtherBrowser
	}
	return Unknown
}

// Desktop releases are numbered major*desktopMinors + minor.
const desktopMinors = 1000

// release places a version on its kind's scale: minor versions for the desktop
// app, months for mobile apps, and major versions for browsers.
func (k Kind) release(v version) int {
	switch {
	case k == Desktop:
		return v.major()*desktopMinors + min(v.minor(), desktopMinors-1)
	case k.isMobileApp():
		return v.major()*12 + v.minor()
	case k == Safari && v.major() > 18:
		// The release after 18 was 26.
		return max(v.major()-7, 19)
	}
	return v.major()
}

// significant drops the numbers that say nothing of a version's age.
func (k Kind) significant(v version) version {
	switch {
	case k == Chromium && v.part[2] == 0:
		// Chrome reports 143.0.0.0 for every build of 143.
		return v.first(1)
	case k == AndroidApp:
		return v.first(3)
	}
	return v
}
