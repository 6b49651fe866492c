package collector

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

var bystander = session("E1", "U0", 1)

func stolen(user int) slackapi.Session {
	return session("E1", fmt.Sprint("U", user), 1, ",OS X,,156.0.0.0,192.0.2.1", ",Windows,,156.0.0.0,192.0.2.2")
}

var findingID = regexp.MustCompile(`finding="(\w+)"`)

func (e exposition) alertingIDs() (ids []string) {
	for _, match := range findingID.FindAllStringSubmatch(e.raised("slack_finding_alerting"), -1) {
		ids = append(ids, match[1])
	}
	return ids
}

func TestAnIncidentIsOneWhileItShouldAlertAndThenZeroForAnHour(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, org(bystander), func(s *settings) { s.opts.PagesURL = "https://example.com/slack/" })
		e := r.scrape()
		e.want(t, "slack_finding_alerting\nslack_findings_not_shown")
		if zeros := e.of("slack_open_findings"); len(zeros) != 11 || e.raised("slack_open_findings") != "" {
			t.Errorf("got %q", zeros)
		}
		e = r.next(org(bystander, stolen(1)))
		id := e.alertingIDs()[0]
		labels := `{detail="macos to windows",finding="` + id + `",os="Windows",reason="os_changed",role="unknown",session="thatw8fnz1",severity="critical",team="E1"`
		e.has(t, "slack_finding_alerting"+labels+"} 1", `slack_open_findings{reason="os_changed",severity="critical",team="E1"} 1`,
			"slack_finding_first_seen_timestamp_seconds"+labels+`,url="https://example.com/slack/findings/`+id+`"} 9.466851e+08`)

		// Neither an outage that withdraws the snapshot nor one missed listing ends it.
		r.sim.SetToken("another")
		for range 80 {
			e = r.next(org(bystander))
		}
		e.want(t, "slack_finding_alerting"+labels+"} 1\nslack_open_findings")
		r.sim.SetToken(slacksim.Token)
		r.next(org(bystander)).want(t, "slack_finding_alerting"+labels+"} 1")
		for range 12 {
			r.next(org(bystander)).want(t, "slack_finding_alerting"+labels+"} 0\nslack_finding_first_seen_timestamp_seconds")
		}
		r.next(org(bystander)).want(t, "slack_finding_alerting")
	})
}

func TestAnEmptyOrganisationHasAZeroForEachReason(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		newRig(t, org()).scrape().has(t, `slack_open_findings{reason="os_changed",severity="critical",team="unknown"} 0`)
	})
}

func TestReplicasGiveTheSameTwentyAnAlertEach(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var data slacksim.Data
		var ids []string
		for user := range 70 {
			data.Sessions = append(data.Sessions, stolen(user))
			f := detect.Finding{Reason: detect.OSChanged, Family: "windows"}
			ids = append(ids, f.ID(detect.Key{User: fmt.Sprint("U", user), Team: "E1", Identity: 1}))
		}
		e := newRig(t, data).scrape()
		want := slices.Sorted(slices.Values(ids))[:20]
		if !slices.Equal(e.alertingIDs(), want) {
			t.Errorf("got %v, want %v", e.alertingIDs(), want)
		}
		e.want(t, `slack_findings_not_shown{detail="macos to windows",reason="os_changed",severity="critical",team="E1"} 50`)
	})
}

