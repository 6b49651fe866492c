package query

import "slack_session_exporter/internal/detect"

// Summary says in one sentence what happened. It holds text from Slack.
func (i *Incident) Summary() string {
	reason, _ := detect.ParseReason(i.Reason)
	from, to := i.Evidence.From, i.Evidence.To
	facts := detect.Facts{Reason: reason, Detail: i.Detail, UserID: i.UserID, FromOS: from.OS, FromIP: from.IP, ToOS: to.OS, ToIP: to.IP}
	if i.Member != nil {
		facts.UserName = i.Member.Name
	}
	return facts.Summary()
}
