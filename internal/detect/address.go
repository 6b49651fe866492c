package detect

import (
	"encoding/binary"
	"net/netip"
)

// ParseIP reads an address as Slack gives it. IPv4 mapped into IPv6 is IPv4, and
// the result is invalid for text that is no address.
func ParseIP(text string) netip.Addr {
	if text == "" {
		return netip.Addr{}
	}
	addr, ok := parseEightGroups(text)
	if !ok {
		addr, _ = netip.ParseAddr(text)
	}
	return addr.Unmap().WithZone("")
}

// NetworkOf returns the /24 or /48 around an IP. It is invalid for text that is no address.
func NetworkOf(ip string) netip.Prefix { return around(ip, 24, 48) }

// SameNetwork reports whether two IPs are in one /24 or /48, or are the same text.
func SameNetwork(a, b string) bool {
	return a == b || NetworkOf(a).IsValid() && NetworkOf(a) == NetworkOf(b)
}

// OneAddress reports whether two IPs can be one machine's. In IPv6, that takes
// a new address in its /64 every day.
func OneAddress(a, b string) bool {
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

const notHex = 0xff

var hexValues = func() (values [256]byte) {
	for c := range values {
		values[c] = notHex
	}
	for value := range byte(16) {
		values["0123456789abcdef"[value]], values["0123456789ABCDEF"[value]] = value, value
	}
	return values
}()

// parseEightGroups reads the form that a device's IPv6 address nearly always has.
// Its digits are random, so netip's test for a digit or a letter is mispredicted
// throughout, which comes to a tenth of a listing's work.
func parseEightGroups(text string) (addr netip.Addr, ok bool) {
	if len(text) <= len("255.255.255.255") {
		return addr, false
	}
	var bytes [16]byte
	at := 0
	for group := range 8 {
		start, value := at, uint16(0)
		for ; at < len(text) && hexValues[text[at]] != notHex; at++ {
			value = value<<4 | uint16(hexValues[text[at]])
		}
		if at == start || at-start > 4 || group < 7 && (at == len(text) || text[at] != ':') {
			return addr, false
		}
		binary.BigEndian.PutUint16(bytes[2*group:], value)
		at++
	}
	return netip.AddrFrom16(bytes), at == len(text)+1
}
