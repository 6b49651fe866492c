package detect

// A Judge gives the findings on sessions, by one census and one set of rules.
// It never changes.
type Judge struct {
	fleet
	rules  Rules
	ignore ignoreIndex
	// forStrangers is set on the judge that ForStrangers returns.
	forStrangers bool
}

// Judge returns a judge for the users counted so far.
func (c *Census) Judge(rules Rules) *Judge { return c.JudgeAmong(Usual{Users: c.users}, rules) }

// JudgeAmong returns a judge for the usual fleet, of which the census may have counted only a part.
func (c *Census) JudgeAmong(usual Usual, rules Rules) *Judge {
	return &Judge{fleet: c.fleet(usual, rules.Thresholds), rules: rules, ignore: newIgnoreIndex(rules.Ignore)}
}

// family returns the OS family that the session is on now.
func (j *Judge) family(s *EndpointPair) string {
	return j.Resolve(realFamily(s.From.Profile, s.To.Profile))
}

// Findings returns the findings on a session's current device, at most one for
// each reason. Change and Places find the others. No ignore rule is applied.
func (j *Judge) Findings(s *EndpointPair) (found []Finding) {
	now, family := s.To.Profile, j.family(s)
	if family != "" && j.isRare(Trait{RareOS, family}) {
		found = append(found, newFinding(RareOS, family).on(family))
	}
	if !hasBorrowedVersion(s) {
		found = append(found, j.versionFindings(now)...)
	}
	if j.compareOS(s, family) == Below {
		found = append(found, underMinimumFinding(OutdatedOS, now.OSVersion))
	}
	if allowed := j.rules.AllowedOS; family != "" && allowed != nil && !allowed[family] && !allowed[now.Family] {
		found = append(found, newFinding(DisallowedOS, family).on(family))
	}
	return found
}

func underMinimumFinding(reason Reason, version string) Finding {
	return Finding{Reason: reason, Detail: version, Severity: Warning, ByPolicy: true}
}

func (j *Judge) versionFindings(now *Profile) (found []Finding) {
	scale := j.scales[now.Kind]
	switch {
	case j.compareClient(now) == Below:
		found = append(found, underMinimumFinding(OutdatedClient, now.ClientVersion))
	case scale.outdated(now.version):
		found = append(found, newFinding(OutdatedClient, now.ClientVersion))
	}
	hasNoKnownShape := now.Kind == Unknown && !isPlaceholder(now.ClientVersion) && !now.isPlayer()
	if hasNoKnownShape && !j.acceptsVersion(now) || scale.farAhead(now.version) {
		found = append(found, Finding{Reason: UnrecognizedClient, Detail: now.ClientVersion, Severity: infoIf(mayBeMinorBrowser(now))})
	}
	return found
}

// ForStrangers returns a judge for a device at a stranger's address. There, a script is a finding even if it is common.
func (j *Judge) ForStrangers() *Judge {
	next := *j
	next.forStrangers = true
	return &next
}

// acceptsVersion reports whether so many users have a version of no known shape that it is no finding.
func (j *Judge) acceptsVersion(p *Profile) bool {
	t := Trait{UnrecognizedClient, p.ClientVersion}
	if j.forStrangers && j.large && !mayBeMinorBrowser(p) {
		return j.common[t].Spread == Widespread
	}
	return !j.isRare(t)
}

func infoIf(harmless bool) Severity {
	if harmless {
		return Info
	}
	return Warning
}

// mayBeMinorBrowser reports whether an odd version is likely a minor browser's. On
// Apple's systems and on phones, such a number can look like Safari's or Firefox's.
func mayBeMinorBrowser(p *Profile) bool {
	return p.Kind == Unknown && isNumeric(p.ClientVersion) || p.Kind == Safari || p.Kind == Firefox && classOf(p.Family) == phone
}

// Change returns the finding that lies between two devices of one session, if any does.
func (j *Judge) Change(from, to *Profile, at Distance) (f Finding, found bool) {
	atOneAddress := at == OwnAddress
	fromFamily, toFamily := j.Resolve(from.Family), j.Resolve(to.Family)
	knowsBoth := fromFamily != "" && toFamily != ""
	otherOS := knowsBoth && fromFamily != toFamily && !looksRespelled(from, to)
	switch {
	case otherOS && sameMachine(from, to):
		return f, false
	case otherOS:
		f = newFinding(OSChanged, fromFamily+Arrow+toFamily).on(toFamily)
		// The device emulation of developer tools looks like this.
		if atOneAddress && from.mayBeBrowser() && to.mayBeBrowser() {
			f.Severity = Warning
		}
		return f, true
	case leftItsApp(from, to):
		// Phones have helpers that fetch media under an app's session.
		isHelper := atOneAddress && from.Kind.isMobileApp() && to.Kind == Unknown && isNumeric(to.ClientVersion)
		return Finding{Reason: ClientChanged, Detail: from.Kind.String() + Arrow + to.Kind.String(), Severity: infoIf(isHelper)}, true
	case leftItsBrowser(from, to) && classOf(fromFamily) == computer:
		// Browsers import each other's cookies.
		return Finding{Reason: ClientChanged, Detail: from.Kind.String() + Arrow + to.Kind.String(), Severity: infoIf(atOneAddress)}, true
	case from.Kind == to.Kind && to.Kind.comparable() && to.isOlderThan(from):
		return Finding{Reason: ClientDowngraded, Detail: from.ClientVersion + Arrow + to.ClientVersion, Severity: infoIf(at != StrangersAddress)}, true
	}
	return f, false
}

// IsChange reports whether going from one device to another is a finding.
func (j *Judge) IsChange(from, to *Profile) bool {
	_, found := j.Change(from, to, StrangersAddress)
	return found
}

func leftItsBrowser(from, to *Profile) bool {
	isMajorBrowser := func(k Kind) bool { return k.isBrowser() && k.comparable() }
	return from.Kind != to.Kind && isMajorBrowser(from.Kind) && isMajorBrowser(to.Kind)
}

func leftItsApp(from, to *Profile) bool {
	// Only the OS tells the two mobile apps apart, and that may be missing.
	sameApp := from.Kind == to.Kind || from.Kind.isMobileApp() && to.Kind.isMobileApp()
	return from.Kind.isApp() && !sameApp && !isPlaceholder(to.ClientVersion) && !to.isPlayer()
}
