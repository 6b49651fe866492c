package state

import (
	"maps"
	"slices"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
)

// This file reads and writes what the formats 6 and 7 add: the minimums, and the users' former releases.

func readV6(lines *lineReader) *Content { return withUsualPhones(readV7(lines)) }

func readV7(lines *lineReader) *Content {
	var header headerV6
	readLine(lines, &header)
	c := header.readBody(lines, func(*incidentV4) {}, header.readCommon)
	former := readFormerReleases(lines, header.FormerReleases)
	minimums, ok := readMinimums(header.Minimums)
	lines.failed = lines.failed || !ok
	if lines.failed {
		return nil
	}
	c.History.FormerReleases = former
	c.Minimums = minimums
	return c
}

func readMinimums(rows []minimumV6) (all detect.Minimums, ok bool) {
	all = detect.Minimums{}
	for _, row := range rows {
		product, isProduct := row.product()
		v, exact := detect.ParseOSVersion(product.Family, row.Version)
		if !isProduct || !exact || !all.Add(detect.Minimum{Release: product.ReleaseOf(v), Version: v, Text: row.Version}) {
			return nil, false
		}
	}
	return all, true
}

func readFormerReleases(lines *lineReader, n int) map[string][]history.FormerRelease {
	all := map[string][]history.FormerRelease{}
	readLines(lines, n, func(row *formerReleaseV7) bool {
		product, ok := row.product()
		release := history.OutdatedRelease{Release: detect.Release{Product: product, Major: row.Major, Minor: row.Minor}, BelowMinimum: !row.OnlyInfo}
		all[row.User] = append(all[row.User], history.FormerRelease{OutdatedRelease: release, LastSeen: row.LastSeen})
		return ok
	})
	return all
}

func (p productV6) product() (product detect.Product, ok bool) {
	product = detect.Product{Family: p.Family, Kind: detect.ParseKind(p.Kind)}
	return product, (product.Family == "") != (product.Kind == detect.Unknown)
}

func newProductV6(p detect.Product) productV6 {
	if p.Family != "" {
		return productV6{Family: p.Family}
	}
	return productV6{Kind: p.Kind.String()}
}

func newHeaderV6(c *Content) headerV6 {
	h := c.History
	header := headerV6{headerV5: headerV5{newHeaderV4(c), newCommonCountsV5(&h.Memory), h.Travel.HasCountries}}
	minimums := slices.Concat(slices.Collect(maps.Values(c.Minimums))...)
	slices.SortFunc(minimums, func(a, b detect.Minimum) int { return a.Release.Compare(b.Release) })
	for _, m := range minimums {
		header.Minimums = append(header.Minimums, minimumV6{newProductV6(m.Release.Product), m.Text})
	}
	for _, releases := range h.FormerReleases {
		header.FormerReleases += len(releases)
	}
	return header
}

func writeFormerReleases(w *lineWriter, byUser map[string][]history.FormerRelease) {
	for _, user := range slices.Sorted(maps.Keys(byUser)) {
		for _, f := range byUser[user] {
			row := formerReleaseV6{user, newProductV6(f.Release.Product), f.Release.Major, f.Release.Minor, f.LastSeen.UTC()}
			writeLine(w, &formerReleaseV7{row, !f.BelowMinimum})
		}
	}
}
