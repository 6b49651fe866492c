package format

import (
	"bufio"
	"cmp"
	"fmt"
	"iter"
	"strconv"
	"strings"
	"text/tabwriter"

	"slack_session_exporter/internal/query"
)

// Columns are lined up this many rows at a time, which bounds the memory.
const tableBlock = 10_000

func writeTable(w *bufio.Writer, rows iter.Seq[*query.Row]) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	line := func(cells []string) {
		for i, cell := range cells {
			cells[i] = Printable(cmp.Or(cell, "-"))
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	heading := []string{"USER", "SESSION", "TEAM", "CLIENT", "CREATED", "CREATED IP", "RECENT", "RECENT IP", "FINDINGS"}
	n := 0
	for row := range rows {
		cells := []string{
			row.UserID, strconv.FormatUint(row.SessionID, 10), row.TeamID, row.Kind,
			describe(row.Created), row.Created.IP, describe(row.Recent), row.Recent.IP, findings(row),
		}
		if row.Member != nil {
			cells = append(cells, member(row)...)
		}
		if n == 0 {
			line(append(heading, "NAME", "E-MAIL", "ROLE", "WORKSPACES")[:len(cells)])
		}
		line(cells)
		if n++; n%tableBlock == 0 {
			if err := table.Flush(); err != nil {
				return err
			}
		}
	}
	if n == 0 {
		line(heading)
	}
	return table.Flush()
}

func describe(d query.Device) string {
	var parts []string
	for _, part := range []string{strings.TrimSpace(d.OS + " " + d.OSVersion), d.Hardware, d.ClientVersion} {
		if part != "" {
			parts = append(parts, part)
		}
	}
	return strings.Join(parts, ", ")
}
