// Package detect decides which sessions are unusual. It works out what a device
// is, takes a census of the fleet, and judges each session against that census
// and a set of rules. It is pure: it reads no file and no clock.
package detect

import (
	"strconv"
	"strings"
)

// A Device is what Slack says of a client. A missing field is empty.
type Device struct {
	Hardware      string
	OS            string
	OSVersion     string
	ClientVersion string
}

// A Platform is a device apart from its client. Many profiles share one.
type Platform struct {
	Hardware, OS, OSVersion string
	// Family is empty when the OS is missing.
	Family string

	osVersion   Version
	knownFamily bool
}

// A Profile is a device with what can be worked out from it.
type Profile struct {
	*Platform
	ClientVersion string
	Kind          Kind

	version Version
}

// Describe works out a device's OS family and client kind.
func Describe(d Device) *Profile { return NewPlatform(d).With(d.ClientVersion) }

// NewPlatform describes all of a device but its client.
func NewPlatform(d Device) *Platform {
	p := &Platform{Hardware: d.Hardware, OS: d.OS, OSVersion: d.OSVersion}
	p.Family, p.knownFamily = Family(d.OS)
	p.osVersion, _ = ParseOSVersion(p.Family, d.OSVersion)
	return p
}

// With describes a client on the platform.
func (p *Platform) With(clientVersion string) *Profile {
	v, _ := ParseVersion(clientVersion)
	return &Profile{Platform: p, ClientVersion: clientVersion, Kind: kindOf(v, p.Family), version: v}
}

// Device returns what the profile was made from.
func (p *Profile) Device() Device { return Device{p.Hardware, p.OS, p.OSVersion, p.ClientVersion} }

// HasUnknownOS reports whether the OS has a name that is of no known family.
func (p *Platform) HasUnknownOS() bool { return p.Family != "" && !p.knownFamily }

// Same reports whether two profiles differ in no more than the OS's spelling.
func (p *Profile) Same(q *Profile) bool {
	return p.Family == q.Family && p.Hardware == q.Hardware && p.OSVersion == q.OSVersion && p.ClientVersion == q.ClientVersion
}

// MayFollow reports whether p is the device before, or that device after an
// update of its OS or client.
func (p *Profile) MayFollow(before *Profile) bool {
	sameMachine := p.Family == before.Family && p.Hardware == before.Hardware
	if !sameMachine || p.Kind != before.Kind {
		return false
	}
	numbered := isNumeric(p.ClientVersion) && isNumeric(before.ClientVersion)
	return p.ClientVersion == before.ClientVersion || numbered && !p.isOlderThan(before)
}

// SameRelease reports whether two clients of one kind differ in no more than a patch.
func (p *Profile) SameRelease(q *Profile) bool { return p.clientRelease() == q.clientRelease() }

// PlainVersion returns the numbers of the client's version, such as 4.20.1 for v4.20.1-beta. It is empty if there are none.
func (p *Profile) PlainVersion() string {
	numbers := make([]string, p.version.n)
	for i := range numbers {
		numbers[i] = strconv.Itoa(int(p.version.part[i]))
	}
	// A month keeps its leading zero.
	if p.Kind.isMobileApp() && p.version.Minor() < 10 {
		numbers[1] = "0" + numbers[1]
	}
	return strings.Join(numbers, ".")
}

func (p *Profile) isOlderThan(q *Profile) bool {
	return p.Kind.significant(p.version).olderThan(q.Kind.significant(q.version))
}

// A Place is what the IP databases say of an address. What they lack is zero.
type Place struct {
	// Country is a two-letter code.
	Country string
	// Network is the name of the autonomous system ASN.
	Network string
	ASN     uint32
	Flags   Flags
}

// An Endpoint is a device at an address.
type Endpoint struct {
	*Profile
	IP    string
	Place Place
}

// A Key identifies one session, in every listing and on every replica.
type Key struct {
	User, Team string
	// Identity is Slack's session ID, or what stands in for a missing one.
	Identity uint64
}

// An EndpointPair is two endpoints of one session, the earlier first. They are the
// same when it has not changed.
type EndpointPair struct {
	Key
	From, To Endpoint
}
