package format

import (
	"encoding/csv"
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"unicode"

	"slack_session_exporter/internal/query"
)

func write(t *testing.T, format string, rows ...*query.Row) string {
	t.Helper()
	var out strings.Builder
	if err := Write(&out, format, slices.Values(rows)); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// everywhere has text in each field that comes from Slack.
func everywhere(text string) *query.Row {
	d := query.Device{Hardware: text, OS: text, OSVersion: text, ClientVersion: text, IP: text}
	return &query.Row{
		UserID: text, TeamID: text, OSFamily: text, Created: d, Recent: d, Findings: []query.Finding{{Reason: "rare_os", Detail: text}},
		Member: &query.Member{Name: text, Email: text, Workspaces: []query.WorkspaceRef{{ID: text}}},
	}
}

const hostile = "a\x1b[2J\a\t\r\n\x7f\u009b\u202e\u2028\x00z"

func TestNoFormatPassesAControlCharacter(t *testing.T) {
	for format, lines := range map[string]int{Table: 2, CSV: 2, JSON: 3} {
		text := write(t, format, everywhere(hostile))
		if strings.Count(text, "\n") != lines || strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }) {
			t.Errorf("%s: %q", format, text)
		}
	}
}

func TestJSONLosesNothingByEscaping(t *testing.T) {
	var rows []query.Row
	if err := json.Unmarshal([]byte(write(t, JSON, everywhere(hostile), everywhere("Küche 🙂"))), &rows); err != nil {
		t.Fatal(err)
	}
	if len(rows) != 2 || rows[0].Created.OS != hostile || rows[1].Member.Name != "Küche 🙂" {
		t.Errorf("got %+v", rows)
	}
}

func TestCSVCellsAreNeverFormulas(t *testing.T) {
	for text, want := range map[string]string{
		`=HYPERLINK("x")`: `'=HYPERLINK("x")`,
		"+1":              "'+1",
		"-1":              "'-1",
		"@SUM(A1)":        "'@SUM(A1)",
		" =1":             "' =1",
		"＝1":              "'＝1",
		"\t=1":            `\t=1`,
		`a;=1;"+2`:        `a;'=1;'"+2`,
		"SM-A235F, a@b":   "SM-A235F, a@b",
	} {
		records, err := csv.NewReader(strings.NewReader(write(t, CSV, everywhere(text)))).ReadAll()
		if err != nil || len(records) != 2 {
			t.Fatalf("%q: %d records, %v", text, len(records), err)
		}
		if n := len(slices.DeleteFunc(slices.Clone(records[1]), func(cell string) bool { return cell != want })); n != 16 {
			t.Errorf("%q should be %q in 16 cells: %q", text, want, records[1])
		}
	}
}

func TestNoSessionsStillMakeAWholeDocument(t *testing.T) {
	for format, start := range map[string]string{Table: "USER  SESSION", CSV: "user_id,", JSON: "[\n]"} {
		if text := write(t, format); !strings.HasPrefix(text, start) {
			t.Errorf("%s: %q", format, text)
		}
	}
}
