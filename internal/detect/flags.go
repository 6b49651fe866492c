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

// Known is what databases can tell of an address.
type Known struct {
	Countries, ASNs bool
	Flags           Flags
}

// With returns what either knows.
func (k Known) With(other Known) Known {
	return Known{k.Countries || other.Countries, k.ASNs || other.ASNs, k.Flags | other.Flags}
}

// Without returns what the other does not know.
func (k Known) Without(other Known) Known {
	return Known{k.Countries && !other.Countries, k.ASNs && !other.ASNs, k.Flags &^ other.Flags}
}

// Names returns a word for each thing that users can ask for.
func (k Known) Names() (names []string) {
	if k.Countries {
		names = append(names, "countries")
	}
	if k.ASNs {
		names = append(names, "networks")
	}
	return append(names, (k.Flags & PolicyFlags).Names()...)
}
