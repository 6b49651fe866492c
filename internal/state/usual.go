package state

import (
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/prevalence"
)

// This file estimates the usual sizes that an older format lacks. Each function passes on the nil of a faulty file.

func withUsualComputers(c *Content) *Content {
	if c != nil {
		c.History.UsualWithComputer = estimateUsual(c.History, false)
	}
	return c
}

func withUsualPhones(c *Content) *Content {
	if c != nil {
		c.History.UsualWithPhone = estimateUsual(c.History, true)
	}
	return c
}

// estimateUsual counts the users with a phone, or those with a computer. A file that was
// written at night lacks many of them, so those who had one in the week before count too.
func estimateUsual(h *history.History, ofPhones bool) prevalence.Size {
	const week = 7 * 24 * time.Hour
	users := map[string]bool{}
	for s := range h.Snapshot.Sessions() {
		if detect.IsPhone(s.Created().Profile, s.Device()) == ofPhones {
			users[s.UserID()] = true
		}
	}
	for user, families := range h.FormerFamilies {
		for _, former := range families {
			isOfThatSort := detect.IsKnownFamily(former.Family) && detect.IsComputerFamily(former.Family) != ofPhones
			if isOfThatSort && h.Latest.Sub(former.LastSeen) < week {
				users[user] = true
			}
		}
	}
	return prevalence.Size{Users: min(len(users), h.UsualSize.Users), Last: h.UsualSize.Last}
}
