package detect

import (
	"net/netip"
	"slices"
	"strings"
	"time"
)

// An IgnoreRule drops the findings that match all of its fields that are set.
// Its text is in lower case.
type IgnoreRule struct {
	Finding, Reason, Family, User, Team, Client, Detail string
	Network                                             Network
	// Release matches only the hygiene finding that is about it.
	Release Release
}

// An Exception is an ignore rule with its end, which is zero if it has none.
type Exception struct {
	IgnoreRule
	Until time.Time
}

// covers reports whether something was last seen before its ignore rule ended. The rule then still applies to it.
func covers(until, lastSeen time.Time) bool { return until.IsZero() || lastSeen.Before(until) }

// A Network is one of a range, an autonomous system, a list and a flag.
type Network struct {
	// Missing stands for an endpoint with no IP.
	Missing bool
	Range   netip.Prefix
	ASN     uint32
	List    *NetworkList
	Flag    Flags
}

// A ruleShape says which fields of a rule are set.
type ruleShape struct{ finding, reason, family, user, team, client, detail, network, release bool }

// An ignoreIndex costs a look-up for each shape of rule, however many rules there are.
type ignoreIndex struct {
	// rules have the latest end of each rule.
	rules        map[IgnoreRule]time.Time
	shapes       []ruleShape
	rangeLengths []int
	lists        []*NetworkList
}

func newIgnoreIndex(rules []Exception) ignoreIndex {
	x := ignoreIndex{rules: make(map[IgnoreRule]time.Time, len(rules))}
	for _, r := range rules {
		until, isRepeat := x.rules[r.IgnoreRule]
		endsLater := r.Until.IsZero() || !covers(until, r.Until)
		if !isRepeat || endsLater {
			x.rules[r.IgnoreRule] = r.Until
		}
		x.shapes = appendIfNew(x.shapes, ruleShape{
			r.Finding != "", r.Reason != "", r.Family != "", r.User != "", r.Team != "", r.Client != "", r.Detail != "", r.Network != Network{}, r.Release != Release{},
		})
		if r.Network.Range.IsValid() {
			x.rangeLengths = appendIfNew(x.rangeLengths, r.Network.Range.Bits())
		}
		if r.Network.List != nil {
			x.lists = appendIfNew(x.lists, r.Network.List)
		}
	}
	return x
}

func appendIfNew[T comparable](set []T, member T) []T {
	if slices.Contains(set, member) {
		return set
	}
	return append(set, member)
}

// Ignores reports whether an ignore rule covers a finding that was last seen at
// a time. The ID is that of its incident, and empty for a hygiene finding.
func (j *Judge) Ignores(f Finding, id string, session EndpointPair, lastSeen time.Time) bool {
	for _, shape := range j.ignore.shapes {
		if shape.finding && id == "" {
			continue
		}
		for _, rule := range j.rulesThatMatch(shape, f, id, &session) {
			if until, has := j.ignore.rules[rule]; has && covers(until, lastSeen) {
				return true
			}
		}
	}
	return false
}

// rulesThatMatch returns each rule of a shape that would match a finding. There are
// several where a rule can give a field in several ways.
func (j *Judge) rulesThatMatch(shape ruleShape, f Finding, id string, session *EndpointPair) (rules []IgnoreRule) {
	var release Release
	if shape.release {
		release = j.ReleaseOf(f.Reason, session)
		if !release.HasName() {
			return nil
		}
	}
	at := &session.To
	families := either(shape.family, j.family(session), at.Family)
	clients := either(shape.client, at.Kind.String(), at.Kind.Client())
	networks := []Network{{}}
	if shape.network {
		networks = j.ignore.networksOf(at)
	}
	for _, family := range families {
		for _, client := range clients {
			for _, network := range networks {
				rules = append(rules, IgnoreRule{
					Finding: lowerIf(shape.finding, id), Reason: lowerIf(shape.reason, f.Reason.String()), Detail: lowerIf(shape.detail, f.Detail),
					User: lowerIf(shape.user, session.User), Team: lowerIf(shape.team, session.Team),
					Family: family, Client: client, Network: network, Release: release,
				})
			}
		}
	}
	return rules
}

// lowerIf leaves a field empty where the rules of a shape do not have it.
func lowerIf(wanted bool, text string) string {
	if !wanted {
		return ""
	}
	return strings.ToLower(text)
}

// either returns the values to try for a field that a rule can give in two ways.
func either(wanted bool, a, b string) []string {
	switch {
	case !wanted:
		return []string{""}
	case a == b:
		return []string{a}
	}
	return []string{a, b}
}

// networksOf returns each network around an endpoint that a rule might name.
func (x *ignoreIndex) networksOf(at *Endpoint) (networks []Network) {
	addr := ParseIP(at.IP)
	if !addr.IsValid() {
		return []Network{{Missing: true}}
	}
	for _, length := range x.rangeLengths {
		if prefix, _ := addr.Prefix(length); prefix.IsValid() {
			networks = append(networks, Network{Range: prefix})
		}
	}
	for _, list := range x.lists {
		if list.holds(addr, at.Place) {
			networks = append(networks, Network{List: list})
		}
	}
	for _, name := range at.Place.Flags.Names() {
		networks = append(networks, Network{Flag: ParseFlag(name)})
	}
	if at.Place.ASN != 0 {
		networks = append(networks, Network{ASN: at.Place.ASN})
	}
	return networks
}
