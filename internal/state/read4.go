package state

import (
	"fmt"
	"strings"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
)

// This file reads format 4, and format 3, which only lacks some of its fields.

func readV3(lines *lineReader) *Content { return readV3or4(lines, (*incidentV4).fillInForV3) }

func readV4(lines *lineReader) *Content { return readV3or4(lines, func(*incidentV4) {}) }

func readV3or4(lines *lineReader, fillIn func(*incidentV4)) *Content {
	var header headerV4
	readLine(lines, &header)
	c := header.readBody(lines, fillIn, func(lines *lineReader, m *history.Memory) {
		readLines(lines, header.Common, func(row *commonV4) bool { return row.addTo(m) })
	})
	return withUsualPhones(withUsualComputers(c))
}

// fillInForV3 works out what format 3 did not store.
func (row *incidentV4) fillInForV3() {
	for i := range row.Sightings {
		s := &row.Sightings[i]
		// What that release has cleared as common stays so.
		s.StrangersNetwork = s.Verdict != detect.Ordinary.String() && s.Stranger && detect.DistanceBetween(s.From.ip(), s.To.ip()) == detect.StrangersAddress
	}
}

func (e endpointV2) ip() string { return e[4] }

// addTo puts a common line into a memory from newMemory, and reports whether the line is valid.
// These formats have one kind of line for all that is common, and its reason and name say what it stands for.
func (row *commonV4) addTo(m *history.Memory) bool {
	// 0.4.0 gave each line the size of the last listing that had it, so the largest is nearest to the usual one.
	m.UsualSize.Users = max(m.UsualSize.Users, row.FleetUsers)
	switch reason, isReason := detect.ParseReason(row.Reason); {
	case !isReason:
		return false
	case reason == detect.ImpossibleTravel && row.Name == "":
		m.Travel.HasCountries = true
	case reason == detect.ImpossibleTravel && strings.HasPrefix(row.Name, "mobile AS"):
		mobile := mobileSystemV5{recordV5: row.record()}
		_, err := fmt.Sscanf(row.Name, "mobile AS%d", &mobile.ASN)
		return err == nil && mobile.addTo(m)
	case reason == detect.ImpossibleTravel && (strings.HasPrefix(row.Name, "near ") || strings.HasPrefix(row.Name, "AS")):
		// 0.3.0 stored the far ends of common journeys, which the detector does not use.
	case reason == detect.ImpossibleTravel:
		return sharedPlaceV5{row.Name, row.record()}.addTo(m)
	case reason == detect.RareOS && row.Name == "":
		m.UsualSize.Last = row.Last
	case reason == detect.OutdatedOS && row.Name == "":
		m.UsualSize.Lowered = row.FleetUsers
	case reason == detect.OutdatedOS:
		var reference referenceV5
		_, err := fmt.Sscan(row.Name, &reference.Kind, &reference.Median, &reference.UpperQuartile)
		return err == nil && reference.addTo(m)
	case reason == detect.OutdatedClient:
		var release releaseV5
		_, err := fmt.Sscan(row.Name, &release.Kind, &release.Ordinal)
		return err == nil && release.addTo(m)
	case reason == detect.OSChanged:
		family, spelling, _ := strings.Cut(row.Name, detect.Arrow)
		return spellingV5{spelling, family}.addTo(m)
	default:
		return traitV5{row.Reason, row.Name, row.record()}.addTo(m)
	}
	return true
}

func (row *commonV3) record() recordV5 {
	if row.Since.IsZero() {
		return recordV5{Established: true, Last: row.Last}
	}
	return recordV5{CommonFor: int64(row.Last.Sub(row.Since)), Last: row.Last}
}
