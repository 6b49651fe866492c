package detect

import (
	"net/netip"
	"strconv"

	"slack_session_exporter/internal/iptable"
)

// A NetworkList is a set of ranges and autonomous systems.
type NetworkList struct {
	// Name is the detail of a finding in the list.
	Name string
	// Ranges gives each address in the list a number other than 0.
	Ranges *iptable.Table
	ASNs   map[uint32]bool
}

// ASName writes an autonomous system's number as people do.
func ASName(asn uint32) string { return "AS" + strconv.FormatUint(uint64(asn), 10) }

func (l *NetworkList) holds(addr netip.Addr, place Place) bool {
	return l.ASNs[place.ASN] || l.Ranges.Find(addr) != 0
}

// forbidden appends to details each reason that the rules forbid where an endpoint is.
func (r *Rules) forbidden(details []string, at *Endpoint) []string {
	if r.DisallowedASNs[at.Place.ASN] {
		details = append(details, ASName(at.Place.ASN))
	}
	if len(r.DisallowedNetworks) > 0 {
		addr := ParseIP(at.IP)
		for _, list := range r.DisallowedNetworks {
			if list.holds(addr, at.Place) {
				details = append(details, list.Name)
			}
		}
	}
	if country := at.Place.Country; country != "" && r.AllowedCountries != nil && !r.AllowedCountries[country] {
		details = append(details, country)
	}
	return details
}
