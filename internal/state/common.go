package state

import (
	"maps"
	"net/netip"
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/prevalence"
)

// This file reads and writes the lines that say what the fleet is usually like.

func (h *headerV5) readCommon(lines *lineReader, m *history.Memory) {
	m.Travel.HasCountries = h.HasCountries
	sizes := map[string]*prevalence.Size{allUsersV5: &m.UsualSize, withComputerV5: &m.UsualWithComputer, withPhoneV7: &m.UsualWithPhone}
	readLines(lines, h.Common.Sizes, func(row *usualSizeV5) bool {
		size, ok := sizes[row.Of]
		if ok {
			*size = prevalence.Size{Users: row.Users, Last: row.Last, Lowered: row.Lowered}
		}
		return ok
	})
	readLines(lines, h.Common.References, func(row *referenceV5) bool { return row.addTo(m) })
	readLines(lines, h.Common.Releases, func(row *releaseV5) bool { return row.addTo(m) })
	readLines(lines, h.Common.Spellings, func(row *spellingV5) bool { return row.addTo(m) })
	readLines(lines, h.Common.Traits, func(row *traitV5) bool { return row.addTo(m) })
	readLines(lines, h.Common.Shared, func(row *sharedPlaceV5) bool { return row.addTo(m) })
	readLines(lines, h.Common.Mobile, func(row *mobileSystemV5) bool { return row.addTo(m) })
}

// Each addTo puts its line into a memory from newMemory, and reports whether the line is valid.

func (row referenceV5) addTo(m *history.Memory) bool {
	kind := detect.ParseKind(row.Kind)
	m.Picture.References[kind] = detect.Reference{Median: row.Median, UpperQuartile: row.UpperQuartile}
	return kind != detect.Unknown
}

func (row releaseV5) addTo(m *history.Memory) bool {
	kind := detect.ParseKind(row.Kind)
	at, _ := slices.BinarySearch(m.Picture.InUse[kind], row.Ordinal)
	m.Picture.InUse[kind] = slices.Insert(m.Picture.InUse[kind], at, row.Ordinal)
	return kind != detect.Unknown
}

func (row spellingV5) addTo(m *history.Memory) bool {
	m.Picture.Spellings[row.Spelling] = row.Family
	return row.Spelling != "" && row.Family != ""
}

func (row traitV5) addTo(m *history.Memory) bool {
	reason, ok := detect.ParseReason(row.Reason)
	m.Traits[detect.Trait{Reason: reason, Name: row.Name}] = row.record()
	return ok
}

func (row sharedPlaceV5) addTo(m *history.Memory) bool {
	shared, err := netip.ParsePrefix(row.Range)
	m.Travel.Shared[shared] = row.record()
	return err == nil
}

func (row mobileSystemV5) addTo(m *history.Memory) bool {
	m.Travel.Mobile[row.ASN] = row.record()
	return row.ASN != 0
}

func (r recordV5) record() prevalence.Record {
	return prevalence.Record{Established: r.Established, CommonFor: time.Duration(r.CommonFor), Last: r.Last}
}

func newRecordV5(r prevalence.Record) recordV5 {
	return recordV5{r.Established, int64(r.CommonFor), r.Last.UTC()}
}

func usualSizeLines(m *history.Memory) (rows []usualSizeV5) {
	add := func(of string, size prevalence.Size) {
		if size != (prevalence.Size{}) {
			rows = append(rows, usualSizeV5{of, size.Users, size.Last.UTC(), size.Lowered})
		}
	}
	add(allUsersV5, m.UsualSize)
	add(withComputerV5, m.UsualWithComputer)
	add(withPhoneV7, m.UsualWithPhone)
	return rows
}

func newCommonCountsV5(m *history.Memory) commonCountsV5 {
	counts := commonCountsV5{
		Sizes: len(usualSizeLines(m)), References: len(m.Picture.References), Spellings: len(m.Picture.Spellings),
		Traits: len(m.Traits), Shared: len(m.Travel.Shared), Mobile: len(m.Travel.Mobile),
	}
	for _, ordinals := range m.Picture.InUse {
		counts.Releases += len(ordinals)
	}
	return counts
}

func writeCommon(w *lineWriter, m *history.Memory) {
	for _, row := range usualSizeLines(m) {
		writeLine(w, &row)
	}
	for _, kind := range slices.Sorted(maps.Keys(m.Picture.References)) {
		writeLine(w, &referenceV5{kind.String(), m.Picture.References[kind].Median, m.Picture.References[kind].UpperQuartile})
	}
	for _, kind := range slices.Sorted(maps.Keys(m.Picture.InUse)) {
		for _, ordinal := range m.Picture.InUse[kind] {
			writeLine(w, &releaseV5{kind.String(), ordinal})
		}
	}
	for _, spelling := range slices.Sorted(maps.Keys(m.Picture.Spellings)) {
		writeLine(w, &spellingV5{spelling, m.Picture.Spellings[spelling]})
	}
	for _, trait := range slices.SortedFunc(maps.Keys(m.Traits), detect.Trait.Compare) {
		writeLine(w, &traitV5{trait.Reason.String(), trait.Name, newRecordV5(m.Traits[trait])})
	}
	for _, shared := range slices.SortedFunc(maps.Keys(m.Travel.Shared), netip.Prefix.Compare) {
		writeLine(w, &sharedPlaceV5{shared.String(), newRecordV5(m.Travel.Shared[shared])})
	}
	for _, asn := range slices.Sorted(maps.Keys(m.Travel.Mobile)) {
		writeLine(w, &mobileSystemV5{asn, newRecordV5(m.Travel.Mobile[asn])})
	}
}
