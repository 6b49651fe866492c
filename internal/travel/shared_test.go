package travel

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/prevalence"
	"slack_session_exporter/internal/snapshot"
	"slack_session_exporter/slackapi"
)

// A group is some users with one session each. A # in an IP stands for the user's number.
type group struct {
	users           int
	os              string
	signedIn, nowAt string
}

// after returns the memory after a full listing of the groups.
func after(m Memory, sinceStart time.Duration, groups ...group) Memory {
	return afterListing(m, sinceStart, true, groups...)
}

func afterListing(m Memory, sinceStart time.Duration, isFull bool, groups ...group) Memory {
	b := snapshot.NewBuilder()
	for _, g := range groups {
		for user := range g.users {
			on := func(ip string) slackapi.Device {
				return slackapi.Device{OS: g.os, IP: strings.ReplaceAll(ip, "#", fmt.Sprint(1+user))}
			}
			b.Add(&slackapi.Session{UserID: fmt.Sprint("U", b.Len()), TeamID: "E1", SessionID: 1, Created: on(g.signedIn), Recent: on(g.nowAt)})
		}
	}
	listed := b.Finish(snapshot.Info{}).Located(locate)
	judge := listed.Census(nil, nil).Judge(detect.DefaultRules())
	l := prevalence.Listing{At: start.Add(sinceStart), Wait: 24 * time.Hour, IsFull: isFull}
	// What was shared in the previous listing has its time.
	for _, r := range m.Shared {
		l.Previous = r.Last
	}
	return m.WithPlacesOf(listed, judge, l)
}

const atHomes = "198.1.#.1"

func TestAnAddressIsSharedOnlyIfAThiefCannotHaveMadeItSo(t *testing.T) {
	for _, ip := range []string{germany, "2001:db8:1:1::#"} {
		baseline := after(Memory{}, 0)
		for name, tc := range map[string]struct {
			before Memory
			users  group
			want   bool
		}{
			"3 users in the baseline": {Memory{}, group{3, "OS X", atHomes, ip}, false},
			"4 users in the baseline": {Memory{}, group{4, "OS X", atHomes, ip}, true},
			"4 sign-ins later":        {baseline, group{4, "OS X", ip, ip}, true},
			"20 cookies later":        {baseline, group{20, "OS X", atHomes, ip}, false},
			"21 cookies later":        {baseline, group{21, "OS X", atHomes, ip}, true},
		} {
			if m := after(tc.before, time.Hour, tc.users); m.IsSharedAddress(strings.ReplaceAll(ip, "#", "ff")) != tc.want {
				t.Errorf("%s at %s: shared is not %t", name, ip, tc.want)
			}
		}
	}
}

func TestANewNetworkIsSharedAfterOver20UsersForADay(t *testing.T) {
	for users, want := range map[int]string{20: "[false false false]", 21: "[false false true]"} {
		m := after(Memory{}, 0)
		var shared []bool
		for _, sinceStart := range []time.Duration{time.Hour, 24 * time.Hour, 25 * time.Hour} {
			m = after(m, sinceStart, group{users, "OS X", atHomes, "198.3.0.#"})
			shared = append(shared, m.IsSharedNetwork(germany))
		}
		if got := fmt.Sprint(shared); got != want {
			t.Errorf("%d users: got %s", users, got)
		}
	}
}

func TestAnASIsMobileWithFourPhonesForEachComputer(t *testing.T) {
	for computers, want := range map[int]bool{2: true, 3: false} {
		m := after(Memory{}, 0, group{8, "iOS", atHomes, "198.3.#.1"}, group{computers, "OS X", atHomes, "198.3.#.2"})
		if m.MayBeMisplaced(locate(germany)) != want {
			t.Errorf("8 phones and %d computers: mobile is not %t", computers, want)
		}
	}
}

func TestOnlyAFullListingMakesAnASMobileButAnyKeepsItSo(t *testing.T) {
	const day = 24 * time.Hour
	phones := group{30, "iOS", atHomes, "198.3.#.1"}
	if m := afterListing(Memory{}, 0, false, phones); m.MayBeMisplaced(locate(germany)) {
		t.Error("a listing that is not full made it mobile")
	}
	m := after(Memory{}, 0, phones)
	for _, sinceStart := range []time.Duration{20 * day, 40 * day} {
		if m = afterListing(m, sinceStart, false, phones); !m.MayBeMisplaced(locate(germany)) {
			t.Errorf("it is no longer mobile after %s with no full listing", sinceStart)
		}
	}
}
