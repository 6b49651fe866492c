package cli

import (
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/child"
	"slack_session_exporter/slackapi"
)

func TestDemoHasDataAtOnceAndSaysThatItIsSimulated(t *testing.T) {
	t.Parallel()
	s := newSlack(t, slacksim.Data{})
	s.token = ""
	e := s.serve("--demo", "--scrape.max-wait=0s", "--collector.workspaces")
	text := e.scrape()
	has(t, text, "\nslack_up 1\n", "\nslack_active_sessions{", "\nslack_workspace_info{", "\nslack_active_sessions_by_country{")
	inReadme := regexp.MustCompile(`(?m)^slack_\w+(\{.*\})? \d+\n`).FindAllString(readFile(t, "README.md"), -1)
	if len(inReadme) == 0 {
		t.Error("the README shows none of the demo's metrics")
	}
	has(t, text, inReadme...)
	for _, oddity := range slacksim.Oddities {
		has(t, text, `reason="`+string(oddity)+`",role=`)
	}
	for _, page := range []string{"/", "/sessions", "/findings"} {
		_, body := e.get(page)
		has(t, body, "simulated")
	}
	has(t, e.Log(), "simulated")
	if len(s.Requests(slackapi.MethodSessions)) > 0 {
		t.Error("the demo called --slack.api-url")
	}
}

func TestOnlyAScrapeCallsSlackAndPersonalPagesAreOff(t *testing.T) {
	t.Parallel()
	s := newSlack(t, threeUsers())
	s.SetToken("xoxp-0-another")
	e := s.serve()
	for path, want := range map[string]int{
		"/": 200, "/-/healthy": 200, "/-/ready": 200,
		"/sessions": 404, "/api/v1/sessions": 404, "/debug/pprof/": 404, "/nothing": 404, "/findings": 404,
	} {
		if status, _ := e.get(path); status != want {
			t.Errorf("%s: HTTP %d, want %d", path, status, want)
		}
	}
	if len(s.Requests(slackapi.MethodSessions)) > 0 {
		t.Error("Slack was called with no scrape")
	}
	text := e.scrape()
	has(t, text, "\nslack_up 0\n", `slack_api_errors_total{code="token_revoked",method="admin.users.session.list"} 1`)
	lacks(t, text, "slack_active_sessions", "slack_listing_sessions")
	lacks(t, e.Log(), "personal data")
}

func TestOptionalRoutes(t *testing.T) {
	t.Parallel()
	s := newSlack(t, threeUsers())
	e := s.serve("--web.enable-sessions", "--web.enable-pprof", "--web.telemetry-path=/m")
	for path, want := range map[string]int{"/m": 200, "/metrics": 404, "/sessions": 200, "/debug/pprof/heap": 200} {
		if status, _ := e.get(path); status != want {
			t.Errorf("%s: HTTP %d, want %d", path, status, want)
		}
	}
	has(t, e.Log(), "personal data")
	if status, _ := s.serve("--demo", "--no-web.enable-sessions").get("/sessions"); status != http.StatusNotFound {
		t.Errorf("the demo's page cannot be turned off: HTTP %d", status)
	}
}

func TestBadSettingsAreRefusedAtStart(t *testing.T) {
	t.Parallel()
	s := newSlack(t, threeUsers())
	for args, want := range map[string]string{
		"--slack.token=" + slacksim.Token:                         "never taken as an argument",
		"--cache.ttl=2h --cache.max-age=1h":                       "at least --cache.ttl",
		"--cache.ttl=-1s":                                         "negative",
		"--findings.new-for=0s":                                   "must be over 0",
		"--metrics.max-series=0":                                  "at least 1",
		"--slack.page-size=1001":                                  "from 1 to 1000",
		"--slack.requests-per-minute=0":                           "at least 1",
		"--web.telemetry-path=metrics":                            "not a plain path",
		"--web.telemetry-path=/sessions":                          "taken",
		"--policy.file=" + tempFile(t, "allowed: [macos]"):        "line 1",
		"--policy.file=" + tempFile(t, slacksim.Token+":"):        "[token]",
		"--slack.token-file=" + tempFile(t, "xoxb-1-a"):           "bot token",
		"--web.config.file=" + tempFile(t, "tls: {on: on}"):       "web config file",
		"--slack.page-size=0":                                     "from 1 to 1000",
		"--slack.timeout=0s":                                      "over 0",
		"--collector.workspaces.requests-per-minute=0":            "at least 1",
		"--findings.keep-for=-1h":                                 "negative",
		"--web.external-url=example.com":                          "must look like",
		"--web.external-url=https://it:secret@example.com":        "no user",
		"--geoip.database=VERSION":                                "--geoip.database VERSION: it is no MMDB",
		"--policy.file=" + tempFile(t, "allowed_countries: [NL]"): "--geoip.database",
		"sessions --country=NL":                                   "--geoip.database",
		"findings --state=gone":                                   "use open, ",
		"findings --storage.path=" + t.TempDir():                  "no state file",
		"sessions --reason=rare":                                  "use rare_os, ",
		"sessions --user=":                                        "--user is empty",
		"sessions --role=admin":                                   "--collector.workspaces",
		"sessions --policy":                                       "add --policy.file",
		"sessions --new":                                          "add --from",
	} {
		got := s.run(append(strings.Fields(args), "--web.listen-address=127.0.0.1:0")...)
		if has(t, got.stderr, want); got.code == 0 || got.stdout != "" {
			t.Errorf("%s: exit code %d, and output %q", args, got.code, got.stdout)
		}
	}
	if _, err := parse([]string{"--slack.api-url="}); err == nil {
		t.Error("an empty address would mean the real Slack")
	}
	s.env = []string{"HTTPS_PROXY=http://me:50%off@proxy"}
	refusal := s.run("--web.listen-address=127.0.0.1:0").exits(t, 1).stderr
	has(t, refusal, "HTTPS_PROXY")
	lacks(t, refusal, "off")
	s.token, s.env = "", nil
	has(t, s.run("findings").exits(t, 1).stderr, "--from", "--storage.path")
	has(t, s.run().exits(t, 1).stderr, "SLACK_TOKEN", "admin.users:read", "--demo")
}

