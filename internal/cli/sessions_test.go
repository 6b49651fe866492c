package cli

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/crypto/bcrypt"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/child"
	"slack_session_exporter/slackapi"
)

// stolenID is that of the incident in threeUsers.
const stolenID = "jt6je0atps"

func TestSessionsPrintsEachFormat(t *testing.T) {
	t.Parallel()
	s := newSlack(t, threeUsers())
	for format, want := range map[string]string{
		"table": `USER  SESSION           TEAM  CLIENT    CREATED                         CREATED IP  RECENT                   RECENT IP     FINDINGS
U01   9007199254740993  E1    chromium  OS X 10.15.7, Intel, 143.0.0.0  192.0.2.1   Windows 10.0, 143.0.0.0  198.51.100.7  os_changed (macos -> windows)
`,
		"csv": `user_id,team_id,session_id,os_family,client,client_kind,findings,created_device_hardware,created_os,created_os_version,created_slack_client_version,created_ip,recent_device_hardware,recent_os,recent_os_version,recent_slack_client_version,recent_ip,name,email,role,workspaces,created_country,created_asn,created_network,recent_country,recent_asn,recent_network,created_flags,recent_flags,below_minimum
U01,E1,9007199254740993,windows,browser,chromium,os_changed (macos -> windows),Intel,OS X,10.15.7,143.0.0.0,192.0.2.1,,Windows,10.0,143.0.0.0,198.51.100.7,,,,,,,,,,,,,
`,
		"json": `[
{"user_id":"U01","team_id":"E1","session_id":9007199254740993,"os_family":"windows","client":"browser","client_kind":"chromium",` +
			`"created":{"device_hardware":"Intel","os":"OS X","os_version":"10.15.7","slack_client_version":"143.0.0.0","ip":"192.0.2.1"},` +
			`"recent":{"os":"Windows","os_version":"10.0","slack_client_version":"143.0.0.0","ip":"198.51.100.7"},` +
			`"findings":[{"reason":"os_changed","detail":"macos -> windows","violates_policy":false,"new":false,"id":"` + stolenID + `","severity":"critical"}]}
]
`,
	} {
		got := s.run("sessions", "--unusual", "--format="+format).exits(t, 0)
		if diff := cmp.Diff(want, got.stdout+got.stderr); diff != "" {
			t.Errorf("%s (-want +got):\n%s", format, diff)
		}
	}
}

func TestSessionsShowsTheDirectoryAndSurvivesWithoutIt(t *testing.T) {
	t.Parallel()
	s := newSlack(t, threeUsers())
	got := s.run("sessions", "--collector.workspaces", "--user=USER1@example.com", "--client=mobile").exits(t, 0)
	has(t, got.stdout, "ios_app", "Simulated User 1", "owner", "Company, Sales")
	lacks(t, got.stdout, "chromium", "U02")

	s.SetFaults(slacksim.Always(slackapi.MethodUsers, slacksim.SlackError("missing_scope")))
	got = s.run("sessions", "--collector.workspaces").exits(t, 0)
	has(t, got.stdout, "U01", "U02", "U03")
	has(t, got.stderr, "missing_scope")
	s.run("sessions", "--collector.workspaces", "--role=owner").exits(t, 1)
}

func TestUserWithTeamIsOneLookup(t *testing.T) {
	t.Parallel()
	data := threeUsers()
	data.Sessions[1].Created.OS = "Haiku"
	s := newSlack(t, data)
	got := s.run("sessions", "--user=U01", "--team=T1", "--format=json", "--collector.workspaces",
		"--policy.file="+tempFile(t, "thresholds: {min_fleet_users: 2}")).exits(t, 0)
	var rows []json.RawMessage
	must(t, json.Unmarshal([]byte(got.stdout), &rows))
	requests := append(s.Requests(slackapi.MethodSessions), s.Requests(slackapi.MethodUsers)...)
	if len(rows) != 2 || len(requests) != 1 || requests[0].Form.Get("user_id") != "U01" || requests[0].Form.Get("team_id") != "T1" {
		t.Errorf("%d sessions from %v", len(rows), requests)
	}
	has(t, got.stderr, "need the listing")
	lacks(t, got.stdout, "rare_os")
}

