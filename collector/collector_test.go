package collector

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/geo"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

func TestSessionsGiveTheseSeries(t *testing.T) {
	long := strings.Repeat("x", 127)
	for name, tc := range map[string]struct {
		data slacksim.Data
		want string
	}{
		"an empty organisation": {org(), `
			slack_listing_sessions 0
			slack_up 1
			slack_active_sessions`},
		"recent wins whole, unless it has only an IP": {org(
			session("E1", "U1", 1, "Intel,OS X,15.1,4.50.1,192.0.2.1", ",,,4.51.2"),
			session("E1", "U1", 2, "iPhone,iOS,26.1,26.09.20,192.0.2.1", " ,,,,192.0.2.2"),
		), `
			slack_active_sessions{device_hardware="unknown",os="unknown",slack_client_version="4.51.2",team="E1"} 1
			slack_active_sessions{device_hardware="iPhone",os="iOS",slack_client_version="26.09.20",team="E1"} 1
			slack_active_sessions_by_os_version{client="desktop",os="unknown",os_version="unknown",team="E1"} 1
			slack_active_sessions_by_os_version{client="mobile",os="iOS",os_version="26.1",team="E1"} 1
			slack_active_sessions_by_client{client="desktop",os="unknown",slack_client_version="4.51.2",team="E1"} 1
			slack_active_sessions_by_client{client="mobile",os="iOS",slack_client_version="26.09.20",team="E1"} 1
			slack_active_sessions_by_client_kind{kind="desktop",os="unknown",slack_client_version="4.51.2",team="E1"} 1
			slack_active_sessions_by_client_kind{kind="ios_app",os="iOS",slack_client_version="26.09.20",team="E1"} 1
			slack_changed_sessions{field="device_hardware",team="E1"} 0
			slack_changed_sessions{field="os",team="E1"} 0
			slack_changed_sessions{field="os_version",team="E1"} 0
			slack_changed_sessions{field="slack_client_version",team="E1"} 1
			slack_changed_sessions{field="ip",team="E1"} 1`},
		"a session counts once per team, user and ID": {org(
			session("T1", "U1", 1, ",old"), session("T1", "U2", 1), session("T2", "U1", 1), session("T1", "U1", 2), session("T1", "U1", 1),
		), `
			slack_active_sessions{device_hardware="unknown",os="unknown",slack_client_version="unknown",team="T1"} 3
			slack_active_sessions{device_hardware="unknown",os="unknown",slack_client_version="unknown",team="T2"} 1
			slack_signed_in_users{team="T1"} 2
			slack_signed_in_users{team="T2"} 1
			slack_user_sessions_max{team="T1"} 2
			slack_user_sessions_max{team="T2"} 1`},
		"sessions with no ID are told apart by where they were created": {org(
			session("", "U1", 0, ",iOS"), session("", "U1", 0, ",Android"), session("", "U1", 0, ",iOS,,,192.0.2.1"), session("", "U1", 0, ",iOS"),
		), `slack_user_sessions_max{team="unknown"} 3`},
		"values that clean to the same one are one series": {org(
			session("E1", "U1", 1, long+"é1, iOS\t"), session("E1 ", "U1", 2, long+"é2,iOS"),
			session("E1", "U1", 3, ",unknown"), session("E1", "U1", 4, " , "),
			session("E1", "U1", 5, "a\"} 1\nb\\"),
		), `
			slack_active_sessions{device_hardware="` + long + `",os="iOS",slack_client_version="unknown",team="E1"} 2
			slack_active_sessions{device_hardware="unknown",os="unknown",slack_client_version="unknown",team="E1"} 2
			slack_active_sessions{device_hardware="a\"} 1\nb\\",os="unknown",slack_client_version="unknown",team="E1"} 1`},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				newRig(t, tc.data, func(s *settings) { s.api.PageSize = 2 }).scrape().want(t, tc.want)
			})
		})
	}
}

