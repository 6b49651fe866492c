package detect

import "slices"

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
func (j *Judge) add(dst []Finding, s *Session, f Finding) []Finding {
	if f.Severity == 0 {
		f.Severity = f.Reason.Spec().Severity
	}
	f.Ignored = j.ignore.matches(&f, s.Key, &s.To, j.family(s))
	return append(dst, f)
}

// Findings appends to dst the findings on a session, at most one a reason.
// Those that the rules ignore may be among them.
func (j *Judge) Findings(dst []Finding, s *Session) []Finding {
	now, family := s.To.Profile, j.family(s)
	if j.large && family != "" && !j.commonFamilies[family] {
		dst = j.add(dst, s, Finding{Reason: RareOS, Detail: family, Family: family})
	}
	// In "desktop site" mode, a browser may give the number of another.
	if now.Kind == s.From.Kind || !posesAs(s.From.Profile, now) {
		dst = j.version(dst, s)
	}
	dst = j.Changes(dst, s)
	if now.osVersion.olderThan(j.rules.MinimumOS[family]) && !mayBeFrozen(now) {
		dst = j.add(dst, s, Finding{Reason: OutdatedOS, Detail: now.OSVersion, ByPolicy: true, Severity: Warning})
	}
	if allowed := j.rules.AllowedOS; family != "" && allowed != nil && !allowed[family] && !allowed[now.Family] {
		dst = j.add(dst, s, Finding{Reason: DisallowedOS, Detail: family, Family: family, ByPolicy: true})
	}
	return j.network(dst, s)
}

func (j *Judge) underMinimum(p *Profile) bool {
	return p.Kind.significant(p.version).olderThan(j.rules.MinimumClient[p.Kind])
}

func (j *Judge) version(dst []Finding, s *Session) []Finding {
	now := s.To.Profile
	switch {
	case j.underMinimum(now):
		dst = j.add(dst, s, Finding{Reason: OutdatedClient, Detail: now.ClientVersion, ByPolicy: true, Severity: Warning})
	case j.references[now.Kind].outdated(now.version):
		dst = j.add(dst, s, Finding{Reason: OutdatedClient, Detail: now.ClientVersion})
	}
	rareShape := now.Kind == Unknown && j.large && !j.commonShapes[now.ClientVersion] && !isPlaceholder(now.ClientVersion) && !now.isPlayer()
	if rareShape || j.references[now.Kind].farAhead(now.version) {
		dst = j.add(dst, s, Finding{Reason: UnrecognizedClient, Detail: now.ClientVersion, Severity: infoIf(mayBeOwnNumber(now))})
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

// Changes is like Findings, for only what lies between the two endpoints.
func (j *Judge) Changes(dst []Finding, s *Session) []Finding {
	from, to := s.From.Profile, s.To.Profile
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
		if s.atOneIP() && from.mayBeBrowser() && to.mayBeBrowser() {
			f.Severity = Warning
		}
		dst = j.add(dst, s, f)
	case leftItsApp(from, to):
		// Phones have helpers that fetch media under an app's session.
		helper := s.atOneIP() && from.Kind.isMobileApp() && to.Kind == Unknown && isNumeric(to.ClientVersion)
		dst = j.add(dst, s, Finding{Reason: ClientChanged, Detail: from.Kind.String() + Arrow + to.Kind.String(), Severity: infoIf(helper)})
	case from.Kind == to.Kind && to.Kind.comparable() && to.Kind.significant(to.version).olderThan(to.Kind.significant(from.version)):
		dst = j.add(dst, s, Finding{Reason: ClientDowngraded, Detail: from.ClientVersion + Arrow + to.ClientVersion, Severity: infoIf(s.atOneIP())})
	}
	return dst
}

func leftItsApp(from, to *Profile) bool {
	// Only the OS tells the two mobile apps apart, and that may be missing.
	sameApp := from.Kind == to.Kind || from.Kind.isMobileApp() && to.Kind.isMobileApp()
	return from.Kind.isApp() && !sameApp && !isPlaceholder(to.ClientVersion) && !to.isPlayer()
}

// network judges where the session was signed in too, since a thief who came
// through Tor need not stay there.
func (j *Judge) network(dst []Finding, s *Session) []Finding {
	for i, at := range [...]*Endpoint{&s.To, &s.From} {
		if i > 0 && at.IP == s.To.IP {
			break
		}
		for _, detail := range j.rules.forbidden(nil, at) {
			f := Finding{Reason: DisallowedNetwork, Detail: detail, ByPolicy: true, Severity: Warning}
			if !j.ignore.matches(&f, s.Key, at, j.family(s)) {
				return append(dst, f)
			}
		}
	}
	return dst
}

// Again judges the evidence of an earlier finding, and reports whether it still is one.
func (j *Judge) Again(earlier Finding, evidence *Session) (f Finding, stands bool) {
	var found []Finding
	if earlier.Reason == NewOSForUser {
		found = j.add(found, evidence, earlier)
	} else {
		found = j.Findings(found, evidence)
	}
	at := slices.IndexFunc(found, func(f Finding) bool { return f.Reason == earlier.Reason && !f.Ignored })
	if at < 0 {
		return earlier, false
	}
	return found[at], true
}

// Browsers freeze the OS version they report, so it cannot be judged. A client
// of no known kind may be a browser if it reports one of those versions.
func mayBeFrozen(p *Profile) bool {
	return p.Kind.isBrowser() || p.Kind == Unknown && slices.Contains(frozenVersions[p.Family], p.OSVersion)
}

var frozenVersions = map[string][]string{
	MacOS:    {"10.15.7", "10.15"},
	Windows:  {"10.0", "10"},
	Android:  {"10"},
	IOS:      {"18.6", "18.7"},
	ChromeOS: {"14541.0.0"},
}
