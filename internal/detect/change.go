package detect

// This file tells the harmless reasons for two endpoints of a session to name
// different OS families.

// desktopSite is what a phone's or tablet's browser claims in "desktop site" mode.
func desktopSite(family string) string {
	switch family {
	case IOS:
		return MacOS
	case Android:
		return Linux
	}
	return ""
}

// mayPose reports whether p could be a browser of the phone family in "desktop
// site" mode. A missing client version gets the benefit of the doubt.
func (p *Profile) mayPose(phoneFamily string) bool {
	if p.Family == "" || p.Family != desktopSite(phoneFamily) {
		return false
	}
	// On iOS, Chrome and Firefox then give a bare number or Safari's, and never
	// the shape that they have on a real Mac.
	realMac := p.Family == MacOS && (p.Kind == Chromium || p.Kind == Firefox)
	return isPlaceholder(p.ClientVersion) || p.mayBeBrowser() && !realMac
}

// posesAs reports whether poser could be the browser of phone in "desktop site" mode.
func posesAs(phone, poser *Profile) bool {
	switch {
	case poser.Family == "", poser.Family != desktopSite(phone.Family):
		return false
	case isPlaceholder(phone.ClientVersion):
		return !poser.Kind.isApp()
	case !phone.mayBeBrowser():
		return false
	case phone.ClientVersion == poser.ClientVersion:
		return true
	case phone.Family == Android && phone.Kind.comparable() && poser.Kind.comparable():
		return phone.Kind == poser.Kind
	}
	return poser.mayPose(phone.Family)
}

// realFamily sees through a switch to "desktop site" mode.
func realFamily(created, current *Profile) string {
	if created.Family != current.Family && posesAs(created, current) {
		return created.Family
	}
	return current.Family
}

func isSignIn(created, current *Profile) bool {
	return (created.mayBeBrowser() || isPlaceholder(created.ClientVersion)) && current.Kind.isApp()
}

// sameMachine reports whether two families can be one machine's.
func sameMachine(created, current *Profile) bool {
	if posesAs(created, current) || posesAs(current, created) {
		return true
	}
	// Chromebooks run the Android and Linux apps.
	return isSignIn(created, current) &&
		(created.mayPose(current.Family) || created.Family == ChromeOS && (current.Family == Android || current.Family == Linux))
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
