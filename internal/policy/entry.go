package policy

import (
	"errors"
	"net/netip"
	"strconv"
	"strings"

	"go4.org/netipx"

	"slack_session_exporter/internal/detect"
)

var (
	// ErrNoEntry is for text that does not even look like an entry.
	ErrNoEntry  = errors.New("it is no address, range or AS number; write one like 203.0.113.7, 203.0.113.0/24 or AS64496")
	errBadEntry = errors.New("this address or range is not valid; write one like 203.0.113.0/24 or 2001:db8::/32, with no leading zeros, or an AS number like AS64496")
)

// ParseNetwork reads an address, a range in either notation, or an AS number.
// Its errors do not repeat the text.
func ParseNetwork(text string) ([]detect.Network, error) {
	if digits, isAS := cutAS(text); isAS {
		asn, err := strconv.ParseUint(digits, 10, 32)
		if err != nil || asn == 0 {
			return nil, errBadEntry
		}
		return []detect.Network{{ASN: uint32(asn)}}, nil
	}
	var networks []detect.Network
	for _, prefix := range parseRanges(text) {
		networks = append(networks, detect.Network{Range: prefix})
	}
	switch {
	case networks != nil:
		return networks, nil
	case strings.Count(text, ":") > 1, strings.Trim(text, "0123456789.,;:/-* ") == "":
		return nil, errBadEntry
	}
	return nil, ErrNoEntry
}

func cutAS(text string) (digits string, ok bool) {
	if len(text) < 3 || !strings.EqualFold(text[:2], "AS") {
		return "", false
	}
	digits = strings.TrimLeft(text[2:], "Nn ")
	return digits, digits != "" && strings.Trim(digits, "0123456789") == ""
}

func parseRanges(text string) []netip.Prefix {
	if first, last, isRange := strings.Cut(text, "-"); isRange {
		return netipx.IPRangeFrom(parseAddress(first), parseAddress(last)).Prefixes()
	}
	address, length, hasLength := strings.Cut(text, "/")
	addr := parseAddress(address)
	bits := addr.BitLen()
	if hasLength {
		n, err := strconv.ParseUint(strings.TrimSpace(length), 10, 8)
		if err != nil {
			return nil
		}
		// The length of a mapped address counts the 96 bits before it.
		bits = int(n)
		if addr.Is4() && strings.Contains(address, ":") {
			bits -= 96
		}
	}
	// This clears any host bits.
	if prefix, _ := addr.Prefix(bits); prefix.IsValid() {
		return []netip.Prefix{prefix}
	}
	return nil
}

func parseAddress(text string) netip.Addr { return detect.ParseIP(strings.Trim(text, " \t[]")) }
