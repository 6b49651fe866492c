package slackapi_test

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/go-kit/log"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

func save(t *testing.T, path, content string) string {
	t.Helper()
	if path == "" {
		path = filepath.Join(t.TempDir(), "token")
	}
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Error(err)
	}
	return path
}

func fromFile(t *testing.T, path string) func(*slackapi.Config) {
	t.Helper()
	token, err := slackapi.NewToken("", path)
	if err != nil {
		t.Fatal(err)
	}
	return func(c *slackapi.Config) { c.Token = token }
}

func TestTokenFilesAsPeopleSaveThem(t *testing.T) {
	const token = slacksim.Token
	powerShell := "\xff\xfe" + strings.Join(strings.Split(token+"\r\n", ""), "\x00") + "\x00"
	for _, content := range []string{token, token + "\n", token + "\r\n\r\n", "  " + token + " \t", "\xef\xbb\xbf" + token, `"` + token + "\" \r\n", powerShell} {
		synctest.Test(t, func(t *testing.T) {
			newRig(t, 1, fromFile(t, save(t, "", content))).wantWholeList()
		})
	}
}

func TestUnusableTokensAreExplainedAndNotRepeated(t *testing.T) {
	for _, tc := range []struct{ value, file, want string }{
		{"", "", "set SLACK_TOKEN"},
		{"xoxb-1-secret", "", "bot token"},
		{"xoxe.xoxb-1-secret", "", "bot token"},
		{"xapp-1-secret", "", "app-level"},
		{"Bearer xoxp-1-secret", "", "other text"},
		{"", save(t, "", "SLACK_TOKEN=xoxp-1-secret"), "other text"},
		{"", save(t, "", "xoxp-1-secret\nxoxp-2-secret\n"), "line break"},
		{"", save(t, "", "\n"), "is empty"},
		{"", filepath.Join(t.TempDir(), "absent"), "cannot read the token file"},
		{"", "xoxp-1-secret", "looks like a token"},
		{"", "xoxp-secret", "looks like a token"},
	} {
		_, err := slackapi.NewToken(tc.value, tc.file)
		if err == nil || !strings.Contains(err.Error(), tc.want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%+v: got %v", tc, err)
		}
	}
}

func TestRotatedTokenIsPickedUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := save(t, "", slacksim.Token)
		r := newRig(t, 5, fromFile(t, path))
		rotate := func(token string) { r.sim.SetToken(token); save(t, path, token) }
		r.sim.SetFaults(func(req slacksim.Request) slacksim.Fault {
			if req.N == 2 {
				rotate("xoxe.xoxp-2-in-the-middle")
			}
			return nil
		})
		r.wantWholeList("token_revoked")

		rotate("xoxe.xoxp-3-between-listings")
		r.wantWholeList("token_revoked")
	})
}

func TestEverChangingBadTokenEndsTheListing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := save(t, "", "xoxp-0-bad")
		r := newRig(t, 1, fromFile(t, path))
		r.sim.SetFaults(func(req slacksim.Request) slacksim.Fault {
			save(t, path, fmt.Sprintf("xoxp-%d-bad", req.N))
			return nil
		})
		_ = r.wantFailure("token_revoked")
	})
}

func TestEchoedTokenReachesNoErrorOrLog(t *testing.T) {
	notHTTP := func(w http.ResponseWriter, _ *http.Request) {
		conn, _, _ := http.NewResponseController(w).Hijack()
		fmt.Fprintf(conn, "%s\r\n\r\n", slacksim.Token)
		_ = conn.Close()
	}
	for code, fault := range map[string]slacksim.Fault{
		"network":          notHTTP,
		"invalid_response": slacksim.SlackError(slacksim.Token),
		"missing_scope":    slacksim.Reply(200, `{"ok":false,"error":"missing_scope","needed":"`+slacksim.Token+`\u001b"}`),
	} {
		synctest.Test(t, func(t *testing.T) {
			var logged bytes.Buffer
			var cfg slackapi.Config
			r := newRig(t, 1, noRetries, func(c *slackapi.Config) { c.Logger = log.NewLogfmtLogger(&logged); cfg = *c })
			r.sim.SetFaults(slacksim.Script(fault))
			all := fmt.Sprintf("%v %s %#v", r.wantFailure(code), &logged, cfg.Token)
			if strings.Contains(all, slacksim.Token) || strings.Contains(all, "\x1b") || !strings.Contains(logged.String(), code) {
				t.Errorf("got %q", all)
			}
		})
	}
}

func TestPlainHTTPDrawsAWarningUnlessLoopback(t *testing.T) {
	for apiURL, want := range map[string]bool{
		"http://slack.example/api/": true, "https://slack.example/api/": false,
		"http://localhost:1/": false, "http://127.0.0.2/": false, "http://[::1]:1/": false,
	} {
		var logged bytes.Buffer
		cfg := simtest.Config(t)
		cfg.APIURL, cfg.Logger = apiURL, log.NewLogfmtLogger(&logged)
		if _, err := slackapi.New(cfg); err != nil || strings.Contains(logged.String(), "unencrypted") != want {
			t.Errorf("%s: error %v, log %q", apiURL, err, &logged)
		}
	}
}
