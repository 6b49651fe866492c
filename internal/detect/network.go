package detect

import (
	"net/netip"
	"strconv"

	"slack_session_exporter/internal/iptable"
)

// A NetworkList is a set of ranges and autonomous systems.
type NetworkList struct {
	// Name is the detail of a finding in the list. Where NamesASNs is set, an
	// autonomous system goes by its number.
	Name      string
	NamesASNs bool
	// Ranges gives each address in the list a number other than 0.
	Ranges *iptable.Table
	ASNs   map[uint32]bool
}

// ASName writes an autonomous system's number as people do.
func ASName(asn uint32) string { return "AS" + strconv.FormatUint(uint64(asn), 10) }

// match returns the detail of a finding, or nothing if the address is not in the list.
func (l *NetworkList) match(addr netip.Addr, place Place) string {
	switch inAS := l.ASNs[place.ASN]; {
	case inAS && l.NamesASNs:
		return ASName(place.ASN)
	case inAS, l.Ranges.Find(addr) != 0:
		return l.Name
	}
	return ""
}

// forbidden returns why the rules forbid where a sighting is, or nothing.
func (r *Rules) forbidden(at *Sighting) (detail string) {
	if len(r.DisallowedNetworks) > 0 {
		addr := ParseIP(at.IP)
		for _, list := range r.DisallowedNetworks {
			if detail := list.match(addr, at.Place); detail != "" {
				return detail
			}
		}
	}
	if country := at.Place.Country; country != "" && r.AllowedCountries != nil && !r.AllowedCountries[country] {
		return country
	}
	return ""
}
