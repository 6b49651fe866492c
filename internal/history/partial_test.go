package history

import (
	"fmt"
	"testing"
	"time"

	"slack_session_exporter/internal/detect"
)

func TestWhichPagesBringNews(t *testing.T) {
	const app, browser = "U2/1 Mac 4.52.1 home", "U2/2 Mac 4.52.1 home"
	const older = " > Mac 4.51.1 away"
	for name, tc := range map[string]struct {
		page []string
		want bool
	}{
		"a theft":                           {[]string{thief}, true},
		"one that is ignored":               {[]string{owner + " > Linux 156.0.0.0 away"}, false},
		"an old incident that moves":        {[]string{"U4/1 Mac 4.52.1 home > Mac 156.0 far"}, false},
		"a rare OS":                         {[]string{"U5/1 FreeBSD 156.0 away"}, false},
		"an OS that nobody knows, before":   {[]string{"U5/1 Pear 4.52.1 home > Mac 156.0 away"}, false},
		"another client on such an OS":      {[]string{"U5/1 Pear 4.52.1 home > Pear 156.0 away"}, true},
		"one user's downgrade, twice":       {[]string{app + older, browser + older}, true},
		"two users' downgrade":              {[]string{app + older, "U3/1 Mac 4.52.1 home" + older}, false},
		"a missing session that is back":    {[]string{"U6/1 Mac 4.52.1 home > Mac 156.0 far"}, false},
		"a stolen session in another place": {[]string{"U7/1 Mac 4.52.1 home > Windows 156.0 far"}, true},
	} {
		listed := []string{owner, app, browser, "U4/1 Mac 4.52.1 home > Mac 156.0 away", "U7/1 Mac 4.52.1 home > Windows 156.0 away"}
		s := newStory(t).list(append(listed, "U6/1 Mac 4.52.1 home > Mac 156.0 away")...).list(listed...).under("ignore: [{os: linux}]")
		s.now = s.now.Add(time.Minute)
		want(t, name, new(RunningListing).HasNews(s.h, s.snapshotOf(tc.page)), fmt.Sprint(tc.want))
	}
}

func TestWhatNeedsTheFleetWaitsOnlyWhileTheListingRuns(t *testing.T) {
	const mac = "U2/1 Mac 4.52.1 home"
	page := []string{thief, "U2/2 Windows 4.52.1 away", "U3/1 FreeBSD 156.0 away"}
	newStory(t).list(owner, mac).page(&RunningListing{}, page...).shows("new " + theft)
	newStory(t).list(owner, mac).page(nil, page...).shows("new " + theft + "; new info new_os_for_user (windows); new warning rare_os (freebsd)")
}

func TestAPageDatesItsSightings(t *testing.T) {
	s := newStory(t).list(owner).page(nil, thief).page(nil, thief)
	seen := s.incident(detect.OSChanged).Sightings[0]
	want(t, "first and last seen, before now", fmt.Sprint(s.now.Sub(seen.FirstSeen.Time()), s.now.Sub(seen.LastSeen.Time())), "1m0s 0s")
}