func TestHelpAndVersion(t *testing.T) {
	t.Parallel()
	s := newSlack(t, slacksim.Data{})
	has(t, s.run("--help").exits(t, 0).stdout, "SLACK_TOKEN", "--slack.token-file", "sessions", "check")
	has(t, s.run("--version").exits(t, 0).stdout, "version "+release(t))
}

func TestHTTPSProxyIsHonoured(t *testing.T) {
	t.Parallel()
	asked := make(chan string, 1)
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		asked <- fmt.Sprint(r.Method, " ", r.Host, r.Header)
		w.WriteHeader(http.StatusForbidden)
	}))
	defer proxy.Close()
	s := newSlack(t, slacksim.Data{})
	// Go exempts "localhost" from proxies, but not the loopback names under it.
	s.url, s.env = "https://slack.localhost/api/", []string{"HTTPS_PROXY=" + proxy.URL}
	has(t, s.run("sessions", "--slack.retry-for=0s").exits(t, 1).stderr, "network", "Forbidden")
	select {
	case request := <-asked:
		has(t, request, "CONNECT slack.localhost:443")
		lacks(t, request, slacksim.Token)
	default:
		t.Error("the proxy was not asked")
	}
}

func TestSSLCertFileNamesAPrivateCA(t *testing.T) {
	t.Parallel()
	s := newSlack(t, threeUsers())
	server := httptest.NewTLSServer(s.Server)
	defer server.Close()
	s.url = server.URL
	has(t, s.run("sessions", "--slack.retry-for=0s").exits(t, 1).stderr, "SSL_CERT_FILE")
	if runtime.GOOS == "linux" { // other systems have only their own store
		s.env = []string{"SSL_CERT_FILE=" + tempFile(t, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})))}
		has(t, s.run("sessions").exits(t, 0).stdout, "U01")
	}
}

func TestTheStateDirectoryIsOneExportersAndNeverTheDemos(t *testing.T) {
	t.Parallel()
	s, dir := newSlack(t, threeUsers()), t.TempDir()
	e := s.serve("--storage.path=" + dir)
	e.scrape()
	has(t, s.run("--storage.path="+dir, "--web.listen-address=127.0.0.1:0").exits(t, 1).stderr, "another exporter is using it")
	e.Stop()
	saved := readFile(t, filepath.Join(dir, "sessions.state"))
	demo := s.serve("--demo", "--storage.path="+dir)
	demo.Stop()
	has(t, demo.Log(), "left alone")
	if entries, _ := os.ReadDir(dir); len(entries) != 2 || readFile(t, filepath.Join(dir, "sessions.state")) != saved {
		t.Errorf("the demo left %v", entries)
	}
}

func TestHealthNeedsNoPasswordAndProbesLogNoWarning(t *testing.T) {
	t.Parallel()
	s := newSlack(t, threeUsers())
	cert, key, err := child.Certificate(t.TempDir())
	must(t, err)
	const users = "basic_auth_users: {it: $2a$04$PsHwb1bEjDaMFbLSCl8WaOaFgrUVvEkFT4eEHXk5ANm5k9s5QHbJ6}\nrate_limit: {interval: 0}\n"
	for _, config := range []string{"", users, users + fmt.Sprintf("tls_server_config: {cert_file: '%s', key_file: '%s'}", cert, key)} {
		e := s.serve("--web.config.file=" + tempFile(t, config))
		conn, err := net.Dial("tcp", e.address)
		must(t, err)
		must(t, conn.Close())
		_, port, _ := net.SplitHostPort(e.address)
		s.run("health", "--web.listen-address=:"+port).exits(t, 0)
		if strings.Contains(config, "tls") {
			e.await("(?s)handshake error.*handshake error")
		}
		e.Stop()
		lacks(t, e.Log(), "level=warn", "from 127.0.0.1")
		has(t, s.run("health", "--web.listen-address="+e.address).exits(t, 1).stderr, "no exporter answers")
	}
	has(t, s.run("health", "--web.listen-address="+strings.Split(s.url, "/")[2]).exits(t, 1).stderr, "no exporter of ours")
}
