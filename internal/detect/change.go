package detect

// This file recognises the harmless cases in which two endpoints of a session name different OS families.

// desktopSiteFamily is what a phone's or tablet's browser claims in "desktop site" mode.
func desktopSiteFamily(family string) string {
	switch family {
	case IOS:
		return MacOS
	case Android:
		return Linux
	}
	return ""
}

// mayBeDesktopSiteOf reports whether p could be a browser of the phone family in "desktop
// site" mode. A missing client version gets the benefit of the doubt.
func (p *Profile) mayBeDesktopSiteOf(phoneFamily string) bool {
	if p.Family == "" || p.Family != desktopSiteFamily(phoneFamily) {
		return false
	}
	// On iOS, Chrome and Firefox then give a bare number or Safari's, and never
	// the shape that they have on a real Mac.
	realMac := p.Family == MacOS && (p.Kind == Chromium || p.Kind == Firefox)
	return isPlaceholder(p.ClientVersion) || p.mayBeBrowser() && !realMac
}

// isDesktopSite reports whether other could be the browser of phone in "desktop site" mode.
func isDesktopSite(phone, other *Profile) bool {
	switch {
	case other.Family == "", other.Family != desktopSiteFamily(phone.Family):
		return false
	case isPlaceholder(phone.ClientVersion):
		return !other.Kind.isApp()
	case !phone.mayBeBrowser():
		return false
	case phone.ClientVersion == other.ClientVersion:
		return true
	case phone.Family == Android && phone.Kind.comparable() && other.Kind.comparable():
		return phone.Kind == other.Kind
	}
	return other.mayBeDesktopSiteOf(phone.Family)
}

// realFamily returns the current OS family, or the earlier one if a browser has only switched to "desktop site" mode.
func realFamily(created, current *Profile) string {
	if created.Family != current.Family && isDesktopSite(created, current) {
		return created.Family
	}
	return current.Family
}

// isSignIn reports whether an app may have been signed in to through a browser.
func isSignIn(created, current *Profile) bool {
	return (created.mayBeBrowser() || isPlaceholder(created.ClientVersion)) && current.Kind.isApp()
}

// sameMachine reports whether two families can be one machine's.
func sameMachine(created, current *Profile) bool {
	if isDesktopSite(created, current) || isDesktopSite(current, created) {
		return true
	}
	// Chromebooks run the Android and Linux apps.
	isChromebookApp := created.Family == ChromeOS && (current.Family == Android || current.Family == Linux)
	return isSignIn(created, current) && (isChromebookApp || created.mayBeDesktopSiteOf(current.Family))
}

// looksRespelled reports whether an OS name that we do not know took the place
// of another, or gave way to it, on what is otherwise the same device.
func looksRespelled(created, current *Profile) bool {
	differs := created.Family != "" && current.Family != "" && created.Family != current.Family
	knowsBoth := created.knownFamily && current.knownFamily
	if !differs || knowsBoth {
		return false
	}
	sameOtherwise := created.Kind == current.Kind && created.Hardware == current.Hardware && created.OSVersion == current.OSVersion
	hasMoreThanAName := created.Hardware != "" || created.OSVersion != ""
	return isSignIn(created, current) || sameOtherwise && hasMoreThanAName
}

// IsPhone reports whether a session is on a phone or tablet.
func IsPhone(created, now *Profile) bool {
	return classOf(realFamily(created, now)) == phone || now.Kind.isMobileApp()
}
