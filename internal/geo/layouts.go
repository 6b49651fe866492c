package geo

import (
	"slices"
	"strconv"
	"strings"

	"github.com/oschwald/maxminddb-golang/v2"

	"slack_session_exporter/internal/detect"
)

const maxNameRunes = 128

var (
	countryPaths = [][]any{{"country", "iso_code"}, {"country_code"}, {"country"}}
	namePaths    = [][]any{{"autonomous_system_organization"}, {"as_name"}}
	flagKeys     = map[detect.Flags][]string{detect.Relay: {"is_relay", "relay"}, detect.Satellite: {"is_satellite"}}
)

// decode reads a record in any of these layouts:
//
//	MaxMind         country.iso_code   autonomous_system_number, autonomous_system_organization
//	ip-location-db  country_code       the same
//	IPinfo Lite     country_code       asn as "AS174", as_name
//	IPinfo          country            the same
func decode(record maxminddb.Result) (detect.Place, error) {
	if err := record.Decode(&struct{}{}); err != nil {
		return detect.Place{}, err
	}
	// A field that is missing, or has another layout's type, stays zero.
	first := func(paths [][]any, clean func(string) string) (text string) {
		for i := 0; i < len(paths) && text == ""; i++ {
			_ = record.DecodePath(&text, paths[i]...)
			text = clean(text)
		}
		return text
	}
	place := detect.Place{Country: first(countryPaths, countryCode), Network: first(namePaths, networkName)}
	if _ = record.DecodePath(&place.ASN, "autonomous_system_number"); place.ASN == 0 {
		var text string
		_ = record.DecodePath(&text, "asn")
		if asn, err := strconv.ParseUint(strings.TrimPrefix(text, "AS"), 10, 32); err == nil {
			place.ASN = uint32(asn)
		}
	}
	for flag, keys := range flagKeys {
		for _, key := range keys {
			var isSet bool
			if _ = record.DecodePath(&isSet, key); isSet {
				place.Flags |= flag
			}
		}
	}
	return place, nil
}

func networkName(text string) string {
	name := []rune(text)
	return string(name[:min(len(name), maxNameRunes)])
}

// countryCode is empty for a name, and for the codes that stand for a continent
// or for not knowing.
func countryCode(text string) string {
	code := strings.ToUpper(text)
	if len(code) != 2 || strings.Trim(code, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") != "" || slices.Contains([]string{"AP", "EU", "XX", "ZZ"}, code) {
		return ""
	}
	return code
}
