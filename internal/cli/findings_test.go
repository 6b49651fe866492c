package cli

import (
	"slices"
	"strings"
	"testing"

	"slack_session_exporter/slackapi"
)

func TestFindingsGivesTheEvidenceFromAnExporterAndFromItsRunningState(t *testing.T) {
	t.Parallel()
	data, dir, database := threeUsers(), t.TempDir(), "--geoip.database="+places(t)
	s := newSlack(t, data)
	has(t, s.run("findings", stolenID).exits(t, 0).stdout, "198.51.100.7")
	first := s.serve("--storage.path=" + dir)
	first.scrape()
	first.Stop()

	// The owner has the session again, so Slack no longer shows the thief.
	data.Sessions = slices.Clone(data.Sessions)
	data.Sessions[0].Recent = slackapi.Device{}
	s.SetData(data)
	has(t, s.run("findings", stolenID).exits(t, 1).stderr, "give --from or --storage.path", "no incident")
	e := s.serve("--storage.path="+dir, "--web.enable-sessions", "--cache.ttl=0s", unpaced, database)
	e.scrape()
	s.token = ""
	for _, source := range [][]string{{"--from=" + e.address + "/findings/" + stolenID}, {"--storage.path=" + dir, database}} {
		run := func(args ...string) outcome { return s.run(slices.Concat([]string{"findings"}, source, args)...) }
		got := run(strings.ToUpper(stolenID)).exits(t, 0)
		has(t, got.stdout, stolenID, "critical", "open", "198.51.100.7 (US, AS64501 =Hosting)")
		has(t, got.stderr, "A session of U01 that was on OS X was then used on Windows, at another IP address.",
			": critical (macos -> windows): Windows", " at 198.51.100.7 (US, AS64501 =Hosting)\n")
		has(t, run("--format=csv", "--country=us").exits(t, 0).stdout, ",NL,64496,Office,US,64501,'=Hosting,,\n")
		has(t, run("--format=json").exits(t, 0).stdout, `"session_id":9007199254740993,`, `"to":{"os":"Windows"`)
		lacks(t, run("--severity=info").exits(t, 0).stdout, stolenID)
		has(t, run("aaaaaaaaaa").exits(t, 1).stderr, "no incident")
	}

	data.Sessions = data.Sessions[1:]
	s.SetData(data)
	e.scrape()
	e.scrape()
	has(t, s.run("findings", "--from="+e.address, "--reason=os_changed").exits(t, 0).stderr, "1 closed one(s) do")
	e.Stop()
	has(t, e.Log(), `msg="Incident ended" finding=`+stolenID)
	lacks(t, s.run("findings", "--storage.path="+dir).exits(t, 0).stdout, stolenID)
	has(t, s.run("findings", "--storage.path="+dir, "--reason=os_changed").exits(t, 0).stderr, "1 closed one(s) do", "--state=ended,cleared")
	has(t, s.run("findings", "--storage.path="+dir, "--state=ended").exits(t, 0).stdout, stolenID)
}
