package format

import (
	"encoding/csv"
	"encoding/json"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode"

	"slack_session_exporter/internal/query"
)

func write(t *testing.T, format string, rows ...*query.Row) string {
	t.Helper()
	var out strings.Builder
	if err := Sessions.Write(&out, format, slices.Values(rows)); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// everywhere has text in each field that comes from Slack.
func everywhere(text string) *query.Row {
	d := query.Device{Hardware: text, OS: text, OSVersion: text, ClientVersion: text, IP: text, Network: text}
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
		if n := len(slices.DeleteFunc(slices.Clone(records[1]), func(cell string) bool { return cell != want })); n != 18 {
			t.Errorf("%q should be %q in 18 cells: %q", text, want, records[1])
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

func incident(text string) *query.Incident {
	row := everywhere(text)
	return &query.Incident{
		ID: "k3v9q2m7xa", Reason: "os_changed", Severity: "critical", State: "open", Detail: text, UserID: text, TeamID: text,
		Evidence: query.Evidence{From: query.Device{OS: "OS X", IP: "192.0.2.1"}, To: row.Recent}, Member: row.Member,
	}
}

func TestIncidentsAndAnswersPassNoControlCharacterEither(t *testing.T) {
	rows := slices.Values([]*query.Incident{incident(hostile)})
	for name, write := range map[string]func(*strings.Builder) error{
		Table:    func(w *strings.Builder) error { return Incidents.Write(w, Table, rows) },
		CSV:      func(w *strings.Builder) error { return Incidents.Write(w, CSV, rows) },
		"answer": func(w *strings.Builder) error { return Incidents.WriteAnswer(w, query.Header{}, rows) },
		"screen": func(w *strings.Builder) error { return Incidents.Show(w, Screen{Width: 80}, rows) },
	} {
		var out strings.Builder
		if err := write(&out); err != nil || !strings.Contains(out.String(), "k3v9q2m7xa") ||
			strings.ContainsFunc(out.String(), func(r rune) bool { return r != '\n' && !unicode.IsPrint(r) }) {
			t.Errorf("%s: %v in %q", name, err, &out)
		}
	}
}

func TestATerminalsTableFitsItsWidthAndLosesNothing(t *testing.T) {
	colours := regexp.MustCompile(`\x1b\[[\d;]*m`)
	for _, width := range []int{20, 40, 80, 200} {
		var out strings.Builder
		rows := []*query.Incident{incident(strings.Repeat("鸿", 40)), incident("a b")}
		if err := Incidents.Show(&out, Screen{width, true}, slices.Values(rows)); err != nil {
			t.Fatal(err)
		}
		plain := colours.ReplaceAllString(out.String(), "")
		for line := range strings.SplitSeq(plain, "\n") {
			if columns := len([]rune(line)) + strings.Count(line, "鸿"); columns > width {
				t.Errorf("%d columns of %d: %s", columns, width, line)
			}
		}
		// The detail, the OS, the version, the IP, the network, the name and the user.
		if n := strings.Count(plain, "鸿"); n != 7*40 || !strings.HasPrefix(plain, "FIN") || !strings.Contains(out.String(), "\x1b[31;1mcri") {
			t.Errorf("at %d columns, %d of the characters are in:\n%s", width, n, &out)
		}
	}
}
