package history

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/detect"
)

func (s *story) ownAlerts() (n int) {
	for f := range s.h.Findings() {
		if f.HasOwnAlert() {
			n++
		}
	}
	return n
}

func TestAtMostAHundredOwnAlertsFireHoweverManyDaysBringThem(t *testing.T) {
	s := newStory(t).list()
	stolen := many(140, "U#/1 Mac 4.52.1 home > Windows 4.52.1 away")
	for days := 1; days <= 7; days++ {
		s.list(stolen[:20*days]...).after(day)
		want(t, fmt.Sprint("own alerts on day ", days), s.ownAlerts(), fmt.Sprint(min(20*days, 100)))
	}
}

func TestAnOwnAlertStaysOneWhenItBecomesMoreSevere(t *testing.T) {
	others := many(20, "W#/3 Mac 156.0.0.0 home > Windows 156.0.0.0 away")
	s := newStory(t).list(owner).list(append(others, owner+" > Windows 156.0.0.0 home")...).list(append(others, thief)...)
	want(t, "own alerts", s.shows("new "+theft).ownAlerts(), "21")
}

func TestNewsGivesNoSecondOwnAlert(t *testing.T) {
	s := newStory(t).list(owner).list(thief).list(owner).list(owner + " > Windows 156.0.0.0 far")
	want(t, "own alerts of the day", len(s.h.OwnAlerts), "1")
}

func TestAClearedIncidentOfAListedSessionExpires(t *testing.T) {
	s := newStory(t).list(owner).list(thief).under("ignore: [{reason: os_changed}]")
	s.after(30 * day).shows("cleared " + theft).list(owner).shows("")
}

func TestOverTheLimitOnlyClosedIncidentsGoAndThoseThatAlertedLast(t *testing.T) {
	const alerted, severe, open = "U1/1 Mac 4.52.1 home > Mac 4.51.1 home", "U2/1 Mac 4.52.1 home > Windows 4.52.1 away", "U3/1 Haiku 156.0 home"
	s := newStory(t)
	s.policy = "ignore: [{user: U2}, {user: W1}]"
	// The oldest would go first, if nothing else counted.
	s.list(severe, open).list(severe, open, alerted).list(open).list(open)
	flood := many(maxClosed+50, "W1/#00 Mac 4.52.1 home > Mac 156.0 away")
	s.list(append(flood, open)...)
	s.shows("warning rare_os (haiku); ended info client_downgraded (4.52.1 -> 4.51.1) home/home; cleared " + theft)
	want(t, "findings", s.h.Len(), fmt.Sprint(maxClosed+1))
}

func TestAHabitIsOfLivingSessionsAndStaysWithItsSightings(t *testing.T) {
	const downgraded = "Mac 4.52.1 home > Mac 4.51.1 away"
	rollback := many(21, "U#/1 "+downgraded)
	s := newStory(t).list().list(rollback...).list(rollback[0]).list(rollback[0]).after(day)
	want(t, "the one that is left", s.h.Finding(0).EffectiveSeverity, "info")
	s.list(strings.Replace(rollback[0], "away", "far", 1), "U99/1 "+downgraded)
	want(t, "when it moves on", s.h.Finding(0).EffectiveSeverity, "info")
	want(t, "a later one", strings.Count(s.String(), "new warning"), "1")
}

func TestARestoredHistoryFindsEachSessionsFindings(t *testing.T) {
	const old = "U0/1 Mac 4.20.1 home"
	s := newStory(t).list(owner).list(old, thief, "U2/1 Haiku 156.0 home", "U3/1 Haiku 156.0 home").list(old, thief)
	r := Restore(s.h.Snapshot)
	for _, f := range slices.Backward(slices.Collect(s.h.Findings())) {
		if f.Reason.Spec().Hygiene {
			r.AddHygiene(f.Evidence.Key, HygieneFinding{f.Finding, f.NewsAt, f.Role}, f.EffectiveSeverity)
		} else {
			r.AddIncident(f.Incident())
		}
	}
	restored := r.Finish(s.h.Memory)
	want(t, "findings", &story{h: restored, now: s.now}, s.String())
	want(t, "incidents of U2", len(restored.incidentsOfMissing(detect.Key{User: "U2", Team: "E1", Identity: 1})), "1")
}

func TestOfOverAMillionMissingSessionsTheOldestAreForgotten(t *testing.T) {
	s := newStory(t).list(owner)
	older, newer := &MissingSession{At: s.now.Add(-time.Hour)}, &MissingSession{At: s.now}
	s.h.Missing = make(map[uint64]*MissingSession, 1_000_003)
	for key := range uint64(1_000_003) {
		s.h.Missing[key] = newer
		if key%100_000 == 7 {
			s.h.Missing[key] = older
		}
	}
	kept := map[*MissingSession]int{}
	for _, m := range s.list(owner).h.Missing {
		kept[m]++
	}
	want(t, "of ten older ones, and of the newer", fmt.Sprint(kept[older], kept[newer]), "7 999993")
}
