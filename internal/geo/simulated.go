package geo

import (
	"net/netip"
	"time"

	"slack_session_exporter/internal/detect"
)

// Simulated is the path that stands for the database of --demo.
const Simulated = "(simulated)"

// These AS numbers are set aside for documentation.
var simulatedPlaces = [...]detect.Place{
	{Country: "NL", ASN: 64496, Network: "Simulated Office"},
	{Country: "NL", ASN: 64497, Network: "Simulated Broadband"},
	{Country: "US", ASN: 64498, Network: "Simulated Cable"},
	{Country: "NL", ASN: 64499, Network: "Simulated Mobile"},
	{Country: "DE", ASN: 64500, Network: "Simulated Fibre"},
	{Country: "US", ASN: 64501, Network: "Simulated Hosting", Flags: detect.Hosting},
	{Country: "JP", ASN: 64502, Network: "Simulated Telecom"},
}

// Only thieves are in this range.
var (
	simulatedFarRange = netip.MustParsePrefix("3fff::/20")
	simulatedFarPlace = detect.Place{Country: "BR", ASN: 64503, Network: "Simulated Proxies", Flags: detect.Proxy}
)

func simulated() *Database {
	known := detect.PlaceFields{Countries: true, ASNs: true, Flags: detect.PolicyFlags}
	return &Database{Path: Simulated, Type: "simulated places", Built: time.Now(), IPv4: known, IPv6: known,
		lookUp: func(addr netip.Addr) detect.Place {
			if simulatedFarRange.Contains(addr) {
				return simulatedFarPlace
			}
			return simulatedPlaces[int(addr.As16()[15])/8%len(simulatedPlaces)]
		},
	}
}
