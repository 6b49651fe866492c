package state

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// everyField is a file without its checksum. It has each line and field of
// format 7, and no two times in it are equal that need not be.
var everyField = asFormat7(everyFieldOfFormat6, `"users":6,"last":"2027-01-01T09:22:00Z","lowered":2`, `"former_releases":2`, `"former_releases":3`) +
	`{"user":"U6","kind":"desktop","major":4,"minor":20,"last_seen":"2027-01-01T10:40:00Z","only_info":true}
`

var everyFieldOfFormat6 = asFormat6(everyFieldOfFormat5, `"minimums":[{"kind":"desktop","version":"4.40"},{"family":"windows","version":"10.0.19045"},{"family":"windows","version":"11"}],"former_releases":2`) +
	`{"user":"U5","kind":"desktop","major":4,"minor":31,"last_seen":"2027-01-01T10:20:00Z"}
{"user":"U5","family":"ios","major":16,"last_seen":"2027-01-01T10:30:00Z"}
`

func asFormat6(format5, moreInHeader string) string {
	return strings.NewReplacer("state 5", "state 6", commonCounts, commonCounts+","+moreInHeader).Replace(format5)
}

// asFormat7 adds the usual users with a phone, and makes any further replacements.
func asFormat7(format6, withPhone string, more ...string) string {
	const nextLine = `{"kind":"desktop","median"`
	return strings.NewReplacer(append(more, "state 6", "state 7", `"usual_sizes":2`, `"usual_sizes":3`,
		nextLine, `{"usual_size_of":"users_with_phone",`+withPhone+"}\n"+nextLine)...).Replace(format6)
}

// The formats before 7 lack the usual users with a phone. Nobody is signed in on one, but U4 was four hours before.
const estimatedWithPhone = `"users":1,"last":"2027-01-01T09:20:00Z"`

const everyFieldOfFormat5 = `slack_session_exporter state 5
{"sessions":{"at":"2027-01-01T12:00:00Z","duration_ns":5,"pages":2,"entries":2,"token_fingerprint":"aa"},"directory":{"at":"2027-01-01T11:00:00Z","duration_ns":6,"pages":3,"entries":1,"token_fingerprint":"bb"},"workspace_names":{"T1":"Küche"},"workspace_names_current":true,"devices":[["","","",""],["Intel","OS X","13.1","4.20.1"],["","Windows","10.0","156.0.0.0"]],"teams":["E1"],"teams_token_fingerprint":"cc","latest":"2027-01-01T12:01:00Z","scraped_through":"2027-01-01T11:55:00Z","sizes":[{"at":"2027-01-01T11:50:00Z","sessions":9}],"incidents":2,"hygiene":2,"gone":1,"lapsed":2,"grants":1,"trails":1,"abroad":0,"generation":12,"events_through":9,"doubts":[{"at":"2027-01-01T12:02:00Z","sessions":1,"pages":4,"lacks":"Ag=="}],"raised":[{"series":{"__name__":"slack_problem","code":"token_revoked"},"over_at":"2027-01-01T12:03:00Z"}],` + commonCounts + `}
{"user":"U1","team":"E1","id":9007199254740993,"created":1,"recent":2,"created_ip":"192.0.2.1","recent_ip":"2001:db8::1"}
{"user":"U2","team":"E1","id":2,"created":1}
{"user":"U1","name":"Simulated User 1","email":"user1@example.com","role":"owner","workspaces":["T1","T2"]}
{"id":"zjfeqd30we","user":"U1","team":"E1","session":9007199254740993,"reason":"os_changed","family":"windows","state":"open","role":"owner","alerted":true,"alert":{"in_wave":true,"detail":"macos -> windows","severity":"critical"},"listed":"2027-01-01T12:00:00Z","sightings":[{"from":["Intel","OS X","13.1","4.20.1","192.0.2.1"],"to":["","Windows","10.0","156.0.0.0","203.0.113.1"],"from_place":{"country":"NL"},"to_place":{"country":"BR","asn":64503,"network":"Proxies","flags":["is_tor","is_relay"]},"detail":"macos -> windows","own_severity":"warning","severity":"critical","verdict":"stands","habit":true,"stranger":true,"first_seen":"2027-01-01T01:00:00Z","last_seen":"2027-01-01T03:00:00Z","since":"2027-01-01T02:00:00Z","strangers_network":true}],"changes":{"count":3,"first":4,"last":11,"at":"2027-01-01T02:00:01Z","news":true}}
{"id":"abcdefghjk","user":"U3","team":"E1","session":77,"no_id":true,"reason":"rare_os","family":"haiku","state":"ended","role":"guest","misses":2,"listed":"2027-01-01T04:00:00Z","closed":"2027-01-01T05:00:00Z","sightings":[{"from":["","Haiku","","",""],"to":["","Haiku","","",""],"detail":"haiku","own_severity":"warning","severity":"info","verdict":"ignored","first_seen":"2027-01-01T03:10:00Z","last_seen":"2027-01-01T03:20:00Z"}]}
{"user":"U2","team":"E1","session":2,"reason":"outdated_client","detail":"4.20.1","own_severity":"info","since":"2027-01-01T06:00:00Z","role":"admin","severity":"warning"}
{"user":"U2","team":"E1","session":2,"reason":"outdated_os","detail":"13.1","own_severity":"warning","by_policy":true,"role":"admin","severity":"critical"}
{"key":1,"at":"2027-01-01T07:00:00Z","last":["","iOS","","24.01.10","192.0.2.7"],"just_missed":true,"hygiene":[{"reason":"outdated_client","detail":"24.01.10","own_severity":"warning","by_policy":true,"since":"2027-01-01T06:30:00Z","role":"member"}]}
{"user":"U4","family":"macos","last_seen":"2027-01-01T08:00:00Z"}
{"user":"U4","family":"ios","last_seen":"2027-01-01T08:10:00Z"}
` + commonLines + `{"reason":"os_changed","detail":"macos -> linux","severity":"critical","standing":true,"at":"2027-01-01T10:00:00Z"}
{"key":2,"stops":[{"at":["","Linux","","4.52.1","192.0.2.8"],"arrived":"2027-01-01T10:10:00Z"}]}
`

