package geo

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/oschwald/maxminddb-golang/v2"

	"slack_session_exporter/internal/detect"
)

const maxNameRunes = 128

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
	text := func(path ...any) (value string) {
		_ = record.DecodePath(&value, path...)
		return value
	}
	var place detect.Place
	for _, code := range [...]string{text("country", "iso_code"), text("country_code"), text("country")} {
		place.Country = cmp.Or(place.Country, countryCode(code))
	}
	_ = record.DecodePath(&place.ASN, "autonomous_system_number")
	if asn, err := strconv.ParseUint(strings.TrimPrefix(text("asn"), "AS"), 10, 32); err == nil {
		place.ASN = uint32(asn)
	}
	name := []rune(cmp.Or(text("autonomous_system_organization"), text("as_name")))
	place.Network = string(name[:min(len(name), maxNameRunes)])
	return place, nil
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
