package snapshot

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/slackapi"
)

func random(rng *rand.Rand) (*Snapshot, map[detect.Key]bool) {
	b, keys := NewBuilder(), map[detect.Key]bool{}
	for range rng.IntN(60) {
		key := detect.Key{User: fmt.Sprint("U", rng.IntN(12)), Team: fmt.Sprint("T", rng.IntN(2)), Identity: 1 + rng.Uint64N(3)}
		b.Add(&slackapi.Session{UserID: key.User, TeamID: key.Team, SessionID: key.Identity})
		keys[key] = true
	}
	return b.Finish(Info{}), keys
}

func TestCompareGivesEachSessionItsFateOnce(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		before, had := random(rng)
		after, has := random(rng)
		want, got := map[detect.Key]Presence{}, map[detect.Key]Presence{}
		for key := range had {
			want[key] = OnlyBefore
		}
		for key := range has {
			want[key] = map[bool]Presence{true: InBoth, false: OnlyAfter}[had[key]]
			onOtherTeam := detect.Key{User: key.User, Team: map[string]string{"T0": "T1", "T1": "T0"}[key.Team], Identity: key.Identity}
			if !had[key] && had[onOtherTeam] && !has[onOtherTeam] {
				want[key] = InBoth
				delete(want, onOtherTeam)
			}
		}
		changes := slices.Collect(Compare(before, after))
		for _, c := range changes {
			if c.Presence == OnlyBefore {
				c.After = c.Before
			}
			got[c.After.Key()] = c.Presence
			_, found := after.Find(c.After.Key())
			if found != (c.Presence != OnlyBefore) || c.Presence == InBoth && (c.Before.UserID() != c.After.UserID() || c.Before.ID() != c.After.ID()) {
				t.Errorf("seed %d: %v is %d", seed, c.After.Key(), c.Presence)
			}
		}
		if !maps.Equal(got, want) || len(changes) != len(want) {
			t.Fatalf("seed %d: got %v, want %v", seed, got, want)
		}
	}
}

// The value is FNV-1a, worked out apart from this code. It goes into incidents' IDs.
func TestASessionWithNoIDHasTheSameKeyInEveryProcess(t *testing.T) {
	b := NewBuilder()
	b.Add(&slackapi.Session{Created: slackapi.Device{OS: "iOS", IP: "192.0.2.1"}})
	if got := b.LastKey().Identity; got != 16683945400607110445 {
		t.Errorf("got %d", got)
	}
}

// Among so many, about 30 pairs share the 32 bits of their hash.
func TestKeysThatShareAHashStayApart(t *testing.T) {
	x := index[uint32]{keyAt: func(position uint32) uint32 { return position }}
	for key := range uint32(500_000) {
		if position, known := x.intern(key); known || position != key {
			t.Fatalf("%d was taken for %d", key, position)
		}
	}
}

func TestIPsOfEveryLengthComeBackFromManyChunks(t *testing.T) {
	rng, b, want := rand.New(rand.NewPCG(1, 2)), NewBuilder(), map[uint64][2]string{}
	ip := func() string {
		return strings.Repeat(fmt.Sprint(rng.IntN(3)), []int{0, 1, rng.IntN(129), 128}[rng.IntN(4)])
	}
	for id := uint64(1); id <= 50_000; id++ {
		s := slackapi.Session{UserID: fmt.Sprint("U", rng.IntN(1000)), SessionID: id}
		s.Created.IP, s.Recent.IP = ip(), ip()
		want[id] = [2]string{s.Created.IP, s.Recent.IP}
		b.Add(&s)
	}
	got := map[uint64][2]string{}
	for s := range b.Finish(Info{}).Sessions() {
		got[s.ID()] = [2]string{s.Created().IP, s.Recent().IP}
	}
	if !maps.Equal(got, want) {
		t.Error("the sessions' IPs have changed")
	}
}
