package geo

import (
	"cmp"
	"net/netip"
	"slices"

	"slack_session_exporter/internal/detect"
)

var (
	// Carriers use this range inside their networks.
	sharedRange = netip.MustParsePrefix("100.64.0.0/10")
	// A 6to4 address is wherever the IPv4 address within it is.
	sixToFour = netip.MustParsePrefix("2002::/16")
)

func parsePublic(ip string) (addr netip.Addr, ok bool) {
	if addr = detect.ParseIP(ip); sixToFour.Contains(addr) {
		addr = netip.AddrFrom4([4]byte(addr.AsSlice()[2:]))
	}
	return addr, addr.IsGlobalUnicast() && !addr.IsPrivate() && !sharedRange.Contains(addr)
}

// complete fills in what place lacks.
func complete(place, from detect.Place) detect.Place {
	place.Country = cmp.Or(place.Country, from.Country)
	place.Flags |= from.Flags
	if place.ASN == 0 {
		place.ASN, place.Network = from.ASN, from.Network
	}
	return place
}

// Locate returns the zero Place for an address that is missing, private or unknown.
func (a Atlas) Locate(ip string) (place detect.Place) {
	if len(a) == 0 {
		return place
	}
	if addr, ok := parsePublic(ip); ok {
		for _, db := range a {
			place = complete(place, db.places[db.lookUp(addr)])
		}
	}
	return place
}

// A Gazetteer is like Locate for many addresses: it gives each place a number.
type Gazetteer struct {
	atlas Atlas
	// places are the first database's, and then those joined from several.
	places []detect.Place
	// joined has, for each database, what its number adds to the one so far.
	joined []map[[2]uint32]uint32
}

// Gazetteer returns a new one. The atlas must not be empty.
func (a Atlas) Gazetteer() *Gazetteer {
	g := &Gazetteer{atlas: a, places: slices.Clip(a[0].places)}
	for range a {
		g.joined = append(g.joined, map[[2]uint32]uint32{})
	}
	return g
}

// Number returns the position of an address's place in Places.
func (g *Gazetteer) Number(ip string) uint32 {
	addr, ok := parsePublic(ip)
	if !ok {
		return 0
	}
	number := g.atlas[0].lookUp(addr)
	for i := 1; i < len(g.atlas); i++ {
		pair := [2]uint32{number, g.atlas[i].lookUp(addr)}
		if number, ok = g.joined[i][pair]; !ok {
			number = uint32(len(g.places))
			g.joined[i][pair], g.places = number, append(g.places, complete(g.places[pair[0]], g.atlas[i].places[pair[1]]))
		}
	}
	return number
}

// Places are those of all numbers so far. The first is empty.
func (g *Gazetteer) Places() []detect.Place { return g.places }
