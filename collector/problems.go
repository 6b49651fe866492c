package collector

import (
	"errors"
	"time"

	"slack_session_exporter/internal/geo"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/slackapi"
)

var problem = gauge("slack_problem",
	"1 while the exporter has a problem for which there is an alert. Only token_rejected has a code, and only rate_limited a method.",
	"org_id", "problem", "code", "method")

const (
	// Data is normally at most one ttl and one listing old. It is stale at two
	// of each and this.
	staleMargin = 15 * time.Minute
	// Before the first listing ends, its duration is not known, so the limit is fixed.
	firstListingLimit = 2 * time.Hour
	rateLimitMemory   = 20 * time.Minute
	// Slack's quota is for a minute, so a healthy listing gets its next page within this time.
	quotaWait = 2 * time.Minute
)

func problems(v *inventory.View) []alertMetric {
	org := v.OrgID()
	has := func(name string, yes bool) alertMetric {
		return problem.alertMetric(boolToFloat(yes), org, name, "", "")
	}
	limited := func(method string, s *inventory.Status) alertMetric {
		return problem.alertMetric(boolToFloat(v.Now.Sub(s.RateLimited) < rateLimitMemory), org, "rate_limited", "", method)
	}
	code := rejection(&v.Status)
	all := []alertMetric{
		problem.alertMetric(boolToFloat(code != ""), org, "token_rejected", code, ""),
		has("listings_failing", keepsFailing(&v.Status, v.Now) && code == ""),
		has("data_stale", isStale(v)),
		has("policy_refused", !v.Files.PolicyIsSound()),
		limited(slackapi.MethodSessions, &v.Status),
	}
	if d := v.DirectoryStatus; d != nil {
		all = append(all, has("directory_failing", keepsFailing(d, v.Now) && v.Status.Up()), limited(slackapi.MethodUsers, d))
	}
	if v.StoreStatus != nil {
		all = append(all, has("state_not_saved", v.StoreStatus.Failing))
	}
	if v.EventsStatus != nil {
		all = append(all, has("events_not_written", v.EventsStatus.Failing))
	}
	if len(v.Files.Databases) > 0 {
		all = append(all, has("geoip_refused", v.Files.DatabasesErr != nil),
			has("geoip_old", v.Now.Sub(v.Files.Databases.Oldest()) > geo.OldAfter))
	}
	return all
}

// rejection returns Slack's code if Slack keeps refusing the
// token. A single rejection may come from a rotation in progress.
func rejection(s *inventory.Status) (code string) {
	if failure, ok := errors.AsType[*slackapi.Error](s.Err); ok && failure.TokenRejected() && s.FailedInARow >= 2 {
		return failure.Code
	}
	return ""
}

// keepsFailing reports whether listings are failing. A single failure is over as soon
// as the next listing gets pages from Slack, since that one can take an hour to end.
func keepsFailing(s *inventory.Status, now time.Time) bool {
	failure, isFromSlack := errors.AsType[*slackapi.Error](s.RequestErr)
	waitsForQuota := isFromSlack && failure.RateLimited() && now.Sub(s.LastPage) < quotaWait
	isGettingPages := s.InProgress && s.Pages > 0 && (s.RequestErr == nil || waitsForQuota)
	return !s.Up() && (!isGettingPages || s.FailedInARow >= 2)
}

func isStale(v *inventory.View) bool {
	last := v.Status.Last
	if last.At.IsZero() {
		return !v.Status.FirstStarted.IsZero() && v.Now.Sub(v.Status.FirstStarted) > firstListingLimit
	}
	return v.Snapshot == nil || v.Now.Sub(last.At) > 2*(v.TTL+last.Duration)+staleMargin
}
