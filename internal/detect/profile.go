// Package detect decides which sessions are unusual. It works out what a device
// is, takes a census of the fleet, and judges each session against that census
// and an optional policy. Apart from LoadPolicy, it is pure.
package detect

// A Device is what Slack says of a client. A missing field is empty.
type Device struct {
	Hardware      string
	OS            string
	OSVersion     string
	ClientVersion string
}

// A Profile is a device with what can be worked out from it.
type Profile struct {
	Device
	// Family is empty when the OS is missing.
	Family string
	Kind   Kind

	knownFamily bool
	version     version
	osVersion   version
}

// Describe works out a device's OS family and client kind.
func Describe(d Device) Profile {
	p := Profile{Device: d}
	p.Family, p.knownFamily = family(d.OS)
	p.version, _ = parseVersion(d.ClientVersion)
	p.osVersion, _ = parseOSVersion(p.Family, d.OSVersion)
	p.Kind = kindOf(p.version, p.Family)
	return p
}

// Same reports whether two profiles differ in no more than the OS's spelling.
func (p *Profile) Same(q *Profile) bool {
	return p.Family == q.Family && p.Hardware == q.Hardware && p.OSVersion == q.OSVersion && p.ClientVersion == q.ClientVersion
}