func TestInvalidUTF8BecomesAValidLabel(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, org())
		r.sim.SetFaults(slacksim.Script(slacksim.Reply(200, "{\"ok\":true,\"active_sessions\":["+
			"{\"session_id\":1,\"team_id\":\"\xc0\",\"created\":{\"os\":\"a\xff\"}},{\"session_id\":2,\"team_id\":\"\xc1\",\"created\":{\"os\":\"a\xfe\"}}]}")))
		r.scrape().want(t, "slack_active_sessions{device_hardware=\"unknown\",os=\"a\ufffd\",slack_client_version=\"unknown\",team=\"\ufffd\"} 2")
	})
}

func TestAnOutageShowsOldDataAndThenNone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, org(session("T1", "U1", 1)))
		r.scrape()
		r.next(org(session("T2", "U1", 1))).want(t, `slack_signed_in_users{team="T2"} 1`)

		r.sim.SetToken("another")
		e := r.next(org())
		e.want(t, `
			slack_up 0
			slack_signed_in_users{team="T2"} 1
			slack_listings_total 3
			slack_listing_failures_total 1`)
		for _, line := range []string{`{code="token_revoked",method="admin.users.session.list"} 1`, `{code="http_5xx",method="admin.users.session.list"} 0`} {
			if !slices.Contains(e, "slack_api_errors_total"+line) {
				t.Errorf("no %s", line)
			}
		}

		simtest.Advance(6 * time.Hour)
		r.scrape().want(t, `
			slack_up 0
			slack_listing_last_success_timestamp_seconds 9.466851e+08
			slack_sessions_opened_total{team="T1"} 0
			slack_sessions_opened_total{team="T2"} 1
			slack_listing_sessions
			slack_active_sessions
			slack_signed_in_users`)
	})
}

func TestAFindingGrowsOldWithoutAListing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, org(session("E1", "U1", 1, ",OS X")), withPolicy(t, "allowed_os: [macos]"))
		r.scrape()
		const findings = `
			slack_unusual_sessions{detail="macos -> windows",os="Win32",reason="os_changed",team="E1"} 1
			slack_unusual_sessions{detail="windows",os="Win32",reason="disallowed_os",team="E1"} 1
			slack_policy_violating_sessions{detail="windows",os="Win32",reason="disallowed_os",team="E1"} 1
			slack_unusual_sessions_found_total{reason="rare_os",team="E1"} 0
			slack_unusual_sessions_found_total{reason="client_changed",team="E1"} 0
			slack_unusual_sessions_found_total{reason="new_os_for_user",team="E1"} 0
			slack_unusual_sessions_found_total{reason="disallowed_network",team="E1"} 0
			slack_unusual_sessions_found_total{reason="impossible_travel",team="E1"} 0
			slack_unusual_sessions_found_total{reason="outdated_client",team="E1"} 0
			slack_unusual_sessions_found_total{reason="unrecognized_client",team="E1"} 0
			slack_unusual_sessions_found_total{reason="os_changed",team="E1"} 1
			slack_unusual_sessions_found_total{reason="client_downgraded",team="E1"} 0
			slack_unusual_sessions_found_total{reason="outdated_os",team="E1"} 0
			slack_unusual_sessions_found_total{reason="disallowed_os",team="E1"} 1`
		r.next(org(session("E1", "U1", 1, ",OS X", ",Win32"))).want(t, findings+`
			slack_new_unusual_sessions{detail="macos -> windows",os="Win32",reason="os_changed",team="E1"} 1
			slack_new_unusual_sessions{detail="windows",os="Win32",reason="disallowed_os",team="E1"} 1`)

		r.sim.SetToken("another")
		simtest.Advance(time.Hour)
		r.scrape().want(t, findings+"\nslack_new_unusual_sessions")
	})
}

