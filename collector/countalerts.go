package collector

import (
	"cmp"
	"net/url"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/labelvalue"
)

var sessionsAlerting = gauge("slack_sessions_alerting",
	"The number of findings that share one alert, then 0 for an hour. The scope is policy, new, new_privileged for the new ones of owners and admins, "+
		"or new_policy for the new ones that are below a minimum version. Only new_policy has a release. One finding can be in several scopes.",
	"org_id", "scope", "reason", "release", "severity", "url")

// A scope is a set of findings that alert together, one reason at a time.
type scope struct {
	name string
	// filter finds its sessions on the page.
	filter   string
	severity detect.Severity
	has      func(f history.Finding, isNew bool) bool
}

var scopes = [...]scope{
	{"policy", "policy=true", detect.Warning, func(f history.Finding, _ bool) bool { return f.ByPolicy }},
	{"new", "new=true", detect.Info, func(f history.Finding, isNew bool) bool { return isNew && f.Reason == detect.OutdatedClient }},
	{"new_privileged", "new=true&role=owner,admin", detect.Info, func(f history.Finding, isNew bool) bool {
		return isNew && f.Reason.Spec().Hygiene && f.Role.Privileged()
	}},
}

func (b *builder) countAlerts(pagesURL string) (metrics []alertMetric) {
	var counts [len(scopes)][detect.ReasonCount]int
	count := func(f history.Finding) {
		isNew := f.IsNew(b.Judged, b.NewFor)
		for i := range scopes {
			if f.State == history.Open && scopes[i].has(f, isNew) {
				counts[i][f.Reason]++
			}
		}
	}
	for f := range b.History.Findings() {
		count(f)
	}
	for f := range b.History.HygieneOfMissing {
		count(f)
	}
	for i, s := range scopes {
		for reason := range detect.ReasonCount {
			n := counts[i][reason]
			if n == 0 {
				continue
			}
			severity := b.Judge.SeverityOr(reason, s.severity)
			page := "/sessions?reason=" + reason.String() + "&" + s.filter
			metrics = append(metrics, sessionsAlerting.alertMetric(float64(n), b.OrgID(), s.name, reason.String(), "", severity.String(), link(pagesURL, page)))
		}
	}
	return append(metrics, b.minimumAlerts(pagesURL)...)
}

// minimumAlerts returns a series for each release that has new findings below a minimum version.
func (b *builder) minimumAlerts(pagesURL string) (metrics []alertMetric) {
	for alert, n := range b.History.BelowMinimum {
		reason, release := alert.Reason.String(), alert.Release.String()
		severity := b.Judge.SeverityOr(alert.Reason, detect.Warning)
		page := "/sessions?reason=" + reason + "&new=true&policy=true"
		if release != "" {
			page += "&release=" + url.QueryEscape(release)
		}
		metrics = append(metrics, sessionsAlerting.alertMetric(float64(n), b.OrgID(), "new_policy", reason, cmp.Or(release, labelvalue.Other), severity.String(), link(pagesURL, page)))
	}
	return metrics
}