func TestAFailedListingPrintsNoSessions(t *testing.T) {
	t.Parallel()
	s := newSlack(t, threeUsers())
	s.SetFaults(slacksim.Script(nil, slacksim.SlackError("not_an_admin")))
	got := s.run("sessions", unpaced, "--slack.page-size=2").exits(t, 1)
	if has(t, got.stderr, "not_an_admin: "); got.stdout != "" {
		t.Errorf("it printed part of a listing:\n%s", got.stdout)
	}
}

func TestFromReadsAnExporterOverTLSWithAPassword(t *testing.T) {
	t.Parallel()
	cert, key, err := child.Certificate(t.TempDir())
	must(t, err)
	hash, err := bcrypt.GenerateFromPassword([]byte("open sesame"), bcrypt.MinCost)
	must(t, err)
	s := newSlack(t, threeUsers())
	e := s.serve("--web.enable-sessions", "--web.config.file="+tempFile(t, fmt.Sprintf(
		"tls_server_config: {cert_file: '%s', key_file: '%s', client_ca_file: '%[1]s', client_auth_type: RequireAndVerifyClientCert}\nbasic_auth_users: {it: '%[3]s'}", cert, key, hash)))
	lacks(t, e.Log(), "personal data")

	direct := s.run("sessions", "--os=windows", "--format=json").exits(t, 0).stdout
	s.token = ""
	from := func(url string, args ...string) outcome {
		return s.run(append(args, "--from="+url, "--from.cert-file="+cert, "--from.key-file="+key, "--os=windows", "--format=json")...)
	}
	trust := "--from.ca-file=" + cert
	for _, got := range []outcome{
		from("https://"+e.address, "sessions", trust, "--from.username=it", "--from.password-file="+tempFile(t, "open sesame\r\n")),
		from("https://it:open%20sesame@"+e.address+"/sessions", "sessions", trust),
	} {
		if diff := cmp.Diff(direct, got.exits(t, 0).stdout); diff != "" {
			t.Errorf("-direct +from:\n%s", diff)
		}
	}
	if n := len(s.Requests(slackapi.MethodSessions)); n != 2 {
		t.Errorf("%d requests to Slack, want the exporter's one and the direct one", n)
	}

	wrong := from("https://it:guess@"+e.address, "sessions", trust).exits(t, 1).stderr
	has(t, wrong, "--from.password-file")
	lacks(t, wrong, "guess")
	has(t, from("https://"+e.address, "sessions").exits(t, 1).stderr, "--from.ca-file")
	e.await(`level=warn.*TLS handshake error from \[address\]`)
}

func TestFromNeverPrintsAListThatMayNotBeWhole(t *testing.T) {
	t.Parallel()
	s := newSlack(t, threeUsers())
	s.SetToken("xoxp-0-another")
	other := func(body string) string {
		server := httptest.NewServer(slacksim.Reply(http.StatusOK, body))
		t.Cleanup(server.Close)
		return server.URL
	}
	for url, want := range map[string]string{
		s.serve().address:                        "--web.enable-sessions",
		s.serve("--web.enable-sessions").address: "token_revoked",
		other(`{}`):                              "no list of sessions",
		other(`{"listed_at":"2026-01-01T00:00:00Z","total":2,"sessions":[{}]}`): "cut off",
	} {
		got := s.run("sessions", "--from="+url).exits(t, 1)
		if has(t, got.stderr, want); got.stdout != "" {
			t.Errorf("it printed %q", got.stdout)
		}
	}
}

func TestSessionsSaysFirstThatItDoesNotReadTheStateFile(t *testing.T) {
	t.Parallel()
	s := newSlack(t, threeUsers())
	has(t, s.run("sessions", "--storage.path="+t.TempDir()).exits(t, 0).stderr, "does not read --storage.path", "--from")
	lacks(t, s.run("sessions", "--new", "--storage.path="+t.TempDir()).exits(t, 1).stderr, "does not read")
	// The note does not wait for Slack's answer.
	s.token = ""
	has(t, s.run("sessions", "--storage.path="+t.TempDir()).exits(t, 1).stderr, "does not read --storage.path")
}
