package detect

import "slices"

// A Reason is why a session is unusual.
type Reason string

// The reasons, as they appear in labels, filters and the policy file.
const (
	RareOS             Reason = "rare_os"
	OutdatedClient     Reason = "outdated_client"
	UnrecognizedClient Reason = "unrecognized_client"
	OSChanged          Reason = "os_changed"
	ClientDowngraded   Reason = "client_downgraded"
	OutdatedOS         Reason = "outdated_os"
	DisallowedOS       Reason = "disallowed_os"
)

// Reasons lists every reason.
var Reasons = []Reason{RareOS, OutdatedClient, UnrecognizedClient, OSChanged, ClientDowngraded, OutdatedOS, DisallowedOS}

// A Finding is one reason that a session is unusual.
type Finding struct {
	Reason Reason
	// Detail is the offending value. An OS is given by its family, so that a
	// finding stays the same one when Slack respells it.
	Detail string
	// ByPolicy is set when the session breaks a rule of the policy file.
	ByPolicy bool
}

// A Judge gives the findings on the sessions of one census.
type Judge struct {
	fleet
	policy *Policy
}

// Judge calibrates on the users counted so far.
func (c *Census) Judge(policy *Policy) *Judge {
	return &Judge{c.calibrate(policy.thresholds), policy}
}

// Findings appends to dst the findings on one session, at most one a reason.
func (j *Judge) Findings(dst []Finding, user, team string, s Session) []Finding {
	now := s.Current
	family := j.resolve(realFamily(s.Created, now))
	add := func(f Finding) {
		if !slices.ContainsFunc(j.policy.ignore, func(rule ignoreRule) bool { return rule.matches(f, user, team, family, now) }) {
			dst = append(dst, f)
		}
	}
	release := kindRelease{now.Kind, now.Kind.release(now.version)}

	if j.rareFamilies[family] {
		add(Finding{RareOS, family, false})
	}
	if tooOld := now.Kind.significant(now.version).olderThan(j.policy.minimumClient[now.Kind]); tooOld || j.outdated[release] {
		add(Finding{OutdatedClient, now.ClientVersion, tooOld})
	}
	if j.farAhead[release] || now.Kind == Unknown && j.rareShapes[now.ClientVersion] {
		add(Finding{UnrecognizedClient, now.ClientVersion, false})
	}
	if j.osChanged(s) {
		add(Finding{OSChanged, j.resolve(s.Created.Family) + " -> " + j.resolve(now.Family), false})
	}
	if downgraded(s) {
		add(Finding{ClientDowngraded, s.Created.ClientVersion + " -> " + now.ClientVersion, false})
	}
	if now.osVersion.olderThan(j.policy.minimumOS[family]) && !mayBeFrozen(now) {
		add(Finding{OutdatedOS, now.OSVersion, true})
	}
	if allowed := j.policy.allowedOS; family != "" && allowed != nil && !allowed[family] && !allowed[now.Family] {
		add(Finding{DisallowedOS, family, true})
	}
	return dst
}

func (j *Judge) osChanged(s Session) bool {
	from, to := s.Created.Family, s.Current.Family
	return from != to && from != "" && to != "" && j.resolve(from) != j.resolve(to) &&
		!sameMachine(s.Created, s.Current) && !looksRespelled(s.Created, s.Current)
}

func downgraded(s Session) bool {
	kind := s.Current.Kind
	return kind == s.Created.Kind && kind.comparable() &&
		kind.significant(s.Current.version).olderThan(kind.significant(s.Created.version)) &&
		!posesAs(s.Created, s.Current)
}

// Browsers freeze the OS version they report, so it cannot be judged. A client
// of no known kind may be a browser if it reports one of those versions.
func mayBeFrozen(p *Profile) bool {
	return p.Kind.isBrowser() || p.Kind == Unknown && slices.Contains(frozenVersions[p.Family], p.OSVersion)
}

var frozenVersions = map[string][]string{
	macOS:    {"10.15.7", "10.15"},
	windows:  {"10.0", "10"},
	android:  {"10"},
	iOS:      {"18.6", "18.7"},
	chromeOS: {"14541.0.0"},
}
