package format

import (
	"bufio"
	"encoding/csv"
	"iter"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/query"
)

// A spreadsheet runs a cell that starts with one of these signs. Where its
// list separator is the semicolon, a cell starts after each of those too.
const formulaSigns = "=+@＝＋＠－-"

var formulaStart = regexp.MustCompile(`(^|;)([\s\pZ"]*[` + formulaSigns + `])`)

// The columns are the same with and without the directory, so scripts can rely on them.
func writeCSV(w *bufio.Writer, rows iter.Seq[*query.Row]) error {
	header := []string{"user_id", "team_id", "session_id", "os_family", "client", "client_kind", "findings"}
	for _, device := range []string{"created_", "recent_"} {
		for _, field := range inventory.Fields {
			header = append(header, device+field)
		}
	}
	out := csv.NewWriter(w)
	if err := out.Write(append(header, "name", "email", "role", "workspaces")); err != nil {
		return err
	}
	for row := range rows {
		created, recent := row.Created.Fields(), row.Recent.Fields()
		cells := slices.Concat(
			[]string{row.UserID, row.TeamID, strconv.FormatUint(row.SessionID, 10), row.OSFamily, row.Client, row.Kind, findings(row)},
			created[:], recent[:], member(row))
		for i, cell := range cells {
			if cells[i] = Printable(cell); strings.ContainsAny(cell, formulaSigns) {
				cells[i] = formulaStart.ReplaceAllString(cells[i], "$1'$2")
			}
		}
		if err := out.Write(cells); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}
