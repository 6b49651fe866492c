package format

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"slack_session_exporter/internal/query"
	"slack_session_exporter/internal/snapshot"
)

var (
	memberHeading    = []string{"NAME", "E-MAIL", "ROLE", "WORKSPACES"}
	memberCSVHeading = []string{"name", "email", "role", "workspaces"}
	placeFields      = []string{"country", "asn", "network"}
)

func prefixed(prefix string, names []string) (columns []string) {
	for _, name := range names {
		columns = append(columns, prefix+name)
	}
	return columns
}

func deviceHeading(prefix string) []string { return prefixed(prefix, snapshot.Fields[:]) }

func deviceCells(d query.Device) []string { return new(d.Fields())[:] }

func placeCells(d query.Device) []string {
	asn := ""
	if d.ASN != 0 {
		asn = number(uint64(d.ASN))
	}
	return []string{d.Country, asn, d.Network}
}

func flagCells(a, b query.Device) []string {
	return []string{strings.Join(a.Flags.Names(), " "), strings.Join(b.Flags.Names(), " ")}
}

// memberCells returns the directory's cells of a row, or none without the directory.
func memberCells(m *query.Member) []string {
	if m == nil {
		return nil
	}
	workspaces := make([]string, len(m.Workspaces))
	for i, w := range m.Workspaces {
		workspaces[i] = w.String()
	}
	return []string{m.Name, m.Email, m.Role, strings.Join(workspaces, ", ")}
}

// A CSV has the same columns with and without the directory, so scripts can rely on them.
func memberCSV(m *query.Member) []string { return memberCells(cmp.Or(m, &query.Member{})) }

func number(n uint64) string { return strconv.FormatUint(n, 10) }

func join(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}

func describe(d query.Device) string {
	return join(", ", join(" ", d.OS, d.OSVersion), d.Hardware, d.ClientVersion)
}

// change shows a session in a terminal's cell: where it was, and where it is.
func change(from, to query.Device) []line {
	brief := func(d query.Device) string { return join(" ", d.OS, d.ClientVersion) }
	lines := []line{{text: brief(from)}, {text: from.Where(), style: quiet}}
	if to != from && to != (query.Device{}) {
		lines = append(lines, line{text: "→ " + cmp.Or(brief(to), "the same")}, line{text: to.Where(), style: quiet})
	}
	return lines
}

func who(userID string, m *query.Member) []line {
	if m == nil {
		return []line{{text: userID}}
	}
	return []line{{text: m.Name}, {text: userID}, {text: m.Role, style: quiet}}
}

func ifNew(isNew bool) string {
	if isNew {
		return "new"
	}
	return ""
}
