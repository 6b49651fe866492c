package policy

import (
	"errors"
	"net"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"slack_session_exporter/internal/detect"
)

// This file has what lists in JSON and in columns share.

// An entry is an AS number, or the prefixes of one range.
type entry []detect.Network

func (e entry) isAS() bool { return e[0].ASN != 0 }

// A value under a key or heading with such a name is no entry, even if it looks like one, as 0.4.8.12 and AS64999 do.
var describingName = regexp.MustCompile(`(?i)(version|name|description|descr|org|organi[sz]ation|contact|domain)s?$`)

// parseEntry is like ParseNetwork, but also accepts an address with a port, as in lists of proxies.
func parseEntry(text string) (entry, error) {
	networks, err := ParseNetwork(text)
	if err == nil {
		return networks, nil
	}
	if withPort, portErr := netip.ParseAddrPort(text); portErr == nil {
		return ParseNetwork(withPort.Addr().String())
	}
	return nil, err
}

func isNumber(text string) bool { return text != "" && strings.Trim(text, "0123456789") == "" }

func isOneAddress(text string) bool { return parseAddress(text).IsValid() }

// A date, a time and a version with a year in it do not match.
var addressShape = regexp.MustCompile(`^(\d{1,3}\.\d{1,3}\.\d{1,3}([./-].*)?|\[?[[:xdigit:]]{4}:[[:xdigit:]]{0,4}:[[:xdigit:]:./\]-]*|::.*|(?i:AS)\d+)$`)

// looksLikeAddress reports whether text was probably meant as an entry, even a faulty one.
func looksLikeAddress(text string) bool { return addressShape.MatchString(text) }

// bareAS reads an AS number that has no letters. Some lists begin with 0, which is none.
func bareAS(digits string) ([]entry, error) {
	// Those that are given out are far below a million, and the private ones begin here.
	const firstPrivate = 4_200_000_000
	switch asn, err := strconv.ParseUint(digits, 10, 32); {
	case err != nil, asn >= 1_000_000 && asn < firstPrivate:
		return nil, errors.New("this number is too large for an AS, and may be a time, an ID or an address")
	case asn == 0:
		return nil, nil
	default:
		return []entry{{{ASN: uint32(asn)}}}, nil
	}
}

// parseSpan reads two addresses as a start and an end, or as a network and its mask.
func parseSpan(first, second string) (entry, error) {
	// The reserved range at the top is vast, and ends in what looks like a mask.
	isReserved := parseAddress(first).Is4() && parseAddress(first).As4()[0] >= 224
	if mask := parseAddress(second); mask.Is4() && mask.As4()[0] == 255 {
		if ones, bits := net.IPMask(mask.AsSlice()).Size(); bits != 0 && !isReserved {
			return ParseNetwork(first + "/" + strconv.Itoa(ones))
		}
	}
	span, err := ParseNetwork(first + "-" + second)
	// Nobody has more than a /8, so such a span lies between two addresses that have nothing to do with each other.
	isVast := func(n detect.Network) bool { return n.Range.Bits() < 8 && !isReserved }
	if err != nil || slices.ContainsFunc(span, isVast) {
		return nil, errors.New("these two addresses are no start and end of one range; keep only the column that is meant")
	}
	return span, nil
}
