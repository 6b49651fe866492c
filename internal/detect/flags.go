package detect

import "slices"

// Flags are what a database says that an address is used for.
type Flags uint8

// The flags.
const (
	Relay Flags = 1 << iota
	Satellite
)

var flagNames = []string{"is_relay", "is_satellite"}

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
