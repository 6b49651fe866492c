package policy

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

const offeredLine = `  - {user: U1, release: ios 16, note: "why it is harmless"}`

func TestASlipInARuleNamesItsOwnLineAndWhatToDo(t *testing.T) {
	for slip, advice := range map[string]string{
		`{user: U1, note: ticket: 12}`:                    "put the note in quotes",
		`{user: U1, note: ticket #12}`:                    "put the note in quotes",
		`{user: U1, note: see [12], until: 2027-01-31}`:   "put the note in quotes",
		`{user: U1, note: @helpdesk knows}`:               "put the note in quotes",
		`{user: U1, note: old, but hers}`:                 "put the note in quotes",
		`{user: U1, note: ask the user: she knows}`:       "put the note in quotes",
		"user: U1\n    note: ticket: 12":                  "put the note in quotes",
		`{user: U1, release: ios 16 until: "2027-01-31"}`: "put one before until",
		`{user: U1, note: "hers" until: 2027-01-31}`:      "put one before until",
		`{user: U1, note: it's hers until: 2027-01-31}`:   "put a comma before until",
		`{user: U1, until: "2027-01-31" note: "hers"}`:    "put one before note",
		`{user: U1, note: "hers"`:                         "add the closing }",
		`{user: U1, note: hers`:                           "add the closing }",
		`{user: U1, note: "hers"   # for 192.0.2.1`:       "add the closing }",
		`user: U1, note: "hers"}`:                         "add the opening {",
		`{user: U1, note: "hers"}}`:                       "or remove it",
		`{user: U1, note: "hers}`:                         "quote is not closed",
		`{user: U1, note: "hers"}, until: 2027-01-31`:     "inside the braces",
		`{user: U1, note: "hers"} until: 2027-01-31`:      "inside the braces",
		"{user: U1}\n    until: 2027-01-31":               "inside the braces",
		`{user: U1, until:2027-01-31}`:                    "space after the colon",
		`{user: U1,, until: 2027-01-31}`:                  "one comma between",
		`{user: U1, note: "her "old" phone"}`:             "in quotes",
	} {
		for _, around := range [][2]int{{0, 0}, {0, 2}, {3, 0}, {30, 30}} {
			for _, lineEnd := range []string{"\n", "\r\n"} {
				text := "allowed_os: [\n  ios]\nignore:\n" + strings.Repeat(offeredLine+"\n", around[0]) + "  - " + slip + "\n" + strings.Repeat(offeredLine+"\n", around[1])
				line := fmt.Sprintf("line %d: ", 4+around[0]+strings.Count(slip, "\n"))
				_, err := parse(strings.ReplaceAll(text, "\n", lineEnd))
				if err == nil || !strings.HasPrefix(err.Error(), line) || !strings.Contains(err.Error(), advice) || strings.Contains(err.Error(), "indent of") {
					t.Errorf("%s, among %v: got %v, want %s%s", slip, around, err, line, advice)
				}
			}
		}
	}
}

