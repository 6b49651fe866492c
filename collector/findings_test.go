package collector

import (
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"

	"slack_session_exporter/internal/geo"
)

func TestAViolationIsCountedWhateverFindingComesAfterIt(t *testing.T) {
	policy := filepath.Join(t.TempDir(), "policy.yml")
	if err := os.WriteFile(policy, []byte("allowed_os: [macos, windows]"), 0o600); err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) {
		data := org(session("E1", "U1", 1, ",Linux,,156.0.0.0,192.0.2.1"), stolen(2))
		newRig(t, data, func(s *settings) { s.opts.PolicyFile = policy }).scrape().want(t,
			`slack_policy_violating_sessions{detail="linux",os="Linux",reason="disallowed_os",team="E1"} 1`)
	})
}

func TestEachTeamCountsOnlyItsOwnCountries(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		data := org(session("T1", "U1", 1, ",,,,192.0.2.1"), session("T2", "U2", 1, ",,,,192.0.2.16"), session("T1", "U3", 1, ",,,,192.0.2.1"))
		newRig(t, data, func(s *settings) { s.opts.GeoIPDatabases = []string{geo.Simulated} }).scrape().want(t, `
			slack_active_sessions_by_country{country="NL",team="T1"} 2
			slack_active_sessions_by_country{country="US",team="T2"} 1`)
	})
}
