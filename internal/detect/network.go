package detect

import (
	"net/netip"
	"strconv"
	"strings"

	"go4.org/netipx"
)

// A NetworkList is a set of ranges and autonomous systems.
type NetworkList struct {
	// Name is the detail of a finding in the list.
	Name   string
	Ranges *netipx.IPSet
	ASNs   map[uint32]bool
	// IsFile is set for a list that others may have made. Block lists often hold the private ranges.
	IsFile bool
}

// ASName writes an autonomous system's number as people do.
func ASName(asn uint32) string { return "AS" + strconv.FormatUint(uint64(asn), 10) }

func (l *NetworkList) holds(addr netip.Addr, place Place) bool {
	return l.ASNs[place.ASN] || l.Ranges.Contains(addr)
}

// OwnRanges is the name of the list of ranges that are written in the policy
// itself. A range has no name of its own, and an address must not become a label.
const OwnRanges = "disallowed_networks"

// Places returns a finding for each rule that forbids where an endpoint is.
func (j *Judge) Places(at *Endpoint) (found []Finding) {
	for _, detail := range j.rules.forbidden(at) {
		found = append(found, newFinding(DisallowedNetwork, detail))
	}
	return found
}

// stillForbid reports whether the policy still has the rule that gave a detail.
// What a list file or a database says of the address today does not count.
func (r *Rules) stillForbid(detail string, at *Endpoint) bool {
	for _, list := range r.DisallowedNetworks {
		if list.Name == detail && (detail != OwnRanges || list.holds(ParseIP(at.IP), Place{})) {
			return true
		}
	}
	if flag := ParseFlag(detail); flag != 0 {
		return r.DisallowedFlags&flag != 0
	}
	if asn, err := strconv.ParseUint(strings.TrimPrefix(detail, "AS"), 10, 32); err == nil {
		return r.DisallowedASNs[uint32(asn)]
	}
	isCountry := len(detail) == 2 && detail == strings.ToUpper(detail)
	return isCountry && r.AllowedCountries != nil && !r.AllowedCountries[detail]
}

// forbidden returns a detail for each rule that forbids where an endpoint is.
func (r *Rules) forbidden(at *Endpoint) (details []string) {
	if r.DisallowedASNs[at.Place.ASN] {
		details = append(details, ASName(at.Place.ASN))
	}
	for _, list := range r.DisallowedNetworks {
		addr := ParseIP(at.IP)
		if list.holds(addr, at.Place) && (!list.IsFile || IsPublic(addr)) {
			details = append(details, list.Name)
		}
	}
	details = append(details, (at.Place.Flags & r.DisallowedFlags).Names()...)
	if country := at.Place.Country; country != "" && r.AllowedCountries != nil && !r.AllowedCountries[country] {
		details = append(details, country)
	}
	return details
}
