package detect

import (
	"cmp"
	"slices"
)

// A Judge gives the findings on sessions, by one census and one set of rules.
// It never changes.
type Judge struct {
	fleet
	rules  Rules
	ignore ignoreIndex
}

// Judge calibrates on the users counted so far.
func (c *Census) Judge(rules Rules) *Judge {
	return &Judge{c.calibrate(rules.Thresholds), rules, newIgnoreIndex(rules.Ignore)}
}

// family is the one that the session is on now.
func (j *Judge) family(s *Session) string { return j.Resolve(realFamily(s.From.Profile, s.To.Profile)) }

// add gives a finding the severity of its reason unless it has one.
func add(dst []Finding, f Finding) []Finding {
	f.Severity = cmp.Or(f.Severity, f.Reason.Spec().Severity)
	return append(dst, f)
}

// Findings appends to dst the findings on the device that a session is on now, at
// most one a reason. Changes and Places have the others. No ignore rule is applied.
func (j *Judge) Findings(dst []Finding, s *Session) []Finding {
	now, family := s.To.Profile, j.family(s)
	if family != "" && j.isRare(Trait{RareOS, family}) {
		dst = add(dst, Finding{Reason: RareOS, Detail: family, Family: family})
	}
	// In "desktop site" mode, a browser may give the number of another.
	if now.Kind == s.From.Kind || !posesAs(s.From.Profile, now) {
		dst = j.version(dst, now)
	}
	if now.osVersion.olderThan(j.rules.MinimumOS[family]) && !mayBeFrozen(now) {
		dst = add(dst, Finding{Reason: OutdatedOS, Detail: now.OSVersion, ByPolicy: true, Severity: Warning})
	}
	if allowed := j.rules.AllowedOS; family != "" && allowed != nil && !allowed[family] && !allowed[now.Family] {
		dst = add(dst, Finding{Reason: DisallowedOS, Detail: family, Family: family, ByPolicy: true})
	}
	return dst
}

func (j *Judge) underMinimum(p *Profile) bool {
	return p.Kind.significant(p.version).olderThan(j.rules.MinimumClient[p.Kind])
}

func (j *Judge) version(dst []Finding, now *Profile) []Finding {
	switch {
	case j.underMinimum(now):
		dst = add(dst, Finding{Reason: OutdatedClient, Detail: now.ClientVersion, ByPolicy: true, Severity: Warning})
	case j.references[now.Kind].outdated(now.version):
		dst = add(dst, Finding{Reason: OutdatedClient, Detail: now.ClientVersion})
	}
	rareShape := now.Kind == Unknown && j.isRare(Trait{UnrecognizedClient, now.ClientVersion}) && !isPlaceholder(now.ClientVersion) && !now.isPlayer()
	if rareShape || j.references[now.Kind].farAhead(now.version) {
		dst = add(dst, Finding{Reason: UnrecognizedClient, Detail: now.ClientVersion, Severity: infoIf(mayBeOwnNumber(now))})
	}
	return dst
}

func infoIf(harmless bool) Severity {
	if harmless {
		return Info
	}
	return Warning
}

// mayBeOwnNumber reports whether an odd version is likely a minor browser's. On
// Apple's systems and on phones, such a number can look like Safari's or Firefox's.
func mayBeOwnNumber(p *Profile) bool {
	return p.Kind == Unknown && isNumeric(p.ClientVersion) || p.Kind == Safari || p.Kind == Firefox && classOf(p.Family) == phone
}

// Changes appends to dst the finding, if any, that lies between two devices of one session.
func (j *Judge) Changes(dst []Finding, from, to *Profile, atOneAddress bool) []Finding {
	if from == to {
		return dst
	}
	fromFamily, toFamily := j.Resolve(from.Family), j.Resolve(to.Family)
	otherOS := fromFamily != toFamily && fromFamily != "" && toFamily != "" && !looksRespelled(from, to)
	switch {
	case otherOS && sameMachine(from, to):
	case otherOS:
		f := Finding{Reason: OSChanged, Detail: fromFamily + Arrow + toFamily, Family: toFamily}
		// The device emulation of developer tools looks like this.
		if atOneAddress && from.mayBeBrowser() && to.mayBeBrowser() {
			f.Severity = Warning
		}
		dst = add(dst, f)
	case leftItsApp(from, to):
		// Phones have helpers that fetch media under an app's session.
		helper := atOneAddress && from.Kind.isMobileApp() && to.Kind == Unknown && isNumeric(to.ClientVersion)
		dst = add(dst, Finding{Reason: ClientChanged, Detail: from.Kind.String() + Arrow + to.Kind.String(), Severity: infoIf(helper)})
	case leftItsBrowser(from, to) && classOf(fromFamily) == computer:
		// Browsers import each other's cookies.
		dst = add(dst, Finding{Reason: ClientChanged, Detail: from.Kind.String() + Arrow + to.Kind.String(), Severity: infoIf(atOneAddress)})
	case from.Kind == to.Kind && to.Kind.comparable() && to.isOlderThan(from):
		dst = add(dst, Finding{Reason: ClientDowngraded, Detail: from.ClientVersion + Arrow + to.ClientVersion, Severity: infoIf(atOneAddress)})
	}
	return dst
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

// Browsers freeze the OS version they report, so it cannot be judged. A client
// of no known kind may be a browser if it reports one of those versions.
func mayBeFrozen(p *Profile) bool {
	return p.Kind.isBrowser() || p.Kind == Unknown && hasFrozenVersion(p)
}

func hasFrozenVersion(p *Profile) bool { return slices.Contains(frozenVersions[p.Family], p.OSVersion) }

var frozenVersions = map[string][]string{
	MacOS:    {"10.15.7", "10.15"},
	Windows:  {"10.0", "10"},
	Android:  {"10"},
	IOS:      {"18.6", "18.7"},
	ChromeOS: {"14541.0.0"},
}