const commonCounts = `"common":{"usual_sizes":2,"references":1,"releases":2,"spellings":1,"traits":2,"shared_places":1,"mobile_systems":1},"has_countries":true`

const commonLines = `{"usual_size_of":"users","users":7,"last":"2027-01-01T09:20:00Z","lowered":4}
{"usual_size_of":"users_with_computer","users":5,"last":"2027-01-01T09:21:00Z","lowered":3}
{"kind":"desktop","median":4051,"upper_quartile":4052}
{"kind":"chromium","release":99}
{"kind":"chromium","release":156}
{"spelling":"appledesktop","family":"macos"}
{"reason":"rare_os","name":"linux","established":true,"last":"2027-01-01T09:11:00Z"}
{"reason":"client_changed","name":"desktop -> firefox","common_for_ns":600000000000,"last":"2027-01-01T09:10:00Z"}
{"shared":"192.0.2.0/24","established":true,"last":"2027-01-01T09:12:00Z"}
{"mobile_asn":64503,"common_for_ns":60000000000,"last":"2027-01-01T09:13:00Z"}
`

// everyFieldOfFormat4 has the same facts as everyFieldOfFormat5, and two lines of 0.3.0's that later releases carried along.
var everyFieldOfFormat4 = strings.NewReplacer("state 5", "state 4", commonCounts, `"common":13`, commonLines,
	`{"reason":"client_changed","name":"desktop -> firefox","since":"2027-01-01T09:00:00Z","last":"2027-01-01T09:10:00Z"}
{"reason":"impossible_travel","name":"","last":"2027-01-01T12:01:00Z"}
{"reason":"impossible_travel","name":"192.0.2.0/24","last":"2027-01-01T09:12:00Z"}
{"reason":"impossible_travel","name":"AS64500","last":"2027-01-01T09:12:00Z"}
{"reason":"impossible_travel","name":"mobile AS64503","since":"2027-01-01T09:12:00Z","last":"2027-01-01T09:13:00Z"}
{"reason":"impossible_travel","name":"near 203.0.113.0/24","last":"2027-01-01T09:12:00Z"}
{"reason":"os_changed","name":"macos -> appledesktop","last":"2027-01-01T09:20:00Z"}
{"reason":"outdated_client","name":"chromium 156","last":"2027-01-01T09:20:00Z"}
{"reason":"outdated_client","name":"chromium 99","last":"2027-01-01T09:20:00Z"}
{"reason":"outdated_os","name":"","last":"2027-01-01T09:20:00Z","fleet_users":4}
{"reason":"outdated_os","name":"desktop 4051 4052","last":"2027-01-01T09:20:00Z"}
{"reason":"rare_os","name":"","last":"2027-01-01T09:20:00Z","fleet_users":7}
{"reason":"rare_os","name":"linux","last":"2027-01-01T09:11:00Z"}
`).Replace(everyFieldOfFormat5)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func withChecksum(text string) string {
	return fmt.Sprintf("%ssha256 %x\n", text, sha256.Sum256([]byte(text)))
}

// fixture returns one without its checksum.
func fixture(t *testing.T, format int) string {
	t.Helper()
	content, err := os.ReadFile(fmt.Sprintf("testdata/format-%d.state", format))
	must(t, err)
	return string(content[:bytes.LastIndex(content, []byte("sha256 "))])
}

