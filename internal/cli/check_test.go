package cli

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/geotest"
	"slack_session_exporter/slackapi"
)

func TestCheckSaysWhichFileGivesTheCountries(t *testing.T) {
	t.Parallel()
	both, countries := places(t), filepath.Join(t.TempDir(), "countries.mmdb")
	must(t, geotest.Write(countries, map[string]geotest.Record{"192.0.2.0/24": geotest.Place("NO", 0, "")}))
	out := newSlack(t, threeUsers()).run("check", "--geoip.database="+both, "--geoip.database="+countries).exits(t, 0).stdout
	has(t, out, "the countries come from "+countries+", and where that has none, from "+both+"\n")
}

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
		"no database":     {flag: "--geoip.database=VERSION", want: "geoip .*no MMDB"},
		"a bad directory": {flag: "--storage.path=VERSION/state", want: "storage .*cannot write"},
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

func TestCheckTellsOfEachFile(t *testing.T) {
	t.Parallel()
	s, token, dir := newSlack(t, threeUsers()), tempFile(t, slacksim.Token), t.TempDir()
	args := []string{
		"check", "--slack.token-file=" + token, "--geoip.database=" + places(t), "--storage.path=" + dir + "/new",
		"--policy.file=" + tempFile(t, "allowed_countries: [NL]\nignore: [{user: U01, until: 2020-01-01},\n {finding: d4p54xd858}]"),
	}
	got := s.run(args...).exits(t, 0).stdout
	has(t, got, "of the type Test, has countries and networks, and is 0 days old", "warn  policy      line 2: this ignore rule has run out",
		"warn  policy      line 3: a finding rule with no network excuses a thief too", "ok    storage")
	lacks(t, got, "warn  token")
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("it left %v", left)
	}
	must(t, os.Chmod(token, 0o644))
	if got := s.run(args...).exits(t, 0).stdout; runtime.GOOS != "windows" {
		has(t, got, "warn  token", "chmod 640")
	}
}

func TestTheFleetReportNamesNobodyAndItsRuleQuietsTheHabit(t *testing.T) {
	t.Parallel()
	org := slacksim.NewOrg(1, 300)
	for user := range 6 {
		org.Plant(slacksim.OSChanged, user)
	}
	data := org.Data()
	for i, text := range []string{"U0ABCDEFGH 192.0.2.7", "user1@example.com", org.ID() + "\x1b[2J", "2001:db8::7", "1100000000007"} {
		odd := slackapi.Device{OS: text, ClientVersion: text}
		data.Sessions = append(data.Sessions, slackapi.Session{UserID: fmt.Sprint("U0", i), TeamID: org.ID(), SessionID: 1, Created: odd})
	}
	data.Sessions = append(data.Sessions, slackapi.Session{UserID: "U09", TeamID: org.ID(), SessionID: 1,
		Created: slackapi.Device{OS: "OS X", ClientVersion: "4.47.60"}, Recent: slackapi.Device{OS: "Linux", ClientVersion: "4.47.60"}})
	s := newSlack(t, data)
	got := s.run("check", "--fleet").exits(t, 0)
	lacks(t, strings.ToLower(got.stdout+got.stderr), "u0a", "@example", "user1", "e0sim", "192.0", "19202", "db8", "1100000", "\x1b")
	for _, line := range []string{
		`OS X +\d+ +macos`, `desktop +\d+ +4\.4\d`, `aN@a\.a +1`, `macos chromium +windows chromium +6 +os_changed`, `macos chromium +macos desktop +\d+ +none`,
		`What would alert today\n.*\n +critical +os_changed +7`,
	} {
		if !regexp.MustCompile(line).MatchString(got.stdout) {
			t.Errorf("no line matches %s:\n%s", line, got.stdout)
		}
	}
	if lines, requests := strings.Count(got.stdout, "\n"), len(s.Requests(slackapi.MethodSessions)); lines > 100 || requests != 1 {
		t.Errorf("%d lines from %d requests", lines, requests)
	}
	_, rule, _ := strings.Cut(got.stdout, "ignore:\n")
	rule = "ignore:\n" + rule
	after := s.run("check", "--fleet", "--policy.file="+tempFile(t, rule)).exits(t, 0).stdout
	if !regexp.MustCompile(`critical +os_changed +1\n`).MatchString(after) || strings.Contains(after, "ignore:") {
		t.Errorf("under %s:\n%s", rule, after)
	}
}