func TestNothingThatAClientSaysReachesAnAlertAsALinkOrMarkup(t *testing.T) {
	plain := regexp.MustCompile(`^slack_finding_\w+\{detail="([a-z_]+|[\d.]+)( to ([a-z_]+|[\d.]+))?",finding="\w+",os="(OS X|Windows|[a-z]+)",`)
	for _, text := range []string{
		"Confirm at www.sso.example/slack", "<!channel>", "*a* [b](c)", "4.1.0 sso.example", "sso.example", "Windows sso.example", "mailto:a@b.c",
		"192.168.7.7", "a -> b.example", "call 555 0100 now", "UA8RXUSPL", "ѕѕо。example", "???",
	} {
		synctest.Test(t, func(t *testing.T) {
			var data slacksim.Data
			for i := range 30 {
				data.Sessions = append(data.Sessions, session("E1", fmt.Sprint("W", i), 1, ",OS X,,4.52.1"))
			}
			r := newRig(t, data)
			r.scrape()
			data.Sessions = append(data.Sessions, session("E1", "U1", 1, ",OS X,,4.52.1", ","+text+",,"+text), session("E1", "U2", 1, ",OS X,,4.52.1", ",OS X,,"+text))
			lines := r.next(data).of("slack_finding_alerting", "slack_finding_first_seen_timestamp_seconds")
			for _, line := range lines {
				if !plain.MatchString(line) || regexp.MustCompile(`(?i)sso\.|192\.168|555|ua8rx`).MatchString(line) {
					t.Errorf("%s gives %s", text, line)
				}
			}
			if len(lines) < 4 {
				t.Errorf("%s gives only %q", text, lines)
			}
		})
	}
}

func TestACountAlertHasItsOwnSessionsAndRidesOutAMiss(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const series = `slack_sessions_alerting{org_id="E1",reason="outdated_client",release="",scope="policy",severity="critical",url="http://x/sessions?reason=outdated_client&policy=true"}`
		data := org(bystander, session("E1", "U1", 1, ",OS X,,4.20.1"))
		r := newRig(t, data, withPolicy(t, "minimum_client_version: {desktop: 4.30}\nseverity: {outdated_client: critical}"), func(s *settings) { s.opts.PagesURL = "http://x" })
		r.scrape().want(t, series+" 1")
		r.next(org(bystander)).want(t, series+" 1\nslack_policy_violating_sessions")
		r.next(org(bystander)).want(t, series+" 0")
	})
}

func TestProblemsAreThoseThatAnAlertShouldWaitOn(t *testing.T) {
	problem := func(name, code, method string) string {
		return fmt.Sprintf(`slack_problem{code=%q,method=%q,org_id="E1",problem=%q} 1`, code, method, name)
	}
	always := func(method string, fault slacksim.Fault) func(*rig) {
		return func(r *rig) { r.sim.SetFaults(slacksim.Always(method, fault)) }
	}
	stale := problem("data_stale", "", "") + "\n"
	for name, tc := range map[string]struct {
		harm func(*rig)
		// These are the problems at each scrape, ten minutes apart.
		want []string
	}{
		"a revoked token": {func(r *rig) { r.sim.SetToken("another") },
			[]string{problem("listings_failing", "", ""), problem("token_rejected", "token_revoked", ""), stale + problem("token_rejected", "token_revoked", "")}},
		"an outage": {always(slackapi.MethodSessions, slacksim.Reply(503, "")), []string{"", problem("listings_failing", "", ""), stale + problem("listings_failing", "", "")}},
		"a rate limit": {func(r *rig) { r.sim.SetFaults(slacksim.Script(nil, slacksim.RateLimited("1"))) },
			[]string{problem("rate_limited", "", slackapi.MethodSessions), problem("rate_limited", "", slackapi.MethodSessions), ""}},
		"no names":     {always(slackapi.MethodTeams, slacksim.SlackError("missing_scope")), []string{"", ""}},
		"no directory": {always(slackapi.MethodUsers, slacksim.SlackError("missing_scope")), []string{problem("directory_failing", "", "")}},
		"a bad policy": {func(r *rig) { _ = os.Remove(r.opts.PolicyFile) }, []string{problem("policy_refused", "", "")}},
		"a bad disk": {func(r *rig) { _, _ = os.RemoveAll(r.opts.StoragePath), os.WriteFile(r.opts.StoragePath, nil, 0o600) },
			[]string{problem("state_not_saved", "", "")}},
	} {
		synctest.Test(t, func(t *testing.T) {
			data := org(bystander)
			data.Users = []slackapi.User{{ID: "U0"}}
			r := newRig(t, data, withPolicy(t, "{}"), func(s *settings) {
				s.opts.Workspaces, s.opts.WorkspacesTTL, s.opts.StoragePath = true, 5*time.Minute, t.TempDir()
			})
			r.scrape()
			if got := r.scrape().raised("slack_problem"); got != "" {
				t.Errorf("%s: before any harm: %s", name, got)
			}
			tc.harm(r)
			for i, want := range tc.want {
				simtest.Advance(10 * time.Minute)
				r.scrape()
				if got := r.scrape().raised("slack_problem"); got != want {
					t.Errorf("%s, scrape %d: got %q, want %q", name, i+1, got, want)
				}
			}
		})
	}
}

