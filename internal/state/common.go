package state

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/prevalence"
)

// The file has one kind of line for all that is common. Those of impossible_travel are
// places, and one with no name says that there is a database of countries. The line of
// rare_os with no name has the fleet's usual size, and that of outdated_os with no name
// the size that it may be lowered to. The other lines of outdated_os are references.

const mobilePrefix = "mobile AS"

func readCommon(lines *lineReader, n int, m *history.Memory) {
	m.Traits = prevalence.Set[detect.Trait]{}
	m.References = map[detect.Kind]detect.Reference{}
	m.Travel.Shared = prevalence.Set[netip.Prefix]{}
	m.Travel.Mobile = prevalence.Set[uint32]{}
	readLines(lines, n, func(row *commonV4) bool {
		reason, ok := detect.ParseReason(row.Reason)
		r := prevalence.Record{Established: row.Since.IsZero(), Since: row.Since, Last: row.Last}
		// 0.4.0 gave each line the size of the last listing that had it, so the largest is nearest to the usual one.
		m.UsualSize.Users = max(m.UsualSize.Users, row.FleetUsers)
		shared, _ := netip.ParsePrefix(row.Name)
		number, isMobile := strings.CutPrefix(row.Name, mobilePrefix)
		switch isPlace := reason == detect.ImpossibleTravel; {
		case isPlace && row.Name == "":
			m.Travel.HasCountries = true
		case isPlace && shared.IsValid():
			m.Travel.Shared[shared] = r
		case isPlace && isMobile:
			asn, err := strconv.ParseUint(number, 10, 32)
			m.Travel.Mobile[uint32(asn)] = r
			return err == nil
		case row.Name == "" && reason == detect.RareOS:
			m.UsualSize.Last = row.Last
		case row.Name == "" && reason == detect.OutdatedOS:
			m.UsualSize.Lowered = row.FleetUsers
		case reason == detect.OutdatedOS:
			var kind string
			var reference detect.Reference
			_, err := fmt.Sscan(row.Name, &kind, &reference.Median, &reference.UpperQuartile)
			m.References[detect.ParseKind(kind)] = reference
			return err == nil
		default:
			m.Traits[detect.Trait{Reason: reason, Name: row.Name}] = r
		}
		return ok
	})
}

func commonLines(m *history.Memory) (rows []commonV4) {
	add := func(reason detect.Reason, name string, r prevalence.Record) {
		rows = append(rows, commonV4{commonV3: commonV3{reason.String(), name, r.Since.UTC(), r.Last.UTC()}})
	}
	if size := m.UsualSize; !size.Last.IsZero() {
		rows = append(rows,
			commonV4{commonV3{Reason: detect.RareOS.String(), Last: size.Last.UTC()}, size.Users},
			commonV4{commonV3{Reason: detect.OutdatedOS.String(), Last: size.Last.UTC()}, size.Lowered})
	}
	for kind, r := range m.References {
		add(detect.OutdatedOS, fmt.Sprint(kind, " ", r.Median, " ", r.UpperQuartile), prevalence.Record{Last: m.UsualSize.Last})
	}
	if m.Travel.HasCountries {
		add(detect.ImpossibleTravel, "", prevalence.Record{Last: m.Latest})
	}
	for trait, r := range m.Traits {
		add(trait.Reason, trait.Name, r)
	}
	for shared, r := range m.Travel.Shared {
		add(detect.ImpossibleTravel, shared.String(), r)
	}
	for asn, r := range m.Travel.Mobile {
		add(detect.ImpossibleTravel, mobilePrefix+strconv.FormatUint(uint64(asn), 10), r)
	}
	slices.SortFunc(rows, func(a, b commonV4) int { return cmp.Or(cmp.Compare(a.Reason, b.Reason), cmp.Compare(a.Name, b.Name)) })
	return rows
}