func TestTheFleetReportSaysWhatEachMinimumCannotJudge(t *testing.T) {
	t.Parallel()
	data := slacksim.Data{OrgID: "E1"}
	for text, n := range map[string]int{"10.0.19045,4.49.1": 1, "10.0.26100,4.52.1": 2, "6.1,109.0.0.0": 3, "10.0,4.52.1": 4} {
		osVersion, client, _ := strings.Cut(text, ",")
		for range n {
			device := slackapi.Device{OS: "Windows", OSVersion: osVersion, ClientVersion: client}
			data.Sessions = append(data.Sessions, slackapi.Session{UserID: fmt.Sprint("U", len(data.Sessions)), TeamID: "E1", SessionID: 1, Created: device})
		}
	}
	s := newSlack(t, data)
	report := func(policy string) outcome {
		return s.run("check", "--fleet", "--policy.file="+tempFile(t, policy)).exits(t, 0)
	}

	manual, err := os.ReadFile("docs/policy.md")
	if err != nil {
		t.Fatal(err)
	}
	example := regexp.MustCompile(`(?m)^(MINIMUM .*)\n(.*)\n`).FindStringSubmatch(string(manual))
	has(t, report(`minimum_os_version: {windows: "11"}`).stdout, "  "+example[1]+"\n  "+example[2]+"\n")

	list := strings.Join(strings.Fields(report(`minimum_os_version: {windows: ["11", "10.0.19045"]}`).stdout), " ")
	has(t, list, "minimum_os_version.windows 10.0.19045, 11 0 3 7 (")

	const dumped = "minimum_client_version: {desktop: 4.5, mobile: 25.06}"
	got := report(dumped)
	has(t, strings.Join(strings.Fields(got.stdout), " "), "minimum_client_version.desktop 4.5 0 7 0 minimum_client_version.mobile 25.06 0 0 0")
	has(t, s.run("check", "--policy.file="+tempFile(t, dumped)).exits(t, 0).stdout, "warn  policy      line 1: 4.5 has no quotes")
	has(t, got.stderr, "level=warn", "4.5 has no quotes")
	lacks(t, report("{}").stdout, "MINIMUM")
}

func TestCheckSaysWhatIsLostWithoutADatabaseOfCountries(t *testing.T) {
	t.Parallel()
	const lost = "impossible_travel is off, so a thief who copies the User-Agent is not found"
	s, database := newSlack(t, threeUsers()), "--geoip.database="+places(t)
	for _, check := range [][]string{{"check"}, {"check", "--fleet"}} {
		has(t, s.run(check...).exits(t, 0).stdout, lost)
		lacks(t, s.run(append(check, database)...).exits(t, 0).stdout, lost)
	}
	has(t, s.run("check", "--fleet", database).stdout, "at an address of their own  warning  2\n")
}

func TestCheckCountsListsAndWarnsOfADatabaseForIPv4Alone(t *testing.T) {
	t.Parallel()
	policy := tempFile(t, "disallowed_networks: ["+tempFile(t, "192.0.2.0,192.0.2.9\n203.0.113.7\nAS64496\n")+"]")
	has(t, newSlack(t, threeUsers()).run("check", "--geoip.database="+places(t), "--policy.file="+policy).exits(t, 0).stdout,
		" gives 2 ranges and 1 AS number\n", "warn  geoip       no database has countries and networks for IPv6")
}

func TestCheckOpensTheLockAsTheServiceDoesAlsoWhileThatRuns(t *testing.T) {
	t.Parallel()
	s, dir := newSlack(t, threeUsers()), t.TempDir()
	running := s.serve("--storage.path=" + dir)
	running.scrape()
	has(t, s.run("check", "--storage.path="+dir).exits(t, 0).stdout, "ok    storage")
	running.Stop()
	// Not even root can open a directory so.
	lock := filepath.Join(dir, "sessions.lock")
	must(t, errors.Join(os.Remove(lock), os.Mkdir(lock, 0o700)))
	has(t, s.run("check", "--storage.path="+dir).exits(t, 1).stdout, "FAIL  storage", "cannot open "+lock)
}

func TestADirectoryThatKnowsHardlyAnyOfTheUsersDrawsAWarning(t *testing.T) {
	t.Parallel()
	for known, warns := range map[int]bool{2: true, 3: false} {
		data := slacksim.Data{OrgID: "E1"}
		for i := range 12 {
			data.Sessions = append(data.Sessions, slackapi.Session{UserID: fmt.Sprint("U0", i), TeamID: "E1", SessionID: 1})
			data.Users = append(data.Users, slackapi.User{ID: fmt.Sprint("W0", i)})
		}
		for i := range known {
			data.Users[i].ID = data.Sessions[i].UserID
		}
		got := newSlack(t, data).run("check", "--fleet", "--collector.workspaces").exits(t, 0)
		if strings.Contains(got.stdout, "Warning: the directory knows only 2 of the 12 users") != warns || strings.Contains(got.stdout, "Warning") != warns {
			t.Errorf("with %d known:\n%s", known, got.stdout)
		}
	}
}