func dirWith(t *testing.T, file string) string {
	t.Helper()
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "sessions.state"), []byte(file), 0o600))
	return dir
}

// rewritten reads a file, and writes it in today's format.
func rewritten(t *testing.T, file string) string {
	t.Helper()
	content, err := Read(dirWith(t, file))
	must(t, err)
	var out strings.Builder
	must(t, write(&out, content))
	return out.String()
}

func TestAFileIsWrittenAsItWasRead(t *testing.T) {
	file := withChecksum(everyField)
	if diff := cmp.Diff(file, rewritten(t, file)); diff != "" {
		t.Error(diff)
	}
}

func TestFormat6KeepsEachOfItsFactsAndItsReleasesCountAsBelowAMinimum(t *testing.T) {
	want := asFormat7(everyFieldOfFormat6, estimatedWithPhone)
	if diff := cmp.Diff(withChecksum(want), rewritten(t, withChecksum(everyFieldOfFormat6))); diff != "" {
		t.Error(diff)
	}
}

func TestFormat5KeepsEachOfItsFacts(t *testing.T) {
	want := asFormat7(asFormat6(everyFieldOfFormat5, `"former_releases":0`), estimatedWithPhone)
	if diff := cmp.Diff(withChecksum(want), rewritten(t, withChecksum(everyFieldOfFormat5))); diff != "" {
		t.Error(diff)
	}
}

func TestFormat4KeepsEachOfItsFacts(t *testing.T) {
	// It lacks the usual users with a computer. Two are signed in on one, and U4 was four hours before.
	want := asFormat7(asFormat6(everyFieldOfFormat5, `"former_releases":0`), estimatedWithPhone,
		`"users":5,"last":"2027-01-01T09:21:00Z","lowered":3`, `"users":3,"last":"2027-01-01T09:20:00Z"`)
	if diff := cmp.Diff(withChecksum(want), rewritten(t, withChecksum(everyFieldOfFormat4))); diff != "" {
		t.Error(diff)
	}
}

func TestStoredTextLosesTheLineEndsThatAnEarlierReleaseKept(t *testing.T) {
	with := func(gap string) string {
		return withChecksum(strings.NewReplacer("Küche", "Kü"+gap+"che", `"Haiku"`, `"Hai`+gap+`ku"`, `"detail":"haiku"`, `"detail":"hai`+gap+`ku"`, "Intel", "In"+gap+"tel").Replace(everyField))
	}
	if diff := cmp.Diff(with(" "), rewritten(t, with("\u2028"))); diff != "" {
		t.Error(diff)
	}
}

func TestTheOldFormatsKeepTheirFacts(t *testing.T) {
	const scraped, notScraped = `"scraped_through":"2000-01-01T00:20:00Z"`, `"scraped_through":"2000-01-01T00:19:59.999999999Z"`
	for _, tc := range []struct {
		file string
		want []string
	}{
		{fixture(t, 1), []string{
			`"teams":["E1","T1"]`, `"scraped_through":"2000-01-01T00:05:01.999999999Z"`, `"workspace_names":{"T1":"Küche"},"workspace_names_current":true`,
			`{"id":"zjfeqd30we","user":"U1","team":"E1","session":9007199254740993,"reason":"os_changed","family":"windows","state":"open"`,
			`"stranger":true,"first_seen":"2000-01-01T00:05:02Z","last_seen":"2000-01-01T00:05:02Z","since":"2000-01-01T00:05:02Z"`,
		}},
		{strings.Replace(fixture(t, 1), `"reason":"os_changed","detail":"macos -> windows"`, `"reason":"rare_os","detail":"windows"`, 1), []string{
			`"reason":"rare_os","family":"windows"`,
		}},
		{fixture(t, 2), []string{
			notScraped, `"session":8092046882231582863,"no_id":true,"reason":"client_changed"`,
			`"state":"ended","role":"unknown","misses":2,"alerted":true,"listed":"2000-01-01T00:05:00Z","closed":"2000-01-01T00:15:00Z"`,
			`"just_missed":true,"hygiene":[{"reason":"outdated_client","detail":"24.01.10","own_severity":"warning","by_policy":true,"since":"2000-01-01T00:05:00Z"`,
			`{"user":"U5","family":"ios","last_seen":"2000-01-01T00:15:00Z"}`,
		}},
		{strings.Replace(fixture(t, 2), `"findings":3`, `"scraped":true,"findings":3`, 1), []string{scraped}},
		{strings.Replace(fixture(t, 2), `"state":"ended"`, `"state":"open"`, 1), []string{`"state":"open","role":"unknown","misses":1`}},
		{strings.Replace(fixture(t, 2), `"state":"open"`, `"state":"cleared"`, 1), []string{`"verdict":"ordinary"`}},
	} {
		got := rewritten(t, withChecksum(tc.file))
		for _, want := range tc.want {
			if !strings.Contains(got, want) {
				t.Errorf("no %s in\n%s", want, got)
			}
		}
	}
}

