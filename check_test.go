package main

import (
	"net/http"
	"regexp"
	"testing"

	"slack_session_exporter/internal/slacksim"
	"slack_session_exporter/slackapi"
)

func TestCheckPassesAGoodSetUpWithOneSmallPage(t *testing.T) {
	t.Parallel()
	s := newSlack(t, threeUsers())
	s.SetFaults(slacksim.Always(slackapi.MethodTeams, slacksim.SlackError("missing_scope")))
	got := s.run("check", "--policy.file=policy.example.yml", "--collector.workspaces").exits(t, 0)
	has(t, got.stdout, "ok    token ", "ok    sessions ", "ok    directory ", "warn  names ", "admin.teams:read", "ok    policy ", "ok    web config ")
	if requests := s.Requests(slackapi.MethodSessions); len(requests) != 1 || requests[0].Form.Get("limit") != "1" {
		t.Errorf("requests: %v", requests)
	}
}

func TestCheckNamesTheFix(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ token, identity, refusal, flag, want string }{
		"bot token":       {token: "xoxb-1-a", want: "token .*bot token.*xoxp-"},
		"hidden bot":      {identity: `"team_id":"E1","enterprise_id":"E1","bot_id":"B1"`, want: "token .*bot token.*xoxp-"},
		"revoked":         {token: "xoxp-1-a", want: "token .*token_revoked.*again"},
		"missing scope":   {refusal: "missing_scope", want: "sessions .*reinstall.*admin.users:read"},
		"on a workspace":  {identity: `"team_id":"T1","enterprise_id":"E1"`, want: "token .*install it on the organisation E1"},
		"not an admin":    {refusal: "not_an_admin", want: "sessions .*not an org owner or admin"},
		"no Enterprise":   {identity: `"team_id":"T1"`, refusal: "not_allowed_token_type", want: "token .*Enterprise plan"},
		"feature is off":  {refusal: "feature_not_enabled", want: "sessions .*Enterprise plan"},
		"IP allow-list":   {refusal: "accesslimited", want: "sessions .*allow-list"},
		"a bad policy":    {flag: "--policy.file=" + tempFile(t, "\nallowed: []"), want: "policy .*line 2"},
		"a bad web setup": {flag: "--web.config.file=" + tempFile(t, "basic_auth_users: {it: plain}"), want: "web config .*bcrypt"},
	} {
		t.Run(name, func(t *testing.T) {
			s, args := newSlack(t, threeUsers()), []string{"check"}
			if c.token != "" {
				s.token = c.token
			}
			if c.flag != "" {
				args = append(args, c.flag)
			}
			s.SetFaults(func(r slacksim.Request) slacksim.Fault {
				switch {
				case r.Method == "auth.test" && c.identity != "":
					return slacksim.Reply(http.StatusOK, `{"ok":true,`+c.identity+`}`)
				case r.Method == slackapi.MethodSessions && c.refusal != "":
					return slacksim.SlackError(c.refusal)
				}
				return nil
			})
			got := s.run(args...).exits(t, 1).stdout
			if !regexp.MustCompile("(?m)^FAIL  " + c.want).MatchString(got) {
				t.Errorf("no line matches %q:\n%s", c.want, got)
			}
			has(t, got, " token ", " sessions ", " policy ", " web config ")
		})
	}
}