func TestAFirstListingIsStaleAfterTwoHoursAndAMendedProblemSaysZero(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, org(bystander))
		r.sim.SetToken("another")
		for range 25 {
			if strings.Contains(r.next(org(bystander)).raised("slack_problem"), "data_stale") {
				t.Fatal("stale within two hours")
			}
		}
		r.next(org(bystander)).has(t, `slack_problem{code="",method="",org_id="",problem="data_stale"} 1`)
		r.sim.SetToken(slacksim.Token)
		r.next(org(bystander)).has(t, `slack_problem{code="",method="",org_id="",problem="data_stale"} 0`,
			`slack_problem{code="token_revoked",method="",org_id="",problem="token_rejected"} 0`)
	})
}

func TestATheftThatWasNeverScrapedAlertsAfterHoursEvenIfItHasEnded(t *testing.T) {
	for scraped, want := range map[bool]int{false: 1, true: 0} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, org(bystander, stolen(1)), func(s *settings) { s.opts.StoragePath = t.TempDir() })
			if r.inventory.Complete(t.Context()); scraped {
				r.scrape()
			}
			r.Close()
			simtest.Advance(3 * time.Hour)
			r.sim.SetData(org(bystander))
			r.start()
			if got := r.scrape().alertingIDs(); len(got) != want {
				t.Errorf("scraped before %t: %v alert", scraped, got)
			}
		})
	}
}

func TestAfterHoursWithNoScrapeAnOldAlertWaitsForAListingUnlessListingsFail(t *testing.T) {
	for lastFailed, want := range map[bool]int{false: 0, true: 1} {
		synctest.Test(t, func(t *testing.T) {
			data := org(bystander, stolen(1))
			r := newRig(t, data)
			r.scrape()
			if lastFailed {
				r.sim.SetFaults(slacksim.Always(slackapi.MethodSessions, slacksim.SlackError("invalid_auth")))
			}
			r.next(data)
			r.sim.SetFaults(slacksim.Always(slackapi.MethodSessions, slacksim.Hang))
			simtest.Advance(3 * time.Hour)
			e := r.scrape()
			e.has(t, "slack_listing_in_progress 1")
			if got := e.alertingIDs(); len(got) != want {
				t.Errorf("the last listing failed %t: %v alert", lastFailed, got)
			}
		})
	}
}

func TestIncidentsThatDoNotAlertCrowdOutNoneThatDoes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		policy := filepath.Join(t.TempDir(), "policy.yml")
		allow := func(families string) {
			if err := os.WriteFile(policy, []byte("allowed_os: "+families), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		var data slacksim.Data
		for user := range 30 {
			data.Sessions = append(data.Sessions, session("E1", fmt.Sprint("U", user), 1, ",Windows,,156.0.0.0,192.0.2.1"))
		}
		allow("[windows]")
		r := newRig(t, data, func(s *settings) { s.opts.PolicyFile = policy })
		r.scrape()
		data = org(append(slices.Clip(data.Sessions), session("E1", "U30", 1, ",Linux,,156.0.0.0,192.0.2.1"))...)
		before := r.next(data).alertingIDs()
		r.next(data) // so that the incidents to come are newer
		allow("[macos]")
		e := r.next(data)
		if after := e.alertingIDs(); len(before) != 1 || !slices.Equal(after, before) {
			t.Fatalf("%v alerted, and then %v", before, after)
		}
		if shown := e.of("slack_finding_first_seen_timestamp_seconds"); len(shown) != 20 || !strings.Contains(strings.Join(shown, ""), before[0]) {
			t.Errorf("%d incidents are shown, which should be 20 with %s", len(shown), before[0])
		}
	})
}
