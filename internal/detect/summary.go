package detect

import (
	"cmp"
	"strings"
)

var kindsInWords = [kindCount]string{
	Desktop: "the desktop app", IOSApp: "the iOS app", AndroidApp: "the Android app", Chromium: "Chrome or its like",
	Firefox: "Firefox", Safari: "Safari", OtherBrowser: "a browser", Unknown: "a script or an unknown client",
}

// Facts are what the sentence on an incident is made from.
type Facts struct {
	Reason Reason
	Detail string
	// UserName is empty without the directory.
	UserID, UserName           string
	FromOS, FromIP, ToOS, ToIP string
}

// Summary says in one sentence what happened. It holds text from Slack.
func (f Facts) Summary() string {
	spec := f.Reason.Spec()
	before, after, _ := strings.Cut(f.Detail, Arrow)
	if spec.Subject == AboutKind {
		before = kindsInWords[ParseKind(before)]
		after = kindsInWords[ParseKind(after)]
	}
	return strings.NewReplacer(
		"{who}", cmp.Or(f.UserName, f.UserID, "an unknown user"), "{first OS}", f.FromOS, "{OS}", f.ToOS,
		"{detail}", f.Detail, "{before}", before, "{after}", after, "{address}", f.addresses(),
	).Replace(spec.Summary)
}

func (f Facts) addresses() string {
	switch {
	case f.FromIP == "" || f.ToIP == "":
		return ""
	case f.FromIP == f.ToIP:
		return ", at the same IP address"
	}
	return ", at another IP address"
}
