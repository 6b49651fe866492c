package travel

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/prevalence"
)

// In these tests, the second number of an address decides its place.
const (
	home, neighbour, cafe = "198.1.0.1", "198.1.0.2", "198.2.0.1"
	germany, brazil       = "198.3.0.1", "198.4.0.1"
	ownProviderAbroad     = "198.5.0.1"
	relay, unplaced       = "198.6.0.1", "198.7.0.1"
)

var places = map[byte]detect.Place{
	1: {Country: "NL", ASN: 64501}, 2: {Country: "NL", ASN: 64502}, 3: {Country: "DE", ASN: 64503}, 4: {Country: "BR", ASN: 64504},
	5: {Country: "DE", ASN: 64501}, 6: {Country: "DE", ASN: 64506, Flags: detect.Relay},
}

func locate(ip string) detect.Place {
	if addr := detect.ParseIP(ip); addr.Is4() {
		return places[addr.As4()[1]]
	}
	return detect.Place{}
}

var (
	start  = time.Date(2026, 1, 5, 12, 0, 0, 0, time.UTC)
	laptop = detect.Describe(detect.Device{OS: "OS X", ClientVersion: "4.52.1"})
	phone  = detect.Describe(detect.Device{OS: "iOS", ClientVersion: "26.09.20"})
)

// A stay is where a listing shows the session, some time after the listing before.
type stay struct {
	ip    string
	after time.Duration
}

// follow plays the listings of a session that was signed in at home. It returns the journeys, and the memory after them.
func follow(m Memory, device *detect.Profile, stays ...stay) (string, Memory) {
	at := func(ip string) detect.Endpoint { return detect.Endpoint{Profile: device, IP: ip, Place: locate(ip)} }
	var found []string
	now, previous := start, at(home)
	for _, s := range stays {
		now = now.Add(s.after)
		v := Visit{EndpointPair: detect.EndpointPair{From: at(home), To: at(s.ip)}, Previous: &previous, At: now, Locate: locate}
		m = m.Unexpired(now)
		for _, j := range m.Journeys(v) {
			found = append(found, fmt.Sprint(j.Severity, " ", j.Detail))
		}
		m.Follow(v)
		previous = v.To
	}
	return strings.Join(found, ", "), m
}

func TestWhichReturnsAreJourneys(t *testing.T) {
	const soon = 10 * time.Minute
	shared := func(p netip.Prefix) Memory {
		return Memory{Shared: prevalence.Set[netip.Prefix]{p: {Established: true}}}
	}
	toGermanyAndBack := []stay{{germany, soon}, {home, soon}}
	for name, tc := range map[string]struct {
		memory Memory
		stays  []stay
		want   string
	}{
		"from a near country in 2 hours":      {stays: []stay{{germany, soon}, {home, 2 * time.Hour}}, want: "warning NL -> DE"},
		"from there a little later":           {stays: []stay{{germany, soon}, {home, 2*time.Hour + time.Second}}},
		"from another continent in 12 hours":  {stays: []stay{{brazil, soon}, {home, 12 * time.Hour}}, want: "warning NL -> BR"},
		"from that a little later":            {stays: []stay{{brazil, soon}, {home, 12*time.Hour + time.Second}}},
		"by way of two countries":             {stays: []stay{{brazil, soon}, {germany, soon}, {home, soon}}, want: "warning NL -> BR, warning NL -> DE"},
		"by way of an unknown place":          {stays: []stay{{brazil, soon}, {unplaced, soon}, {home, soon}}, want: "warning NL -> BR"},
		"to the far end, from home's country": {stays: []stay{{brazil, soon}, {cafe, soon}, {brazil, soon}}, want: "warning NL -> BR"},
		"to another address":                  {stays: []stay{{brazil, soon}, {neighbour, soon}}},
		"within the country":                  {stays: []stay{{cafe, soon}, {home, soon}}},
		"within one AS":                       {stays: []stay{{ownProviderAbroad, soon}, {home, soon}}},
		"from a relay":                        {stays: []stay{{relay, soon}, {home, soon}}, want: "info NL -> DE"},
		"from a shared network":               {memory: shared(detect.NetworkOf(germany)), stays: toGermanyAndBack},
		"to a shared address":                 {memory: shared(detect.AddressOf(home)), stays: toGermanyAndBack, want: "info NL -> DE"},
		"from a mobile carrier":               {memory: Memory{Mobile: prevalence.Set[uint32]{64503: {Established: true}}}, stays: toGermanyAndBack, want: "info NL -> DE"},
	} {
		if got, _ := follow(tc.memory, laptop, tc.stays...); got != tc.want {
			t.Errorf("%s: got %q, want %q", name, got, tc.want)
		}
	}
	if got, _ := follow(Memory{}, phone, toGermanyAndBack...); got != "" {
		t.Errorf("on a phone: got %q", got)
	}
}

func TestATrailIsBoundedAndThenForgotten(t *testing.T) {
	var stays []stay
	for i := range 400 {
		stays = append(stays, stay{fmt.Sprintf("198.%d.%d.1", 3+i%2, i/2), time.Minute})
	}
	_, m := follow(Memory{}, laptop, stays...)
	if n := len(m.Trails[trailKey(detect.Key{})]); n != 150 {
		t.Errorf("the trail has %d stops", n)
	}
	lastMove := start.Add(400 * time.Minute)
	for after, want := range map[time.Duration]bool{12 * time.Hour: true, 12*time.Hour + time.Second: false} {
		if later := m.Unexpired(lastMove.Add(after)); later.HasTrail(detect.Key{Team: "another"}) != want {
			t.Errorf("after %v, having a trail is not %t", after, want)
		}
	}
}
