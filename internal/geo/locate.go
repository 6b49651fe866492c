package geo

import (
	"cmp"
	"net/netip"

	"slack_session_exporter/internal/detect"
)

var (
	// A 6to4 address is wherever the IPv4 address within it is.
	sixToFour = netip.MustParsePrefix("2002::/16")
	// A database would give a Teredo address the place of its server.
	teredo = netip.MustParsePrefix("2001::/32")
)

// Locate returns the zero Place for an address that is missing, private or unknown.
func (dbs Databases) Locate(ip string) (place detect.Place) {
	if len(dbs) == 0 {
		return place
	}
	addr := detect.ParseIP(ip)
	if sixToFour.Contains(addr) {
		addr = netip.AddrFrom4([4]byte(addr.AsSlice()[2:]))
	}
	if !detect.IsPublic(addr) || teredo.Contains(addr) {
		return place
	}
	for _, db := range dbs {
		found := db.lookUp(addr)
		place.Country = cmp.Or(place.Country, found.Country)
		place.Flags |= found.Flags
		if place.ASN == 0 {
			place.ASN = found.ASN
			place.Network = found.Network
		}
	}
	return place
}
