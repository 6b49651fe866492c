package ocsf

import (
	"slices"
	"strings"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
)

// This file has the parts of an event that an analyst reads.

func (src Source) title(reason detect.Reason) string {
	if src.Simulated {
		return "Simulated: " + reason.Spec().Title
	}
	return reason.Spec().Title
}

// message returns the sentence of the incident's page, for the sighting that the event is about.
func (src Source) message(in *history.Incident, about *history.Sighting) string {
	from, to := about.From(), about.To()
	facts := detect.Facts{
		Reason: in.Reason, Detail: about.Detail, UserID: in.Key.User, UserName: src.Directory.Member(in.Key.User).Name,
		FromOS: from.OS, FromIP: from.IP, ToOS: to.OS, ToIP: to.IP,
	}
	return textUpTo(facts.Summary(), maxMessageBytes)
}

var whyCleared = map[detect.Verdict]string{
	detect.Ignored:  "An ignore rule in the exporter's policy covers it.",
	detect.Allowed:  "The exporter's policy no longer forbids it.",
	detect.Ordinary: "It has become common in the organisation, or it was only informational and is no longer new.",
	detect.Mistaken: "It turned out to be no finding, for example because Slack changed the name of an OS.",
}

// whyClosed returns the status_detail of a Close. It is empty for an open incident.
func whyClosed(in *history.Incident) string {
	if in.State == history.Ended {
		return "The session is gone from Slack's list. That does not mean that anyone responded: it may have expired, or a thief may have signed out."
	}
	var causes []string
	for _, s := range in.Sightings {
		if cause := whyCleared[s.Verdict]; in.State == history.Cleared && !slices.Contains(causes, cause) {
			causes = append(causes, cause)
		}
	}
	return strings.Join(causes, " ")
}
