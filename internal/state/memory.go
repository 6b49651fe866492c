package state

import (
	"maps"
	"net/netip"
	"slices"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/prevalence"
	"slack_session_exporter/internal/travel"
)

// This file reads and writes the lines of a history.Memory.

// newMemory returns one in which the maps for the common lines are ready.
func newMemory() history.Memory {
	return history.Memory{
		Traits:  prevalence.Set[detect.Trait]{},
		Picture: detect.Picture{References: detect.References{}, InUse: detect.Ordinals{}, Spellings: detect.Spellings{}},
		Travel:  travel.Memory{Shared: prevalence.Set[netip.Prefix]{}, Mobile: prevalence.Set[uint32]{}},
	}
}

func (h *headerV3) readMemory(lines *lineReader, devices profiles, readCommon func(*lineReader, *history.Memory)) history.Memory {
	m := newMemory()
	m.Latest = h.Latest
	m.Missing = readMissing(lines, h.Gone, devices)
	m.FormerFamilies = readFormerFamilies(lines, h.Lapsed)
	readCommon(lines, &m)
	readLines(lines, h.Grants, func(row *ownAlertV3) bool {
		reason, ok := detect.ParseReason(row.Reason)
		group := history.AlertGroup{Reason: reason, Detail: row.Detail, Severity: detect.ParseSeverity(row.Severity), NotNew: row.Standing}
		m.OwnAlerts = append(m.OwnAlerts, history.OwnAlert{AlertGroup: group, At: row.At})
		return ok && group.Severity != 0
	})
	m.Travel.Trails = readTrails(lines, h.Trails, devices)
	// The detector does not use these lines, so they are dropped.
	readLines(lines, h.Abroad, func(*abroadV3) bool { return true })
	return m
}

func readMissing(lines *lineReader, n int, devices profiles) map[uint64]*history.MissingSession {
	all := map[uint64]*history.MissingSession{}
	readLines(lines, n, func(row *missingV3) bool {
		last := devices.endpoint(row.Last)
		m := &history.MissingSession{At: row.At, Device: last.Profile, IP: last.IP, MissingOnce: row.JustMissed}
		for _, stored := range row.Hygiene {
			f, ok := stored.hygiene()
			if !ok {
				return false
			}
			m.Hygiene = append(m.Hygiene, f)
		}
		all[row.Key] = m
		return true
	})
	return all
}

func readFormerFamilies(lines *lineReader, n int) map[string][]history.FormerFamily {
	all := map[string][]history.FormerFamily{}
	readLines(lines, n, func(row *formerFamilyV2) bool {
		all[row.User] = append(all[row.User], history.FormerFamily{Family: row.Family, LastSeen: row.LastSeen})
		return true
	})
	return all
}

func readTrails(lines *lineReader, n int, devices profiles) map[uint64][]travel.Stop {
	all := map[uint64][]travel.Stop{}
	readLines(lines, n, func(row *trailV3) bool {
		for _, stop := range row.Stops {
			at := devices.endpoint(stop.At)
			all[row.Key] = append(all[row.Key], travel.Stop{Device: at.Profile, IP: at.IP, Arrived: stop.Arrived})
		}
		return true
	})
	return all
}

func writeMemory(w *lineWriter, m *history.Memory) {
	for _, key := range slices.Sorted(maps.Keys(m.Missing)) {
		missing := m.Missing[key]
		row := missingV3{Key: key, At: missing.At.UTC(), Last: newEndpointV2(detect.Endpoint{Profile: missing.Device, IP: missing.IP}), JustMissed: missing.MissingOnce}
		for _, f := range missing.Hygiene {
			row.Hygiene = append(row.Hygiene, newHygieneBodyV3(f))
		}
		writeLine(w, &row)
	}
	for _, user := range slices.Sorted(maps.Keys(m.FormerFamilies)) {
		for _, former := range m.FormerFamilies[user] {
			writeLine(w, &formerFamilyV2{user, former.Family, former.LastSeen.UTC()})
		}
	}
	writeCommon(w, m)
	for _, own := range m.OwnAlerts {
		writeLine(w, &ownAlertV3{own.Reason.String(), own.Detail, own.Severity.String(), own.NotNew, own.At.UTC()})
	}
	for _, key := range slices.Sorted(maps.Keys(m.Travel.Trails)) {
		row := trailV3{Key: key}
		for _, stop := range m.Travel.Trails[key] {
			row.Stops = append(row.Stops, stopV3{At: newEndpointV2(detect.Endpoint{Profile: stop.Device, IP: stop.IP}), Arrived: stop.Arrived.UTC()})
		}
		writeLine(w, &row)
	}
}
