package history

import (
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"
)

func TestAnIdleSessionThatTheFleetLeavesBehindIsNoNews(t *testing.T) {
	const idle = "U1/1 Mac 4.52.1 home"
	s := newStory(t).list(idle).shows("")
	s.crowd = "4.60.1"
	s.list(idle).shows("info outdated_client (4.52.1)").counted(0)
}

// The state file may be written from a history while the next step runs.
func TestAStepLeavesThePreviousHistorysMemoryOfOldDevicesAsItWas(t *testing.T) {
	const old = "U1/1 Mac 4.20.1 home"
	memory := func(h *History) string {
		text := fmt.Sprint(h.FormerReleases)
		for f := range h.HygieneOfMissing {
			text = fmt.Sprint(text, f.Finding, f.NewsAt)
		}
		return text
	}
	s := newStory(t).list().list(old).list()
	// The session comes back, and then leaves its release a second time.
	for _, sessions := range [][]string{{old}, nil} {
		before, was := s.h, memory(s.h)
		s.list(sessions...)
		want(t, "the previous history", memory(before), was)
	}
	want(t, "former releases", len(s.h.FormerReleases["U1"]), "1")
}

func TestAFormerReleaseIsKeptForKeepFor(t *testing.T) {
	for absence, want := range map[time.Duration]string{30*day - 3*time.Hour: "", 30*day - 2*time.Hour: "new "} {
		// The release was last seen an hour before the absence, and the sign-in comes an hour after it.
		s := newStory(t).list("U1/1 Mac 4.20.1 home").list().after(absence)
		s.list("U1/2 Mac 4.20.1 home").shows(want + "info outdated_client (4.20.1)")
	}
}

func TestNoReleaseIsKeptForASessionWithNoUser(t *testing.T) {
	h := newStory(t).list("/1 Mac 4.20.1 home", "U1/1 Mac 4.20.1 home").list().h
	want(t, "users", slices.Collect(maps.Keys(h.FormerReleases)), "[U1]")
}
