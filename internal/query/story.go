package query

import (
	"cmp"
	"fmt"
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

// Story says in one sentence what happened. It holds text from Slack.
func (i *Incident) Story() string {
	from, to := i.Evidence.From, i.Evidence.To
	before, after, _ := strings.Cut(i.Detail, detect.Arrow)
	switch reason, _ := detect.ParseReason(i.Reason); reason {
	case detect.OSChanged:
		return fmt.Sprintf("A session of %s that was on %s was then used on %s%s.", i.Who(), from.OS, to.OS, i.addresses())
	case detect.ClientChanged:
		return fmt.Sprintf("A session of %s that was in %s was then used in %s%s.", i.Who(), kindsInWords[before], kindsInWords[after], i.addresses())
	case detect.ClientDowngraded:
		return fmt.Sprintf("A session of %s went back from client version %s to %s%s.", i.Who(), before, after, i.addresses())
	case detect.UnrecognizedClient:
		return fmt.Sprintf("A session of %s gave the client version “%s”, which almost nobody else does.", i.Who(), i.Detail)
	case detect.RareOS:
		return fmt.Sprintf("A session of %s was used on %s, which almost nobody else has.", i.Who(), to.OS)
	case detect.NewOSForUser:
		return fmt.Sprintf("There was a sign-in as %s on %s, which they have not had lately.", i.Who(), to.OS)
	case detect.DisallowedOS:
		return fmt.Sprintf("A session of %s was used on %s, which the policy does not allow.", i.Who(), to.OS)
	default:
		return fmt.Sprintf("A session of %s was used from a place that the policy does not allow (%s).", i.Who(), i.Detail)
	}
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
