package prevalence

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"
)

const day = 24 * time.Hour

var start = time.Date(2026, 1, 5, 12, 0, 0, 0, time.UTC)

// A step is one listing, some time after the start.
type step struct {
	after    time.Duration
	isCommon bool
}

func common(after time.Duration) step { return step{after: after, isCommon: true} }
func rare(after time.Duration) step   { return step{after: after} }

// halfDay is 12 hours in which the thing is common, and a listing that lacks it.
func halfDay(after time.Duration) []step {
	return []step{common(after), common(after + day/2), rare(after + day/2 + time.Minute)}
}

func TestWhatIsEstablishedAfterSomeListings(t *testing.T) {
	for name, tc := range map[string]struct {
		steps []step
		want  bool
	}{
		"common for almost a day":           {[]step{common(0), common(day - time.Second)}, false},
		"common for a day":                  {[]step{common(0), common(time.Hour), common(day)}, true},
		"common twice, with a break":        {[]step{common(0), rare(time.Hour), common(day)}, false},
		"one listing, judged many times":    {[]step{common(0), common(day / 2), common(day / 2), common(day / 2)}, false},
		"half a day, and a morning":         {append(halfDay(0), common(day), common(day+11*time.Hour)), false},
		"two half days":                     {append(halfDay(0), halfDay(day)...), true},
		"two half days, under 7 days apart": {append(halfDay(0), halfDay(7*day+day/2-time.Second)...), true},
		"two half days, 7 days apart":       {append(halfDay(0), halfDay(7*day+day/2)...), false},
		"rare again for under 30 days":      {[]step{common(0), common(day), rare(31*day - time.Second)}, true},
		"rare again for 30 days":            {[]step{common(0), common(day), rare(31 * day)}, false},
		"common again within those 30 days": {[]step{common(0), common(day), common(20 * day), rare(49 * day)}, true},
		"first seen under a clock ahead":    {[]step{common(300 * day), common(0), common(day)}, true},
	} {
		var set Set[string]
		var l Listing
		for _, s := range tc.steps {
			l = Listing{At: start.Add(s.after), Previous: l.At, Wait: day}
			next := set.Remembered(l)
			if s.isCommon {
				next["linux"] = set["linux"].In(l)
			}
			set = next
		}
		if got := set.IsEstablished("linux"); got != tc.want {
			t.Errorf("%s: established is %t", name, got)
		}
	}
}

func TestOnlyWhatNeedsNoWaitIsEstablishedByOneListing(t *testing.T) {
	l := Listing{At: start, Wait: day}
	set := Set[string]{"release": Record{}.In(l.AtOnce()), "script": Record{}.In(l)}
	if got := slices.Collect(set.Established); !slices.Equal(got, []string{"release"}) {
		t.Errorf("got %v", got)
	}
}

func TestThoseThatHaveWaitedLongestStay(t *testing.T) {
	set := Set[string]{"established": {Established: true}, "new": {}, "b": {CommonFor: time.Hour}, "a": {CommonFor: time.Hour}, "old": {CommonFor: 2 * time.Hour}}
	set.LimitWaiting(2, strings.Compare)
	if got := slices.Sorted(maps.Keys(set)); !slices.Equal(got, []string{"a", "established", "old"}) {
		t.Errorf("got %v", got)
	}
}

func TestTheUsualSize(t *testing.T) {
	for name, tc := range map[string]struct {
		usersOnDay func(day int) int
		days, want int
	}{
		"follows growth at once":          {func(d int) int { return 1000 + d }, 3, 1003},
		"stays over weekends":             {func(d int) int { return []int{900, 900, 900, 900, 900, 10, 10}[d%7] }, 90, 1000},
		"stays at three quarters":         {func(int) int { return 750 }, 90, 1000},
		"stays for 29 days below that":    {func(int) int { return 749 }, 29, 1000},
		"is lowered after 30":             {func(int) int { return 749 }, 30, 749},
		"is not lowered to a night's few": {func(d int) int { return []int{400, 10, 10, 400, 400, 400, 400}[d%7] }, 30, 400},
		"is lowered to its last week":     {func(d int) int { return 700 - 10*d }, 30, 470},
	} {
		size := Size{}.After(1000, start)
		for d := 1; d <= tc.days; d++ {
			size = size.After(tc.usersOnDay(d), start.Add(time.Duration(d)*day))
		}
		if size.Users != tc.want {
			t.Errorf("%s: got %d, want %d", name, size.Users, tc.want)
		}
	}
}
