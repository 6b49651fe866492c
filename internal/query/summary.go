package query

import (
	"cmp"
	"strings"

	"slack_session_exporter/internal/detect"
)

var kindsInWords = map[string]string{
	"desktop": "the desktop app", "ios_app": "the iOS app", "android_app": "the Android app", "chromium": "Chrome or its like",
	"firefox": "Firefox", "safari": "Safari", "other_browser": "a browser", "unknown": "a script or an unknown client",
}

// Who names the incident's user as well as the directory allows.
func (i *Incident) Who() string {
	if i.Member != nil && i.Member.Name != "" {
		return i.Member.Name
	}
	return cmp.Or(i.UserID, "an unknown user")
}

// Summary says in one sentence what happened. It holds text from Slack.
func (i *Incident) Summary() string {
	reason, _ := detect.ParseReason(i.Reason)
	before, after, _ := strings.Cut(i.Detail, detect.Arrow)
	if reason.Spec().Subject == detect.AboutKind {
		before = kindsInWords[before]
		after = kindsInWords[after]
	}
	return strings.NewReplacer(
		"{who}", i.Who(), "{first OS}", i.Evidence.From.OS, "{OS}", i.Evidence.To.OS,
		"{detail}", i.Detail, "{before}", before, "{after}", after, "{address}", i.addresses(),
	).Replace(reason.Spec().Summary)
}

func (i *Incident) addresses() string {
	switch from, to := i.Evidence.From.IP, i.Evidence.To.IP; {
	case from == "" || to == "":
		return ""
	case from == to:
		return ", at the same IP address"
	}
	return ", at another IP address"
}
