package geo

import (
	"slices"
	"strconv"
	"strings"

	"github.com/oschwald/maxminddb-golang/v2"
	"github.com/oschwald/maxminddb-golang/v2/mmdbdata"

	"slack_session_exporter/internal/detect"
)

const maxNameRunes = 128

// A path is the keys that lead to a field. The library takes them as any.
type path []any

// Where layouts differ, the first path that a record has wins. docs/policy.md names the layouts.
var (
	countryPaths = []path{{"country", "iso_code"}, {"country_code"}, {"country"}}
	asnPaths     = []path{{"autonomous_system_number"}, {"traits", "autonomous_system_number"}, {"asn"}}
	namePaths    = []path{{"autonomous_system_organization"}, {"traits", "autonomous_system_organization"}, {"as_name"}, {"name"}}
	// These two lead to a word, which may stand for a flag.
	connectionPaths = []path{{"traits", "connection_type"}, {"connection_type"}}
	typePaths       = []path{{"traits", "user_type"}, {"as_type"}, {"type"}}
	flagWords       = map[string]detect.Flags{"hosting": detect.Hosting, "consumer_privacy_network": detect.Relay, "Satellite": detect.Satellite}
	// flagKeys are at the top of a record, or under traits.
	flagKeys = map[string]detect.Flags{
		"is_tor_exit_node": detect.Tor, "is_tor": detect.Tor, "tor": detect.Tor,
		"is_anonymous_vpn": detect.VPN, "is_vpn": detect.VPN, "vpn": detect.VPN,
		"is_public_proxy": detect.Proxy, "is_residential_proxy": detect.Proxy, "is_proxy": detect.Proxy, "proxy": detect.Proxy,
		"is_hosting_provider": detect.Hosting, "is_hosting": detect.Hosting, "hosting": detect.Hosting,
		"is_relay": detect.Relay, "relay": detect.Relay,
		"is_satellite": detect.Satellite, "is_satellite_provider": detect.Satellite,
	}
)

// A record is one in any layout. A field that is missing, or has another layout's type, reads as zero.
type record struct{ maxminddb.Result }

// A present value tells only that a field is there.
type present bool

var _ mmdbdata.CursorUnmarshaler = (*present)(nil)

func (p *present) UnmarshalMaxMindDBCursor(c mmdbdata.Cursor) (mmdbdata.Cursor, error) {
	*p = true
	return c.Skip()
}

// decode also returns the flags that the record has a field for, be they set or not.
func decode(result maxminddb.Result) (place detect.Place, known detect.Flags, err error) {
	var keys, traits map[string]present
	if err := result.Decode(&keys); err != nil {
		return place, 0, err
	}
	r := record{result}
	place.ASN = r.asn()
	// A record that is about a system, as IPinfo's and IPLocate's are, has the country of its holder.
	if isAboutSystem := keys["asn"] && (keys["name"] || keys["type"]); !isAboutSystem {
		place.Country = countryCode(r.text(countryPaths...))
	}
	if place.ASN != 0 {
		name := []rune(r.text(namePaths...))
		place.Network = string(name[:min(len(name), maxNameRunes)])
	}

	if use := r.text(typePaths...); use != "" {
		known = detect.Hosting
		place.Flags = flagWords[use]
	}
	if connection := r.text(connectionPaths...); connection != "" {
		known |= detect.Satellite
		place.Flags |= flagWords[connection]
	}
	_ = r.DecodePath(&traits, "traits")
	for key, flag := range flagKeys {
		if keys[key] || traits[key] {
			known |= flag
			if r.isSet(path{key}) || r.isSet(path{"traits", key}) {
				place.Flags |= flag
			}
		}
	}
	return place, known, nil
}

func (r record) text(paths ...path) (text string) {
	for _, p := range paths {
		_ = r.DecodePath(&text, p...)
		if text != "" {
			break
		}
	}
	return text
}

// asn reads a number, or text such as AS174.
func (r record) asn() (asn uint32) {
	for _, p := range asnPaths {
		_ = r.DecodePath(&asn, p...)
		if asn != 0 {
			return asn
		}
	}
	number, err := strconv.ParseUint(strings.TrimPrefix(r.text(asnPaths...), "AS"), 10, 32)
	if err != nil {
		return 0
	}
	return uint32(number)
}

// isSet reads a boolean, or the word for one.
func (r record) isSet(p path) (isSet bool) {
	_ = r.DecodePath(&isSet, p...)
	return isSet || r.text(p) == "true"
}

// countryCode returns a two-letter code. It returns the empty string
// for a name, and for the codes that mean a continent or "unknown".
func countryCode(text string) string {
	code := strings.ToUpper(text)
	if len(code) != 2 || strings.Trim(code, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") != "" || slices.Contains([]string{"AP", "EU", "XX", "ZZ"}, code) {
		return ""
	}
	return code
}
