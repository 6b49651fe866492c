package history

import (
	"fmt"
	"testing"
	"time"

	"slack_session_exporter/internal/detect"
)

// fromOldFormat replaces the history by one of an old state file, which has one
// finding on the first session. It was news an hour ago.
func (s *story) fromOldFormat(old detect.Finding, state State) *story {
	r := Restore(s.h.Snapshot)
	newsAt := s.now.Add(-time.Hour)
	f := Finding{
		Finding: old, EffectiveSeverity: old.Severity, State: state, NewsAt: newsAt, FirstSeen: newsAt,
		Evidence: detect.EndpointPair{Key: s.h.Snapshot.Session(0).Key()},
	}
	if state != Open {
		f.ClosedAt = s.now
	}
	if !r.AddOld(f) {
		s.t.Fatal("it was refused")
	}
	s.h = r.Finish(Memory{Latest: s.now})
	return s.after(0)
}

func TestAnOldHygieneFindingKeepsItsAge(t *testing.T) {
	old := detect.Finding{Reason: detect.OutdatedClient, Detail: "4.20.1", Severity: detect.Info}
	s := newStory(t).list("U1/1 Mac 4.20.1 home").fromOldFormat(old, Open)
	s.shows("new info outdated_client (4.20.1)").after(day - time.Hour).shows("info outdated_client (4.20.1)").counted(0)
}

func TestAnOldIncidentGetsTheSeverityOfItsEvidence(t *testing.T) {
	// Format 1 has no severity, and gives that of the reason.
	old := detect.Finding{Reason: detect.OSChanged, Detail: "macos -> windows", Family: "windows", Severity: detect.Critical}
	s := newStory(t).list(owner+" > Windows 156.0.0.0 home").fromOldFormat(old, Open)
	s.shows("new warning os_changed (macos -> windows) home/home")
	in := s.incident(detect.OSChanged)
	want(t, "times missing, suspect IP", fmt.Sprint(in.TimesMissing, in.Sightings[0].SuspectIP), "0 false")
}

func TestAnOldForbiddenPlaceIsTheIPThatOffends(t *testing.T) {
	const finding = "warning disallowed_network (disallowed_networks)"
	old := detect.Finding{Reason: detect.DisallowedNetwork, Detail: "disallowed_networks", Severity: detect.Warning}
	for _, ips := range [][2]string{{"192.0.2.1", "home"}, {"home", "192.0.2.1"}, {"192.0.2.2", "192.0.2.1"}} {
		s := newStory(t).list(fmt.Sprintf("U1/1 Mac 4.52.1 %s > Mac 4.52.1 %s", ips[0], ips[1]))
		s.policy = "disallowed_networks: [192.0.2.0/24]"
		first := s.fromOldFormat(old, Open).shows("new " + finding).incident(detect.DisallowedNetwork).Sightings[0]
		want(t, fmt.Sprint(ips), first.To().IP, "192.0.2.1")
	}

	// The old release cleared it when a list dropped the IP, and the upgrade must not open it again.
	old.Detail = "DE"
	s := travelStory(t).list(laptop)
	s.policy = "allowed_countries: [NL]"
	s.fromOldFormat(old, Cleared).shows("cleared warning disallowed_network (DE)")
}
