package policy

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"slack_session_exporter/internal/detect"
)

const examplePath = "../../policy.example.yml"

var all = detect.PlaceFields{Countries: true, ASNs: true}

func parse(text string) (*Policy, error) { return Parse(text, "testdata", all) }

func sameRules(a, b *Policy) bool {
	return reflect.DeepEqual(a.rules, b.rules) && reflect.DeepEqual(a.Warnings, b.Warnings) && len(a.ends) == len(b.ends)
}

// Each file's first line is a comment with the message that it must get.
func TestBadPoliciesAreRefusedWithLineAndCause(t *testing.T) {
	paths, _ := filepath.Glob("testdata/bad/*.yml")
	if len(paths) == 0 {
		t.Fatal("no bad policies found")
	}
	for _, path := range paths {
		text, _ := os.ReadFile(path)
		want, _, _ := strings.Cut(strings.TrimPrefix(string(text), "# "), "\n")
		if _, err := Load(path, all); err == nil || !strings.Contains(err.Error(), path+": "+want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPolicyReadsTheSameHoweverSaved(t *testing.T) {
	want, err := Load(examplePath, all)
	if err != nil {
		t.Fatal(err)
	}
	raw, _ := os.ReadFile(examplePath)
	text := string(raw)
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	for name, saved := range map[string]string{
		"with a mark and CRLF": "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"),
		"UTF-16":               utf16,
		"in capitals":          strings.Replace(strings.ToUpper(text), "RARE_OS", "rare_os", 1),
		"with other quotes":    strings.NewReplacer(`"4.40"`, "4.40", `"26.2"`, "“26.2”", `"25.06"`, "'25.06'").Replace(text),
		"pasted from a page":   strings.ReplaceAll(text, " ", "\u00a0"),
		"between markers":      "---\n" + text + "---\n",
	} {
		path := filepath.Join(t.TempDir(), "policy.yml")
		if err := os.WriteFile(path, []byte(saved), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := Load(path, all); err != nil || !sameRules(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestValidYAMLIsReadAsYAMLReadsIt(t *testing.T) {
	const trip = "ignore:\n- {user: U0AAA, detail: ES}\n"
	for text, plain := range map[string]string{
		`ignore: [{user: U0AAA, detail: ES, note: "it is the “lab” machine"}]`: trip,
		`ignore: [{user: U0AAA, detail: ES, note: 'the tester’s machine'}]`:    trip,
		`ignore: [{user: “U0AAA”, detail: ‘ES’, note: "the “lab” machine"}]`:   trip,
		`ignore: [{user: U0AAA, detail: ES, note: “pasted, with: a comma”}]`:   trip,
		"%YAML 1.2\n---\n" + trip:                                                                                trip,
		"# ours\n%YAML 1.1\n---\n" + trip + "...\n":                                                              trip,
		"ignore:\n- &trip {user: U0AAA, detail: ES}\n- {<<: *trip, user: U0BBB}":                                 trip + "- {user: U0BBB, detail: ES}",
		"ignore:\n- &a {user: U0AAA, detail: ES}\n- &b {User: U0BBB, <<: *a}\n- <<: [{os: ios, detail: FR}, *b]": trip + "- {user: U0BBB, detail: ES}\n- {user: U0BBB, detail: FR, os: ios}",
		"minimum_os_version: {<<: {ios: 16, android: 13}, ios: 17}":                                              "minimum_os_version: {android: 13, ios: 17}",
	} {
		want, _ := parse(plain)
		if got, err := parse(text); err != nil || !sameRules(got, want) {
			t.Errorf("%s: got %+v, %v", text, got, err)
		}
	}
	if p, err := parse(`ignore: [{detail: "“a”"}]`); err != nil || p.rules.Ignore[0].Detail != "“a”" {
		t.Errorf("curly quotes within straight ones: %+v, %v", p, err)
	}
}

func TestAFaultBesideCurlyQuotesOrAMergeHasItsOwnLine(t *testing.T) {
	for text, want := range map[string]string{
		"ignore:\n- {user: U0A, note: \"the “lab”\"}\n- {usr: U0B}": `line 3: unknown key "usr"`,
		"ignore:\n- {user: U0A, note: “a, b”}\n- {usr: U0B}":        `line 3: unknown key "usr"`,
		"%YAML 1.2\n---\nignor: []":                                 `line 3: unknown key "ignor"`,
		"ignore:\n- {<<: U0A}":                                      "line 2: what << merges must be",
		"ignore:\n- {\"<<\": {user: U0A}}":                          `line 2: unknown key "<<"`,
		"ignore:\n- &a {<<: *a}":                                    "too large",
	} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestExampleShowsTheDefaultThresholds(t *testing.T) {
	example, err := Load(examplePath, all)
	if err != nil || example.rules.Thresholds != detect.DefaultRules().Thresholds || example.Warnings != nil {
		t.Errorf("got %+v, %v", example, err)
	}
}

func TestAPolicyOfCommentsIsTheDefault(t *testing.T) {
	got, err := parse("# nothing yet\nallowed_os:\n  # - macos\n")
	if err != nil || !reflect.DeepEqual(got.rules, detect.DefaultRules()) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestAMisspeltFamilyDrawsAWarning(t *testing.T) {
	got, err := parse("allowed_os:\n- macos\n- windos\n")
	if err != nil || len(got.Warnings) != 1 || !strings.HasPrefix(got.Warnings[0], `line 3: "windos" is not a known OS family`) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestAFaultInTheFirstLineNamesIt(t *testing.T) {
	if _, err := parse("```yaml\nallowed_os: [ios]\n```\n"); err == nil || !strings.HasPrefix(err.Error(), "line 1: found character") {
		t.Errorf("got %v", err)
	}
}

func TestAnEmptyPolicyIsWarnedOf(t *testing.T) {
	for _, text := range []string{"", "# allowed_os: [ios]\n"} {
		if p, err := parse(text); err != nil || len(p.Warnings) != 1 {
			t.Errorf("%q: got %+v, %v", text, p, err)
		}
	}
}

func TestEachReleasesExamplePolicyStillLoads(t *testing.T) {
	paths, _ := filepath.Glob("../../releases/*/policy.example.yml")
	if len(paths) == 0 {
		t.Fatal("no release is recorded")
	}
	for _, path := range paths {
		if _, err := Load(path, all); err != nil {
			t.Error(err)
		}
	}
	if p, _ := parse("thresholds: {firefox_majors: 20}"); len(p.Warnings) != 1 {
		t.Errorf("the old default draws the warnings %q", p.Warnings)
	}
}

func TestMinimumsOnAnotherScaleAreRefused(t *testing.T) {
	for text, valid := range map[string]bool{
		"windows: 19045": false, "windows: 10.19045": false, "windows: 10.0.1904": false, "windows: 22": false, "windows: 10.0.190450": false,
		"android: 34": false, "macos: 23": false, "macos: 1015": false, "macos: 10.157": false, "ios: 2026": false, "ios: 174": false,
		"windows: 10": true, "windows: 11": true, "windows: 11.0.22631": true, "windows: 10.0.19045.1": true,
		"android: 13": true, "macos: 10.15.7": true, "macos: 26.1": true, "ios: 17": true, "ios: 27": true,
	} {
		if _, err := parse("minimum_os_version: {" + text + "}"); (err == nil) != valid {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestAnUnquotedVersionThatMayHaveLostAZeroDrawsAWarning(t *testing.T) {
	const client, os = "minimum_client_version: ", "minimum_os_version: "
	for text, meant := range map[string]string{
		client + "{desktop: 4.5}": "4.50", client + "{mobile: 26.1}": "26.10", client + "{desktop: [4.40, 4.6]}": "4.60",
		os + "{macos: 10.1}": "10.10", os + "{linux: 5.1}": "5.10", `{"minimum_client_version": {"desktop": 4.4}}`: "4.40",
		client + "{desktop: 4.50}": "", client + `{desktop: "4.5"}`: "", client + "{desktop: '4.5'}": "", client + "{desktop: 4.5.1}": "",
		client + "{desktop: 5.0}": "", client + "{desktop: 4.12}": "", client + "{mobile: 26.01}": "", client + "{mobile: 26.6}": "",
		client + "{chromium: 143}": "", client + "{safari: 18.1}": "", os + "{ios: 18.1}": "", os + "{macos: 26.1}": "", os + "{windows: 6.1}": "",
	} {
		p, err := parse(text)
		if err != nil {
			t.Fatal(err)
		}
		warnings := strings.Join(p.Warnings, "")
		saysWhatToWrite := strings.HasPrefix(warnings, "line 1: ") && strings.Contains(warnings, `write "`+meant+`"`) && strings.Contains(warnings, "in quotes")
		if meant == "" && warnings != "" || meant != "" && !saysWhatToWrite {
			t.Errorf("%s: %q", text, warnings)
		}
	}
}

func TestCountries(t *testing.T) {
	for text, want := range map[string]string{
		"NO": "", "nl": "", "XK": "", "TW": "", "AQ": "", "UK": "write GB", "NLD": "write NL", "EU": "not a country", "XX": "not a country",
		"ZZ": "not a country", "EN": "not a country", "SU": "not a country", "Norway": "not a country", "false": "not a country", "150": "not a country",
	} {
		p, err := parse("allowed_countries: [" + text + "]")
		if want == "" && (err != nil || !p.rules.AllowedCountries[strings.ToUpper(text)]) || want != "" && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestARuleThatNeedsAMissingDatabaseNamesTheFlag(t *testing.T) {
	for text, has := range map[string]detect.PlaceFields{
		"allowed_countries: [NL]": {ASNs: true}, "disallowed_networks: [AS1]": {Countries: true}, "ignore: [{network: as1}]": {},
		"disallowed_networks: [systems.txt]": {},
	} {
		if _, err := Parse(text, "testdata", has); err == nil || !strings.Contains(err.Error(), "--geoip.database") {
			t.Errorf("%s: %v", text, err)
		}
	}
	if _, err := Parse("disallowed_networks: [192.0.2.0/24]\nignore: [{network: 10.0.0.0/8}]", "", detect.PlaceFields{}); err != nil {
		t.Error(err)
	}
}

func TestNoErrorOrWarningRepeatsWhatCouldNameAPerson(t *testing.T) {
	for _, secret := range []string{"UA8RXUSPL", "WABCDEFGH", "ua8rxuspl", "uabcdefgh", "U01", "ann@example.com", "192.0.2.77"} {
		told := 0
		for _, text := range []string{
			"@: 1", "ignore: [{@: left}]", "ignore: [@]", "ignore: @", "ignore: [{reason: @}]", "ignore: [{os: @}]", "ignore: [{team: @}]",
			"ignore: [{user: '@, @'}]", "ignore: [{finding: '@ '}]", "ignore: [{client: @}]", "ignore: [{until: @}]", "ignore: [{network: @x}]",
			"ignore: [{release: @}]", "ignore: [{release: ios @}]", "ignore: [{os: ios @}]", "ignore: [{reason: os_changed, detail: @}]",
			"ignore: [{user: *@}]", "allowed_os: [@]", "allowed_os: ['@, ios']", "allowed_countries: [@]", "disallowed_networks: [@/33]",
			"minimum_os_version: {@: 1, '@': 2}", "minimum_os_version: {ios: @x}", "minimum_client_version: {desktop: @}", "severity: {@: info}",
			"severity: {rare_os: @}", "thresholds: {rare_users: @}", "thresholds: {rare_percent: @}", "%@\n---", "a: !@!x y",
		} {
			text = strings.ReplaceAll(text, "@", secret)
			p, err := parse(text)
			var said string
			if err != nil {
				said = err.Error()
			} else {
				said = strings.Join(p.Warnings, " ")
			}
			if told += min(len(said), 1); strings.Contains(strings.ToLower(said), strings.ToLower(secret)) {
				t.Errorf("%s: %s", text, said)
			}
		}
		if told < 24 {
			t.Errorf("only %d policies with %s were faulted", told, secret)
		}
	}
}

func TestAliasesCannotMultiplyTheWork(t *testing.T) {
	for _, text := range []string{
		"allowed_os: [&a " + strings.Repeat("x", 20_000) + strings.Repeat(", *a", 10_000) + "]",
		"allowed_os: [&a " + strings.Repeat("x", 1999) + strings.Repeat(", *a", 10_000) + "]",
		"ignore: &a [*a]",
		"ignore: [&a [x, x, x, x, x, x, x, x, x], &b [" + strings.Repeat("*a, ", 999) + "], [" + strings.Repeat("*b, ", 999) + "]]",
	} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), "bytes long") && !strings.Contains(err.Error(), "too large") {
			t.Errorf("%.40s: %v", text, err)
		}
	}
	if _, err := parse("ignore:\n" + strings.Repeat("- {user: U012AB3CD, reason: rare_os, until: 2027-01-31, note: a test device of theirs}\n", 10_000)); err != nil {
		t.Errorf("ten thousand rules: %v", err)
	}
}

func TestAnIgnoreRuleHoldsThroughItsLastDay(t *testing.T) {
	p, err := parse("ignore:\n- {user: U1}\n- {user: U2, until: 2027-01-31, note: 'a, b'}\n- {user: U3, until: 2027-01-31T12:00:00+01:00}")
	if err != nil {
		t.Fatal(err)
	}
	noon, end := time.Date(2027, 1, 31, 11, 0, 0, 0, time.UTC), time.Date(2027, 2, 1, 0, 0, 0, 0, time.UTC)
	for _, tc := range []struct {
		now, changes time.Time
		rules        int
	}{{noon.Add(-1), noon, 3}, {noon, end, 2}, {end.Add(-1), end, 2}, {end, time.Time{}, 1}} {
		rules, changes := p.At(tc.now)
		judge, covered := new(detect.Census).Judge(rules), 0
		for _, user := range []string{"U1", "U2", "U3"} {
			at := detect.Endpoint{Profile: detect.Describe(detect.Device{})}
			if judge.Ignores(detect.Finding{}, "", detect.EndpointPair{Key: detect.Key{User: user}, From: at, To: at}, tc.now) {
				covered++
			}
		}
		if covered != tc.rules || !changes.Equal(tc.changes) || len(p.Advice(tc.now)) != 3-tc.rules {
			t.Errorf("at %s: %d rules, until %s", tc.now, covered, changes)
		}
	}
}

func TestOfTwoEqualRulesTheLongerHolds(t *testing.T) {
	const early, late, endless = "{user: U1, until: 2020-01-01}", "{user: U1, until: 2030-01-01}", "{user: U1}"
	at := detect.Endpoint{Profile: detect.Describe(detect.Device{})}
	for _, pair := range [][2]string{{early, late}, {late, early}, {early, endless}, {endless, early}} {
		p, err := parse("ignore: [" + pair[0] + ", " + pair[1] + "]")
		if err != nil {
			t.Fatal(err)
		}
		session := &detect.EndpointPair{Key: detect.Key{User: "U1"}, From: at, To: at}
		if !new(detect.Census).Judge(p.rules).Ignores(detect.Finding{}, "", *session, time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC)) {
			t.Errorf("%v ended early", pair)
		}
	}
}

func TestAFindingRuleWithNoNetworkGetsAdvice(t *testing.T) {
	for rule, want := range map[string]int{
		"{finding: d4p54xd858}": 1, "{finding: d4p54xd858, client: chromium}": 1, "{user: U1}": 0,
		"{finding: d4p54xd858, network: 192.0.2.0/24}": 0, "{finding: d4p54xd858, network: unknown}": 0,
	} {
		p, err := parse("ignore:\n- " + rule)
		if err != nil {
			t.Fatal(err)
		}
		if got := p.Advice(time.Now()); len(got) != want || want > 0 && !strings.HasPrefix(got[0], "line 2: a finding rule with no network excuses a thief") {
			t.Errorf("%s: got %q", rule, got)
		}
	}
}

func TestARuleForAPairOfCountriesGetsAdvice(t *testing.T) {
	for rule, want := range map[string]int{
		`{reason: impossible_travel, detail: "NL -> DE"}`: 1, `{reason: impossible_travel, detail: "NL -> DE", network: 192.0.2.0/24}`: 0,
		`{reason: os_changed, detail: "linux -> chromeos"}`: 0,
	} {
		p, err := parse("ignore:\n- " + rule)
		if err != nil {
			t.Fatal(err)
		}
		if got := p.Advice(time.Now()); len(got) != want || want > 0 && !strings.HasPrefix(got[0], "line 2: a rule for two countries") {
			t.Errorf("%s: got %q", rule, got)
		}
	}
}

func TestATabIsNamed(t *testing.T) {
	if _, err := Parse("severity:\n\trare_os: info", "", detect.PlaceFields{}); err == nil || !strings.Contains(err.Error(), "line 2") || !strings.Contains(err.Error(), "not tabs") {
		t.Errorf("got %v", err)
	}
}

func TestALineWithTheWrongIndentIsNamed(t *testing.T) {
	for text, want := range map[string]string{
		"allowed_os: [ios]\nignore:\n- {user: U1}\n- {user: U2}\n  - {user: U3}\n- {user: U4}\n": "line 5: ",
		"ignore:\n    - {user: U1}\n\n    - {user: U2}\n  - {user: U3}":                          "line 5: ",
		"# ours\nignore:\n  - {user: U1}\n- {user: U3}\nseverity: {}\n":                          "line 4: ",
		"ignore:\n- user: U1\n  note: abc\n  - {user: U3, note: x}\n":                            "line 4: ",
		"ignore:\n- user: U1\n  note: abc\n    - {user: U3, note: x}\n":                          "line 4: ",
		"ignore:\nthresholds:\n  rare_users: 3\n  - {user: U3}\n":                                "line 4: ",
	} {
		if _, err := parse(text); err == nil || !strings.HasPrefix(err.Error(), want) || !strings.Contains(err.Error(), "indent") {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestADateIsReadIfItCanMeanOnlyOneDay(t *testing.T) {
	for day, texts := range map[string][]string{
		"2027-01-31": {
			"2027-1-31", "2027/01/31", "2027.01.31", "20270131", "31 Jan 2027", "31-JAN-2027", "31. January 2027", "31st January 2027",
			"January 31, 2027", "Jan. 31st, 2027", "31.01.2027", "31/1/2027", "01/31/2027", "2027 Jan 31",
		},
		"2027-02-01": {"2027/02/01", "1 February 2027"}, "2027-05-05": {"05/05/2027", "May 5 2027"}, "2027-08-22": {"22nd August 2027"},
		"2027-09-03": {"3 Sept 2027", "September 3rd, 2027"},
	} {
		for _, text := range texts {
			p, err := parse("ignore:\n- user: U1\n  until: " + text)
			if err != nil || p.ends[0].at.Add(-time.Second).Format(time.DateTime) != day+" 23:59:59" {
				t.Errorf("%s: got %+v, %v", text, p, err)
			}
		}
	}
	const twoDays = "it is 1 February 2027 in some countries and 2 January 2027 in others; write 2027-02-01 or 2027-01-02"
	for text, want := range map[string]string{
		"01/02/2027": twoDays, "1.2.2027": twoDays, "01-02-2027": twoDays, "January 31, 2027": "in quotes",
		"31/01/27": "not a date", "27-01-31": "not a date", "2027-31-01": "not a date", "31 Feb 2027": "not a date", "Jan 2027": "not a date", "31 Jan": "not a date",
	} {
		if _, err := parse("ignore: [{user: U1, until: " + text + "}]"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}
