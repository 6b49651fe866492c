package detect

import (
	"net/netip"
	"strconv"

	"go4.org/netipx"

	"slack_session_exporter/internal/ipv4"
)

// A NetworkList is a set of ranges and autonomous systems.
type NetworkList struct {
	// Name is the detail of a finding in the list. Where NamesASNs is set, an
	// autonomous system goes by its number.
	Name      string
	NamesASNs bool
	Ranges    *netipx.IPSet
	ASNs      map[uint32]bool

	// v4 has the IPv4 part of Ranges.
	v4 *ipv4.Table
}

// NewNetworkList returns a list whose autonomous systems go by its name.
func NewNetworkList(name string, ranges *netipx.IPSet, asns map[uint32]bool) *NetworkList {
	var v4 ipv4.Builder
	for _, r := range ranges.Ranges() {
		if r.From().Is4() {
			v4.Add(r.From(), r.To(), 1)
		}
	}
	return &NetworkList{Name: name, Ranges: ranges, ASNs: asns, v4: v4.Table()}
}

func (l *NetworkList) contains(addr netip.Addr) bool {
	if addr.Is4() {
		return l.v4.Find(addr) != 0
	}
	return l.Ranges.Contains(addr)
}

// ParseIP reads an address as Slack gives it. IPv4 mapped into IPv6 is IPv4, and
// the result is invalid for text that is no address.
func ParseIP(text string) netip.Addr {
	if text == "" {
		return netip.Addr{}
	}
	addr, _ := netip.ParseAddr(text)
	return addr.Unmap().WithZone("")
}

// ASName writes an autonomous system's number as people do.
func ASName(asn uint32) string { return "AS" + strconv.FormatUint(uint64(asn), 10) }

// match returns the detail of a finding, or nothing if the address is not in the list.
func (l *NetworkList) match(addr netip.Addr, place Place) string {
	switch inAS := l.ASNs[place.ASN]; {
	case inAS && l.NamesASNs:
		return ASName(place.ASN)
	case inAS, l.contains(addr):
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
