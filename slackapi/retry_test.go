package slackapi_test

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

func TestListingSurvivesAFaultOnTheSecondPage(t *testing.T) {
	byDate := func(w http.ResponseWriter, r *http.Request) {
		serverNow := time.Now().Add(-3 * time.Hour)
		w.Header().Set("Date", serverNow.UTC().Format(http.TimeFormat))
		slacksim.RateLimited(serverNow.Add(90*time.Second).UTC().Format(http.TimeFormat))(w, r)
	}
	for name, tc := range map[string]struct {
		fault       slacksim.Fault
		code        string
		least, most time.Duration
	}{
		"429 in plain text":              {slacksim.RateLimited("42"), "ratelimited", 42 * time.Second, 42 * time.Second},
		"429 with no Retry-After":        {slacksim.RateLimited(""), "ratelimited", 5 * time.Second, 10 * time.Second},
		"429 with an unreadable wait":    {slacksim.RateLimited("soon"), "ratelimited", 5 * time.Second, 10 * time.Second},
		"429 with NaN for a wait":        {slacksim.RateLimited("NaN"), "ratelimited", 5 * time.Second, 10 * time.Second},
		"429 with a date, clocks apart":  {byDate, "ratelimited", 90 * time.Second, 90 * time.Second},
		"200 with ratelimited":           {slacksim.SlackError("ratelimited"), "ratelimited", 5 * time.Second, 10 * time.Second},
		"408 with no body":               {slacksim.Reply(408, ""), "request_timeout", time.Second, time.Second},
		"502 in HTML":                    {slacksim.Reply(502, "<html>Bad Gateway</html>"), "http_5xx", time.Second, time.Second},
		"503 in HTML":                    {slacksim.Reply(503, "<html>Unavailable</html>"), "http_5xx", time.Second, time.Second},
		"a passing error":                {slacksim.SlackError("internal_error"), "internal_error", time.Second, time.Second},
		"a proxy's empty object":         {slacksim.Reply(200, "{}"), "invalid_response", time.Second, time.Second},
		"a page cut short after entries": {slacksim.Reply(200, `{"ok":true,"active_sessions":[{"session_id":99}`), "invalid_response", time.Second, time.Second},
		"a dropped connection":           {slacksim.Drop, "network", time.Second, time.Second},
		"no answer":                      {slacksim.Hang, "timeout", 30 * time.Second, 31 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r := newRig(t, 5)
				r.sim.SetFaults(slacksim.Script(nil, tc.fault))
				r.wantWholeList(tc.code)
				failed, again := r.requests()[1], r.requests()[2]
				if cursor := again.Form.Get("cursor"); cursor == "" || cursor != failed.Form.Get("cursor") {
					t.Errorf("retried with cursor %q", cursor)
				}
				if wait := again.Time.Sub(failed.Time); wait < tc.least || wait > tc.most {
					t.Errorf("retried after %s, want %s to %s", wait, tc.least, tc.most)
				}
				if r.seen.requests != 4 {
					t.Errorf("counted %d requests, want 4", r.seen.requests)
				}
			})
		})
	}
}

func TestEachPageHasItsOwnTimeToRetry(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, 6)
		wait := slacksim.RateLimited("240")
		r.sim.SetFaults(slacksim.Script(wait, nil, wait, nil, wait))
		r.wantWholeList("ratelimited", "ratelimited", "ratelimited")
	})
}

func TestRetriesEndWhenRetryForDoes(t *testing.T) {
	for code, fault := range map[string]slacksim.Fault{"http_5xx": slacksim.Reply(500, ""), "ratelimited": slacksim.RateLimited("60")} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, 1)
			r.sim.SetFaults(slacksim.Always(slackapi.MethodSessions, fault))
			start := time.Now()
			_ = r.wantFailure(code)
			if took := time.Since(start); took > 5*time.Minute || took < 5*time.Minute-time.Second {
				t.Errorf("%s: gave up after %s, want 5m", code, took)
			}
			if n := len(r.requests()); n > 30 || n != len(r.seen.errors) {
				t.Errorf("%s: %d requests, %d errors counted", code, n, len(r.seen.errors))
			}
		})
	}
}

