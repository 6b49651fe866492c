package collector

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/geotest"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

// withPlaces gives a database and a policy. Beside that lies hosting.txt.
func withPlaces(t *testing.T, policy string) func(*settings) {
	return func(s *settings) {
		withPolicy(t, policy)(s)
		dir := filepath.Dir(s.opts.PolicyFile)
		s.opts.GeoIPDatabases = []string{filepath.Join(dir, "places.mmdb")}
		if err := geotest.Write(s.opts.GeoIPDatabases[0], map[string]geotest.Record{
			"192.0.2.0/24": geotest.Place("NL", 64500, "Home"), "203.0.113.0/24": geotest.Place("DE", 64496, "Hosting"),
		}); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(dir, "hosting.txt"), []byte("AS64496\n"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

// travelling has one session that was signed in at home, and is now at an address.
func travelling(ip string) slacksim.Data {
	data := org(session("E1", "U1", 1, ",OS X,,4.52.1,192.0.2.1", ",OS X,,4.52.1,"+ip))
	data.Users = []slackapi.User{{ID: "U1", Workspaces: []string{"T1"}}}
	return data
}

func TestAForbiddenPlaceAlertsAfterTheThiefHasLeftAndAcrossARestart(t *testing.T) {
	for policy, detail := range map[string]string{
		"allowed_countries: [NL]": "DE", "disallowed_networks: [AS64496]": "AS64496", "disallowed_networks: [hosting.txt]": "hosting.txt",
	} {
		synctest.Test(t, func(t *testing.T) {
			home := travelling("192.0.2.2")
			r := newRig(t, home, withPlaces(t, policy), func(s *settings) { s.opts.StoragePath = t.TempDir() })
			r.scrape().want(t, "slack_finding_alerting")
			e := r.next(travelling("203.0.113.1"))
			e.want(t, `slack_policy_violating_sessions{detail="`+detail+`",os="OS X",reason="disallowed_network",team="E1"} 1`)
			// At the same address, that would be impossible travel too.
			home = travelling("192.0.2.3")
			first, later := e.alertingIDs(), r.next(home).alertingIDs()
			r.Close()
			r.start()
			if restarted := r.next(home).alertingIDs(); len(first) != 1 || !slices.Equal(later, first) || !slices.Equal(restarted, first) {
				t.Errorf("%s: %v alerted, then %v, and after a restart %v", policy, first, later, restarted)
			}
		})
	}
}

func TestAViolationThatHasEndedIsCountedNowhere(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const alert = `slack_sessions_alerting{org_id="E1",reason="disallowed_network",release="",scope="policy",severity="warning",url=""}`
		data := travelling("203.0.113.1")
		r := newRig(t, data, withPlaces(t, "allowed_countries: [NL]"), func(s *settings) { s.opts.Workspaces = true })
		e := r.next(data)
		if e.want(t, alert+" 1"); e.raised(workspaceFindings.name) == "" {
			t.Error("its workspace has no finding")
		}
		data.Sessions = []slackapi.Session{bystander}
		r.next(data)
		r.next(data).want(t, alert+" 0\n"+workspaceFindings.name)
	})
}

func TestADamagedDatabaseIsAProblemUntilItIsMended(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const series = `slack_problem{code="",method="",org_id="E1",problem="geoip_refused"}`
		data := travelling("203.0.113.1")
		r := newRig(t, data, withPlaces(t, "{}"))
		path := r.opts.GeoIPDatabases[0]
		whole, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, tc := range []struct {
			content []byte
			value   string
		}{{whole[:len(whole)/2], " 1"}, {whole, " 0"}} {
			if err := os.WriteFile(path, tc.content, 0o600); err != nil {
				t.Fatal(err)
			}
			r.next(data).has(t, series+tc.value, `slack_active_sessions_by_country{country="DE",team="E1"} 1`)
		}
	})
}

func TestAListThatIsEmptyAtTheStartIsAProblemUntilItIsFilled(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const series = `slack_problem{code="",method="",org_id="E1",problem="policy_refused"}`
		var list string
		write := func(text string) {
			if err := os.WriteFile(list, []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		r := newRig(t, org(bystander), withPolicy(t, "disallowed_networks: [tor.txt]"), func(s *settings) {
			list = filepath.Join(filepath.Dir(s.opts.PolicyFile), "tor.txt")
			write("")
		})
		r.next(org(bystander)).has(t, series+" 1", "slack_policy_last_reload_successful 0")
		write("# none today\n")
		r.next(org(bystander)).has(t, series+" 0", "slack_policy_last_reload_successful 1")
	})
}

func TestADatabaseThatIsMonthsOldIsAProblem(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const series = `slack_problem{code="",method="",org_id="E1",problem="geoip_old"}`
		r := newRig(t, org(bystander), withPlaces(t, "{}"))
		simtest.Advance(89 * 24 * time.Hour)
		r.next(org(bystander)).has(t, series+" 0")
		simtest.Advance(24 * time.Hour)
		r.next(org(bystander)).has(t, series+" 1")
	})
}