func TestASlipInAnyBracketsNamesItsOwnLine(t *testing.T) {
	for text, want := range map[string]string{
		"allowed_os: [ios, macos\nignore: []\n":                                         "line 1: a [ is not closed",
		"# ours\n\nminimum_os_version: {ios: \"17\" android: \"12\"}\nignore: []\n":     "line 3: did not find expected ',' or '}'; put one comma",
		"minimum_os_version: {ios: \"17}\n\n\nminimum_client_version: {desktop: \"4\"}": "line 1: a quote is not closed",
		"ignore:\n  - {user: U1,\n     reason: rare_os,\n     note: a: b}\n":            "line 4: the note has",
		"allowed_os: [\n  \"ios\",\n  \"macos\" \"linux\",\n]\n":                        "line 3: ",
		"{\n  \"ignore\": [],\n  \"allowed_os\": [\"ios\"] \"severity\": {}\n}\n":       "line 3: ",
	} {
		if _, err := parse(text); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestARuleThatIsPastedInTheWrongPlaceIsToldWhereItBelongs(t *testing.T) {
	const noKey = `has no "ignore:" above it`
	for above, advice := range map[string]string{
		"": noKey, "# ours\n": noKey, "allowed_os: [ios]\n": noKey, "allowed_os:\n  - ios\n": noKey, "thresholds:\n  rare_users: 3\n": noKey,
		"severity:\n": noKey, "# ignore:\n": noKey, "disallowed_networks:\n  - 192.0.2.1\n": noKey,
		"ignore: []\n": `remove the [] after "ignore:"`, "ignore: {} # none yet\n": `remove the {} after "ignore:"`, "{}\n": `replace the {} with "ignore:"`,
		"ignore: [{user: U2}]\n": "[brackets]", "ignore:\n  - {user: U2}\nthresholds:\n  rare_users: 3\n": "move it there",
	} {
		for _, pasted := range []string{offeredLine, strings.TrimSpace(offeredLine)} {
			line := fmt.Sprintf("line %d: ", 1+strings.Count(above, "\n"))
			if _, err := parse(above + pasted + "\n"); err == nil || !strings.HasPrefix(err.Error(), line) || !strings.Contains(err.Error(), advice) {
				t.Errorf("under %q: got %v, want %s%s", above, err, line, advice)
			}
		}
	}
}

func TestARuleInItsPlaceKeepsItsOwnError(t *testing.T) {
	for _, key := range []string{"ignore:", `"ignore":`, "IGNORE : # ours", " ignore: &rules"} {
		if _, err := parse(key + "\n  - {user: U1, usr: U2}"); err == nil || !strings.HasPrefix(err.Error(), `line 2: unknown key "usr"`) {
			t.Errorf("under %s: %v", key, err)
		}
	}
}

func TestAnErrorQuotesVersionsAndTimesButNoAddress(t *testing.T) {
	for text, want := range map[string]string{
		`minimum_os_version: {windows: ["10.0.22631.6199", "10.0.26100.7171"]}`: `"10.0.26100.7171"`,
		`minimum_client_version: {desktop: "143.0.3650.80"}`:                    `"143.0.3650.80"`,
		`ignore: [{user: U1, until: "31 Jan 17:00:00"}]`:                        `"31 Jan 17:00:00"`,
		`ignore: [{user: U1, until: "5:00:00am"}]`:                              `"5:00:00am"`,
		`ignore: [{user: U1, until: "192.0.2.777"}]`:                            `"<address>"`,
		`ignore: [{user: U1, until: "192.000.002.077.443"}]`:                    `"<address>"`,
		`ignore: [{user: U1, until: "2001:db8::17:00:00"}]`:                     `"<address>"`,
		`ignore: [{user: U1, until: "::ffff:192.0.2.1"}]`:                       `"<address>"`,
		`ignore: [{user: U1, until: "20:10:10:10:10:10:10:10"}]`:                `"<address>"`,
	} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestATimeIsReadAsYAMLLibrariesWriteIt(t *testing.T) {
	for want, texts := range map[string][]string{
		"2027-01-31 16:00:00": {
			"2027-01-31 17:00:00+01:00", "2027-01-31 17:00:00.000000000 +01:00", "2027-01-31t17:00:00+0100", "2027-01-31 11:00:00 -5", "2027-1-31 17:00+01",
			"2027-01-31 16:00:00Z", "2027-01-31 16:00:00.000 Z", "2027-01-31 16:00:00 UTC", "2027-01-31 16:00", "!!timestamp '2027-01-31 16:00:00'",
		},
		// Some tools write a date so. It is that second, and not the whole day.
		"2027-01-31 00:00:00": {"2027-01-31T00:00:00.000Z", "2027-01-31 00:00:00"},
	} {
		for _, text := range texts {
			if p, err := parse("ignore: [{user: U1, until: " + text + "}]"); err != nil || p.ends[0].at.UTC().Format(time.DateTime) != want {
				t.Errorf("%s: got %+v, %v", text, p, err)
			}
		}
	}
	for _, text := range []string{"2027-01-31 17:00:00 CET", "2027-01-31 25:00:00+01:00", "0001-01-01 00:00:00"} {
		if _, err := parse("ignore: [{user: U1, until: " + text + "}]"); err == nil {
			t.Errorf("%s was read", text)
		}
	}
}