func TestAFaultyLineIsRefusedAndNotQuoted(t *testing.T) {
	for file, faults := range map[string][][2]string{
		everyField: {
			{`"at":"2027-01-01T12:00:00Z",`, ``}, {`"entries":2`, `"entries":3`}, {`"trails":1`, `"trails":0`}, {`"trails":1`, `"trails":2`},
			{`"recent":2`, `"recent":3`}, {`"id":2,`, `"id":"192.0.2.1",`}, {`{"user":"U2","team":"E1","id":2,`, `{"user":"U1","team":"E1","id":9007199254740993,`},
			{`"id":"zjfeqd30we"`, `"id":"z"`}, {`"reason":"rare_os"`, `"reason":"x"`}, {`"reason":"rare_os"`, `"reason":"outdated_os"`},
			{`"state":"ended"`, `"state":"x"`}, {`"severity":"critical"}`, `"severity":"x"}`}, {`"sightings"`, `"x"`},
			{`"verdict":"ignored"`, `"verdict":"x"`}, {`"severity":"info","verdict"`, `"severity":"x","verdict"`}, {`"own_severity":"warning"`, `"own_severity":"x"`},
			{`"reason":"outdated_os"`, `"reason":"rare_os"`}, {`"own_severity":"info"`, `"own_severity":"x"`}, {`"severity":"warning"}`, `"severity":"x"}`},
			{`"session":2,`, `"session":3,`}, {`[{"reason":"outdated_client"`, `[{"reason":"x"`}, {`"reason":"client_changed"`, `"reason":"x"`},
			{`{"reason":"os_changed"`, `{"reason":"x"`}, {`"severity":"critical","standing"`, `"severity":"x","standing"`},
			{`"usual_size_of":"users"`, `"usual_size_of":"x"`}, {`"kind":"desktop"`, `"kind":"x"`}, {`"kind":"chromium"`, `"kind":"x"`},
			{`"family":"macos"}`, `"family":""}`}, {`"192.0.2.0/24"`, `"192.0.2.1"`}, {`"mobile_asn"`, `"x"`}, {`"releases":2`, `"releases":1`},
			{`"former_releases":3`, `"former_releases":2`}, {`"former_releases":3`, `"former_releases":4`}, {`"family":"ios","major"`, `"major"`},
			{`"version":"4.40"`, `"version":"x"`}, {`"version":"11"`, `"version":"10"`}, {`"kind":"desktop","median"`, `"kind":"x","median"`},
		},
		everyFieldOfFormat4: {
			{`"reason":"client_changed"`, `"reason":"x"`}, {`mobile AS64503`, `mobile ASx`}, {`192.0.2.0/24`, `x`},
			{`desktop 4051 4052`, `desktop 4051`}, {`chromium 99`, `x 99`}, {`macos -> appledesktop`, `macos`},
		},
		fixture(t, 1): {
			{`"reason":"os_changed"`, `"reason":"x"`}, {`"entries":2`, `"entries":3`},
			{`{"user":"U2","team":"E1","id":2,`, `{"user":"U1","team":"E1","id":9007199254740993,`},
		},
		fixture(t, 2): {
			{`"reason":"os_changed"`, `"reason":"x"`}, {`"state":"ended"`, `"state":"x"`}, {`"severity":"critical"`, `"severity":"x"`},
			{`"session":8092046882231582863`, `"session":1`}, {`"reason":"outdated_client"`, `"reason":"x"`},
		},
	} {
		for _, fault := range faults {
			content, err := Read(dirWith(t, withChecksum(strings.Replace(file, fault[0], fault[1], 1))))
			if content != nil || fmt.Sprint(err) != "its content does not follow its format" {
				t.Errorf("%s with %s for %s: %v", file[:30], fault[1], fault[0], err)
			}
		}
	}
}

func TestAFileThatIsNotWholeIsRefused(t *testing.T) {
	whole := withChecksum(everyField)
	for cause, files := range map[string][]string{
		"does not start as": {"", "{}", withChecksum("slack_session_exporter state 0\n")},
		"checksum":          {whole[:31], whole[:len(whole)/2], whole + "\n", strings.Replace(whole, "U1", "U7", 1)},
	} {
		for _, file := range files {
			if _, err := Read(dirWith(t, file)); !strings.Contains(fmt.Sprint(err), cause) {
				t.Errorf("a file of %d bytes: got %v, want %s", len(file), err, cause)
			}
		}
	}
	if _, err := Read(dirWith(t, "slack_session_exporter state 8\n?")); !errors.Is(err, errNewerFormat) {
		t.Errorf("a newer format: %v", err)
	}
}
