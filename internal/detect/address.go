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
