package detect

// This file tells the harmless reasons for created and recent to name
// different OS families.

// desktopSite is what a phone's or tablet's browser claims in "desktop site" mode.
func desktopSite(family string) string {
	switch family {
	case iOS:
		return macOS
	case android:
		return linux
	}
	return ""
}

// posesAs reports whether poser could be the browser of phone in "desktop site"
// mode. A missing client version gets the benefit of the doubt.
func posesAs(phone, poser *Profile) bool {
	if poser.Family == "" || desktopSite(phone.Family) != poser.Family {
		return false
	}
	if isPlaceholder(phone.ClientVersion) || isPlaceholder(poser.ClientVersion) {
		return !phone.Kind.isApp() && !poser.Kind.isApp()
	}
	// Other browsers on iOS take on Safari's name as well as the Mac's.
	return phone.Kind.isBrowser() && (poser.Kind == phone.Kind || poser.Kind == Safari)
}

// realFamily sees through a switch to "desktop site" mode.
func realFamily(created, current *Profile) string {
	if created.Family != current.Family && posesAs(created, current) {
		return created.Family
	}
	return current.Family
}

func isSignIn(created, current *Profile) bool {
	return (created.Kind.isBrowser() || isPlaceholder(created.ClientVersion)) && current.Kind.isApp()
}

// sameMachine reports whether two families can be one machine's.
func sameMachine(created, current *Profile) bool {
	if isSignIn(created, current) {
		// Chromebooks run the Android and Linux apps.
		return created.Family == desktopSite(current.Family) ||
			created.Family == chromeOS && (current.Family == android || current.Family == linux)
	}
	return posesAs(created, current) || posesAs(current, created)
}

// looksRespelled reports whether an OS name that we do not know took the place
// of another, or gave way to it, on what is otherwise the same device.
func looksRespelled(created, current *Profile) bool {
	if created.Family == "" || current.Family == "" || created.Family == current.Family || created.knownFamily && current.knownFamily {
		return false
	}
	return isSignIn(created, current) ||
		created.Kind == current.Kind && created.Hardware == current.Hardware && created.OSVersion == current.OSVersion &&
			created.Hardware+created.OSVersion != ""
}