func TestRetryAfterBindsLaterListings(t *testing.T) {
	for header, wait := range map[string]time.Duration{"600": 10 * time.Minute, "99999999999999": time.Hour} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, 1)
			r.sim.SetFaults(slacksim.Script(slacksim.RateLimited(header)))
			start := time.Now()
			_ = r.wantFailure("ratelimited")
			_ = r.wantFailure("ratelimited")
			if len(r.requests()) != 1 || time.Since(start) != 0 {
				t.Fatalf("%d requests in %s, want one and no futile wait", len(r.requests()), time.Since(start))
			}
			simtest.Advance(wait - time.Minute)
			r.wantWholeList("ratelimited")
			if got := r.requests()[1].Time.Sub(start); got != wait {
				t.Errorf("asked again after %s, want %s", got, wait)
			}
		})
	}
}

func TestLastingErrorsFailAtOnceWithAdvice(t *testing.T) {
	codes := strings.FieldsSeq(`not_authed invalid_auth token_expired token_revoked account_inactive not_allowed_token_type
		is_bot two_factor_setup_required missing_scope not_an_admin admin_unauthorized no_permission access_denied
		team_access_not_granted accesslimited ekm_access_denied enterprise_is_restricted feature_not_enabled unknown_method
		method_deprecated deprecated_endpoint user_not_found team_not_found missing_team missing_user bots_not_allowed
		invalid_arguments invalid_arg_name invalid_array_arg invalid_charset invalid_form_data invalid_post_type
		missing_post_type added_next_year`)
	for code := range codes {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, 5)
			r.sim.SetFaults(slacksim.Script(nil, slacksim.SlackError(code)))
			text := r.wantFailure(code).Error()
			if len(r.requests()) != 2 || strings.Contains(text, "does not know") != (code == "added_next_year") {
				t.Errorf("%d requests, error %q", len(r.requests()), text)
			}
		})
	}
}

func TestPassingErrorsAreRetried(t *testing.T) {
	for code := range strings.FieldsSeq("internal_error fatal_error service_unavailable request_timeout team_added_to_org org_login_required") {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, 1)
			r.sim.SetFaults(slacksim.Script(slacksim.SlackError(code)))
			r.wantWholeList(code)
		})
	}
}

func TestMissingScopeNamesTheScope(t *testing.T) {
	for want, body := range map[string]string{
		"needed: admin.new:read":   `{"ok":false,"error":"missing_scope","needed":"admin.new:read","provided":"identify"}`,
		"needed: admin.users:read": `{"ok":false,"error":"missing_scope"}`,
	} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, 1)
			r.sim.SetFaults(slacksim.Script(slacksim.Reply(200, body)))
			if err := r.wantFailure("missing_scope"); !strings.Contains(err.Error(), want) {
				t.Errorf("got %q, want %q in it", err, want)
			}
		})
	}
}

func TestCancellingIsNotASlackError(t *testing.T) {
	for _, fault := range []slacksim.Fault{slacksim.Hang, nil} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, 500)
			r.sim.SetFaults(slacksim.Script(fault))
			ctx, cancel := context.WithTimeout(t.Context(), 25*time.Second)
			defer cancel()
			_, err := r.ListSessions(ctx, &gathered[slackapi.Session]{})
			if !errors.Is(err, context.DeadlineExceeded) || len(r.seen.errors) > 0 {
				t.Errorf("got %v, counted %v", err, r.seen.errors)
			}
		})
	}
}

func TestOnlyTheTokensAndTheRightsCodesRejectTheToken(t *testing.T) {
	const want = "access_denied accesslimited account_inactive admin_unauthorized ekm_access_denied enterprise_is_restricted " +
		"feature_not_enabled invalid_auth is_bot missing_scope no_permission not_allowed_token_type not_an_admin not_authed " +
		"team_access_not_granted token_expired token_revoked two_factor_setup_required"
	var got []string
	for _, code := range append(slackapi.ErrorCodes(), "brand_new") {
		if (&slackapi.Error{Code: code}).TokenRejected() {
			got = append(got, code)
		}
	}
	if strings.Join(got, " ") != want {
		t.Errorf("got %v", got)
	}
}
