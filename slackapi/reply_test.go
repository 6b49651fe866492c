package slackapi_test

import (
	"os"
	"slices"
	"testing"
	"testing/synctest"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/slackapi"
)

func TestRepliesThatAreNeverZeroSessions(t *testing.T) {
	for _, body := range []string{
		``, `{}`, `[]`, `null`, `"ok"`, `<html>Sign in to the proxy</html>`,
		`{"ok":true}`, `{"ok":false}`, `{"active_sessions":[]}`, `{"ok":"true","active_sessions":[]}`,
		`{"ok":true,"active_sessions":null}`, `{"ok":true,"active_sessions":{}}`, `{"ok":true,"active_sessions":[7]}`,
		`{"ok":true,"error":"no_active_sessions"}`,
		`{"ok":true,"active_sessions":[]`, `{"ok":true,"active_sessions":[]}{}`,
		`{"ok":true,"active_sessions":[],"response_metadata":{"next_cursor":7}}`,
		`{"ok":true,"active_sessions":[],"response_metadata":["cursor"]}`,
		`{"ok":true,"active_sessions":[{"session_id":1.1e12}]}`,
		`{"ok":false,"error":"Something about U012AB3CD went wrong"}`,
	} {
		t.Run(body, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r := newRig(t, 0, noRetries)
				r.sim.SetFaults(slacksim.Script(slacksim.Reply(200, body)))
				_ = r.wantFailure("invalid_response")
			})
		})
	}
}

func TestLooseRepliesAreRead(t *testing.T) {
	documented, err := os.ReadFile("testdata/one-session.json")
	if err != nil {
		t.Fatal(err)
	}
	chrome := slackapi.Device{Hardware: "Intel", OS: "OS X", OSVersion: "10.15.7", ClientVersion: "91.0.4472.77", IP: "192.0.2.38"}
	one := func(entry string) string { return `{"ok":true,"active_sessions":[` + entry + `]}` }
	for body, want := range map[string]slackapi.Session{
		string(documented): {UserID: "U012S9M77JP", TeamID: "E011E2SBBFC", SessionID: 1112275520242, Created: chrome, Recent: chrome},

		one(`{"session_id":9007199254740993}`):                                        {SessionID: 9007199254740993},
		one(`{"session_id":"12"}`):                                                    {SessionID: 12},
		one(`null,{"user_id":null,"session_id":null,"created":null}`):                 {},
		one(`{"created":[],"recent":[]}`):                                             {},
		one(`{"new":{"os":["x"]},"created":{"new":1,"os":"iOS","ip":null}}`):          {Created: slackapi.Device{OS: "iOS"}},
		one(`{"created":{"os_version":4.40,"os":"a","os":"b"}}`):                      {Created: slackapi.Device{OS: "b", OSVersion: "4.40"}},
		one(`{"created":{"\u006fs":"a\/\u00e9\ud800"}}`):                              {Created: slackapi.Device{OS: "a/é\ufffd"}},
		one("{\"created\":{\"os\":\"a\xffb\",\"ip\":\"\\t\xff\"}}"):                   {Created: slackapi.Device{OS: "a\xffb", IP: "\t\ufffd"}},
		`{"response_metadata":[],"active_sessions":[{}],"ok":true}`:                   {},
		`{"response_metadata":null,"active_sessions":[[]],"ok":true}`:                 {},
		`{"response_metadata":{"next_cursor":null},"active_sessions":[{}],"ok":true}`: {},
	} {
		t.Run(body, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r := newRig(t, 0, noRetries)
				r.sim.SetFaults(slacksim.Script(slacksim.Reply(200, body)))
				r.sessions = []slackapi.Session{want}
				r.wantWholeList()
			})
		})
	}
}

func TestWarningsAreCountedOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, 0)
		r.sim.SetFaults(slacksim.Script(slacksim.Reply(200,
			`{"ok":true,"active_sessions":[],"warning":"one, two","response_metadata":{"warnings":["two","three","Free text"]}}`)))
		r.wantWholeList()
		if want := []string{"one", "two", "three"}; !slices.Equal(r.seen.warnings, want) {
			t.Errorf("got %v, want %v", r.seen.warnings, want)
		}
	})
}
