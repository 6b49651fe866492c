package detect

import (
	"net/netip"
)

// ParseIP reads an address as Slack gives it. IPv4 mapped into IPv6 is IPv4, and
// the result is invalid for text that is no address.
func ParseIP(text string) netip.Addr {
	if text == "" {
		return netip.Addr{}
	}
	addr, _ := netip.ParseAddr(text)
	return addr.Unmap().WithZone("")
}

// NetworkOf returns the /24 or /48 around an IP. It is invalid for text that is no address.
func NetworkOf(ip string) netip.Prefix { return around(ip, 24, 48) }

// SameNetwork reports whether two IPs are in one /24 or /48, or are the same text.
func SameNetwork(a, b string) bool {
	return a == b || NetworkOf(a).IsValid() && NetworkOf(a) == NetworkOf(b)
}

// SameAddress reports whether two IPs can belong to one machine.
// In IPv6, a machine picks a new address in its /64 every day.
func SameAddress(a, b string) bool {
	if a == b {
		return a != ""
	}
	return AddressOf(a).IsValid() && AddressOf(a) == AddressOf(b)
}

// AddressOf returns an IPv4 address, or the /64 around one of IPv6.
func AddressOf(ip string) netip.Prefix { return around(ip, 32, 64) }

func around(ip string, bits4, bits6 int) netip.Prefix {
	addr, bits := ParseIP(ip), bits6
	if addr.Is4() {
		bits = bits4
	}
	prefix, _ := addr.Prefix(bits)
	return prefix
}

var (
	// Carriers use this range inside their networks.
	sharedRange      = netip.MustParsePrefix("100.64.0.0/10")
	unspecifiedRange = netip.MustParsePrefix("0.0.0.0/8")
)

// IsPublic reports whether an address is neither private, loopback, shared nor unspecified.
func IsPublic(addr netip.Addr) bool {
	return addr.IsGlobalUnicast() && !addr.IsPrivate() && !sharedRange.Contains(addr) && !unspecifiedRange.Contains(addr)
}

// A Distance says how far a session's address is from its owner's.
type Distance uint8

// The distances, nearest first.
const (
	// OwnAddress is where the session was signed in, or where its owner has just been.
	OwnAddress Distance = iota
	// OwnNetwork is another address in the network of one of those.
	OwnNetwork
	// StrangersAddress is in any other network.
	StrangersAddress
)

// DistanceBetween returns how far ip is from one earlier IP of
// the owner's. If either is missing, it returns StrangersAddress.
func DistanceBetween(owners, ip string) Distance {
	switch {
	case SameAddress(owners, ip):
		return OwnAddress
	case ip != "" && SameNetwork(owners, ip):
		return OwnNetwork
	}
	return StrangersAddress
}
