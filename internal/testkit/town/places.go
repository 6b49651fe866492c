package town

import (
	"fmt"
	"slices"
)

// A Network is one autonomous system's addresses in one country. They are all
// set aside for documentation, and so are the numbers.
type Network struct {
	Range, Country string
	ASN            uint32
	Use            Use
}

// A Use is what a network is for.
type Use string

// The uses. Each country has one network of each.
const (
	Broadband  Use = "a home line"
	Mobile     Use = "tethering"
	Office     Use = "an office"
	Hotel      Use = "a trip"
	CompanyVPN Use = "the company's VPN"
	NewExit    Use = "a new exit of the company's VPN"
	Relay      Use = "Private Relay"
	OwnVPN     Use = "a VPN of one's own"
	Thief      Use = "a thief"
)

var (
	uses = []Use{Broadband, Mobile, Office, Hotel, CompanyVPN, NewExit, Relay, OwnVPN, Thief}
	// The first five are in Europe.
	countries = []string{"NL", "BE", "DE", "GB", "RO", "US", "BR", "JP", "SG"}
)

func inEurope(country string) bool { return slices.Index(countries, country) < 5 }

func networkNumber(use Use, country string) int {
	return 1 + slices.Index(uses, use)*len(countries) + slices.Index(countries, country)
}

// Networks are what a database of the simulated world would have.
func Networks() (all []Network) {
	for _, use := range uses {
		for _, country := range countries {
			n := Network{Range: fmt.Sprintf("3fff:%x::/32", networkNumber(use, country)), Country: country, Use: use}
			// These are one company's in every country.
			n.ASN = 4_200_000_000 + uint32(networkNumber(use, country))
			if use == Relay || use == OwnVPN {
				n.ASN = 4_200_000_000 + uint32(networkNumber(use, countries[0]))
			}
			all = append(all, n)
		}
	}
	return all
}

// Address returns one host's on one line of a network.
func Address(use Use, country string, line, host int) string {
	return fmt.Sprintf("3fff:%x:%x::%x", networkNumber(use, country), line, host)
}
