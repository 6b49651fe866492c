package detect

import "slices"

// Flags are what a database says that an address is used for.
type Flags uint8

// The flags.
const (
	Tor Flags = 1 << iota
	VPN
	Proxy
	Hosting
	Relay
	Satellite

	// PolicyFlags are those that a policy can name, and that users are shown.
	PolicyFlags = Tor | VPN | Proxy | Hosting
)

var flagNames = []string{"is_tor", "is_vpn", "is_proxy", "is_hosting", "is_relay", "is_satellite"}

// Names returns the name of each flag that is set.
func (f Flags) Names() (names []string) {
	for i, name := range flagNames {
		if f&(1<<i) != 0 {
			names = append(names, name)
		}
	}
	return names
}

// ParseFlag returns 0 for text that names none.
func ParseFlag(name string) Flags {
	if at := slices.Index(flagNames, name); at >= 0 {
		return 1 << at
	}
	return 0
}

// PlaceFields say which fields of a Place some databases have.
type PlaceFields struct {
	Countries, ASNs bool
	Flags           Flags
}

// With returns the fields of both.
func (p PlaceFields) With(other PlaceFields) PlaceFields {
	return PlaceFields{p.Countries || other.Countries, p.ASNs || other.ASNs, p.Flags | other.Flags}
}

// Without returns the fields that the other lacks.
func (p PlaceFields) Without(other PlaceFields) PlaceFields {
	return PlaceFields{p.Countries && !other.Countries, p.ASNs && !other.ASNs, p.Flags &^ other.Flags}
}

// Names returns a word for each thing that users can ask for.
func (p PlaceFields) Names() (names []string) {
	if p.Countries {
		names = append(names, "countries")
	}
	if p.ASNs {
		names = append(names, "networks")
	}
	return append(names, (p.Flags & PolicyFlags).Names()...)
}