func TestASessionCountsInEachWorkspaceOfItsUser(t *testing.T) {
	data := org(session("E1", "U1", 1, ",OS X"), session("E1", "U2", 2, ",iOS,,26.09.20"))
	data.Users = []slackapi.User{{ID: "U1", Admin: true, Workspaces: []string{"T1", "T2", "T1"}}, {ID: "U2", Guest: true, Workspaces: []string{"T1"}}}
	data.Teams = []slackapi.Team{{ID: "T1", Name: " Sales "}}
	changed := data
	changed.Sessions = []slackapi.Session{session("E1", "U1", 1, ",OS X", ",Windows"), data.Sessions[1], session("E1", "U3", 3, ",OS X", ",Linux")}
	const joined = `
		slack_directory_up 1
		slack_directory_users 2
		slack_workspace_sessions{client="unknown",os="Windows",team="E1",workspace="T1"} 1
		slack_workspace_sessions{client="unknown",os="Windows",team="E1",workspace="T2"} 1
		slack_workspace_sessions{client="mobile",os="iOS",team="E1",workspace="T1"} 1
		slack_workspace_sessions{client="unknown",os="Linux",team="E1",workspace="unknown"} 1
		slack_workspace_unusual_sessions{reason="os_changed",role="admin",team="E1",workspace="T1"} 1
		slack_workspace_unusual_sessions{reason="os_changed",role="admin",team="E1",workspace="T2"} 1
		slack_workspace_unusual_sessions{reason="os_changed",role="unknown",team="E1",workspace="unknown"} 1
		slack_new_unusual_sessions_by_role{reason="os_changed",role="admin",team="E1"} 1
		slack_new_unusual_sessions_by_role{reason="os_changed",role="unknown",team="E1"} 1
		`
	for names, fault := range map[string]slacksim.Fault{
		"slack_directory_names_up 1\n" + `slack_workspace_info{name="Sales",workspace="T1"} 1`: nil,
		"slack_directory_names_up 0\nslack_workspace_info":                                     slacksim.SlackError("missing_scope"),
	} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, data, func(s *settings) { s.opts.Workspaces = true })
			r.sim.SetFaults(slacksim.Always(slackapi.MethodTeams, fault))
			r.scrape()
			r.next(changed).want(t, joined+names)
		})
	}
}

func TestCodesThatSlackAddsPassThroughUpToABound(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, org())
		r.sim.SetFaults(func(req slacksim.Request) slacksim.Fault { return slacksim.SlackError(fmt.Sprint("new_", req.N)) })
		var e exposition
		for range 53 {
			e = r.next(org())
		}
		text := strings.Join(e, "\n")
		if strings.Count(text, `code="new_`) != 50 || !strings.Contains(text, `slack_api_errors_total{code="other",method="admin.users.session.list"} 3`) {
			t.Errorf("got %v", e.of("slack_api_errors_total"))
		}
	})
}

// A cached scrape should cost the same at each size.
func BenchmarkCachedScrape(b *testing.B) {
	for _, size := range []int{1000, 1_000_000} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			var data slacksim.Data
			for i := range size {
				data.Sessions = append(data.Sessions, session("E1", fmt.Sprint("U", i/3), uint64(i+1), fmt.Sprintf(",OS X,,4.50.%d", i%200)))
			}
			r := newRig(b, data, func(s *settings) { s.api.RequestsPerMinute = 1e9 })
			r.inventory.Complete(b.Context())
			for b.Loop() {
				r.gather(r.Gatherer(b.Context(), nil))
			}
		})
	}
}

func TestTheDemoGainsNewFindingsOfEachKind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, org(), func(s *settings) { s.sim = slacksim.NewDemo() })
		r.scrape().want(t, "slack_new_unusual_sessions")
		simtest.Advance(10 * time.Minute)
		fresh := strings.Join(r.scrape().of("slack_new_unusual_sessions"), "\n")
		for _, oddity := range slacksim.Oddities {
			if !strings.Contains(fresh, `reason="`+string(oddity)+`"`) {
				t.Errorf("no new %s in:\n%s", oddity, fresh)
			}
		}
	})
}

func TestTheZeroOptionsCacheAndWaitAsTheFlagsDo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, org(session("E1", "U1", 1)), func(s *settings) { s.opts = Options{} })
		requests := func() int { return len(r.sim.Requests(slackapi.MethodSessions)) }
		if requests() > 0 {
			t.Error("registering called Slack")
		}
		r.scrape()
		simtest.Advance(5*time.Minute - 1)
		r.scrape()
		r.sim.SetFaults(slacksim.Always(slackapi.MethodSessions, slacksim.Hang))
		simtest.Advance(1)
		start := time.Now()
		r.scrape().has(t, "slack_listing_sessions 1", "slack_listing_in_progress 1")
		if requests() != 2 || time.Since(start) != 4*time.Second {
			t.Errorf("%d requests, and a wait of %s", requests(), time.Since(start))
		}
	})
}

func TestBadOptionsAreRefused(t *testing.T) {
	client, _ := slackapi.New(simtest.Config(t))
	for _, opts := range []Options{{TTL: 7 * time.Hour}, {MaxAge: -1}, {NewFor: -1}, {MaxSeries: -1}, {PolicyFile: "none.yml"}, {GeoIPDatabases: []string{"none"}}} {
		if _, err := NewSessions(client, opts); err == nil {
			t.Errorf("%+v passes", opts)
		}
	}
	if _, err := NewSessions(nil, Options{}); err == nil {
		t.Error("no client passes")
	}
}

func TestEveryWayToGatherGivesWhatARegistryDoes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, org(), func(s *settings) {
			s.sim, s.opts.Workspaces, s.opts.GeoIPDatabases = slacksim.NewDemo(), true, []string{geo.Simulated}
		})
		view := r.inventory.Complete(t.Context())
		own, labelled := prometheus.NewPedanticRegistry(), prometheus.NewRegistry()
		own.MustRegister(r.Sessions)
		prometheus.WrapRegistererWith(prometheus.Labels{"org": "one"}, labelled).MustRegister(r.Sessions)
		r.gather(labelled).has(t, `slack_up{org="one"} 1`)
		want := r.gather(own)
		if diff := cmp.Diff(want, r.gather(r.Gatherer(t.Context(), nil))); diff != "" {
			t.Error(diff)
		}
		if diff := cmp.Diff(want.of("slack_active_sessions", "slack_up"), r.gather(New(10000, prometheus.NewRegistry()).Gatherer(&view)).of("slack_active_sessions", "slack_up")); diff != "" {
			t.Error(diff)
		}
	})
}

func TestClientAgesAndCountries(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		data := org(
			session("E1", "U1", 1, ",OS X,,4.48.1,192.0.2.1", ",,,,192.0.2.16"), session("E1", "U1", 2, ",OS X,,4.20.1,192.0.2.1", ",OS X,,4.21.1"),
			session("E1", "U1", 3, ",OS X,,146.0,10.0.0.1"))
		for i := range 20 {
			data.Sessions = append(data.Sessions, session("E1", fmt.Sprint("W", i), 1, ",OS X,,4.52.1"))
		}
		newRig(t, data, func(s *settings) { s.opts.GeoIPDatabases = []string{geo.Simulated} }).scrape().want(t, `
			slack_reference_client_info{kind="desktop",version="4.52"} 1
			slack_active_sessions_by_client_age{age="current",kind="desktop",team="E1"} 20
			slack_active_sessions_by_client_age{age="behind",kind="desktop",team="E1"} 1
			slack_active_sessions_by_client_age{age="outdated",kind="desktop",team="E1"} 1
			slack_active_sessions_by_client_age{age="unknown",kind="firefox",team="E1"} 1
			slack_active_sessions_by_country{country="US",team="E1"} 1
			slack_active_sessions_by_country{country="NL",team="E1"} 1
			slack_active_sessions_by_country{country="unknown",team="E1"} 21`)
	})
}
