package e2e

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"path/filepath"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-kit/log"
	"github.com/maxmind/mmdbwriter/mmdbtype"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/testkit/geotest"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/internal/testkit/town"
	"slack_session_exporter/internal/travel"
	"slack_session_exporter/slackapi"
)

const fortnightUsers = 2000

// A robbery is one thief's turn in one session.
type robbery struct {
	story        string
	thief, owner slackapi.Device
	// The thief has the session until one step, and the owner is where they were until another.
	thiefUntil, ownerUntil int
	loudest                detect.Severity
}

// A fortnight is a town and its exporter, inside a synctest bubble.
type fortnight struct {
	direct
	t         *testing.T
	town      *town.Town
	cfg       inventory.Config
	inv       *inventory.Inventory
	step      int
	robberies map[uint64]*robbery
	robbed    map[string]bool
	// alerts has each incident's alert that began, by its cause.
	alerts map[town.Use]map[began]bool
}

type began struct {
	user, id, reason string
	// at is when it was news.
	at time.Time
	history.Alert
}

func (f *fortnight) ListSessions(_ context.Context, sink slackapi.Sink[slackapi.Session]) (slackapi.Listing, error) {
	sessions := slices.Clone(f.town.Sessions())
	for i := range sessions {
		switch r := f.robberies[sessions[i].SessionID]; {
		case r == nil:
		case f.step < r.thiefUntil:
			sessions[i].Recent = r.thief
		case f.step < r.ownerUntil:
			sessions[i].Recent = r.owner
		}
	}
	for page := range slices.Chunk(sessions, 1000) {
		sink.Add(page)
	}
	return slackapi.Listing{Pages: 1}, nil
}

func (f *fortnight) ListUsers(_ context.Context, sink slackapi.Sink[slackapi.User]) (slackapi.Listing, error) {
	sink.Add(f.town.Users())
	return slackapi.Listing{Pages: 1}, nil
}

func (f *fortnight) restart() {
	if f.inv != nil {
		f.inv.Close()
	}
	var err error
	f.inv, err = inventory.New(f.cfg)
	must(f.t, err)
}

func networkOf(ip string) (n town.Network) {
	return worldNetworks[netip.PrefixFrom(netip.MustParseAddr(ip), 32).Masked().String()]
}

var worldNetworks = func() map[string]town.Network {
	all := map[string]town.Network{}
	for _, n := range town.Networks() {
		all[n.Range] = n
	}
	return all
}()

var thieves = map[string]func(owner slackapi.Device) slackapi.Device{
	"own Chrome on Windows": func(slackapi.Device) slackapi.Device {
		return slackapi.Device{OS: "Windows", OSVersion: "10.0", ClientVersion: "157.0.0.0"}
	},
	"a tool that poses as Chrome on a Mac": func(slackapi.Device) slackapi.Device {
		return slackapi.Device{Hardware: "Intel", OS: "OS X", OSVersion: "10.15.7", ClientVersion: "157.0.0.0"}
	},
	"a copy of the User-Agent": func(owner slackapi.Device) slackapi.Device { return owner },
}

// rob gives each kind of thief ten computers, whose owners are in a network of some use.
func (f *fortnight) rob(story string, ownerAt town.Use, from string, steps int) {
	sessions := f.town.Sessions()
	for _, kind := range slices.Sorted(maps.Keys(thieves)) {
		for robbed := 0; robbed < 10; {
			s := sessions[f.rng.IntN(len(sessions))]
			now := detect.Describe(detect.Device{OS: s.Recent.OS, ClientVersion: s.Recent.ClientVersion})
			at := networkOf(s.Recent.IP)
			if f.robbed[s.UserID] || detect.IsPhone(detect.Describe(detect.Device{OS: s.Created.OS}), now) || at.Use != ownerAt || at.Country != "NL" {
				continue
			}
			r := &robbery{story: story + ", with " + kind, owner: s.Recent, thief: thieves[kind](s.Recent), thiefUntil: f.step + steps, ownerUntil: f.step + steps + 1}
			r.thief.IP = town.Address(town.Thief, from, 1+len(f.robbed), 1)
			f.robberies[s.SessionID], f.robbed[s.UserID] = r, true
			robbed++
		}
	}
}

// list notes what alerts after one more listing.
func (f *fortnight) list() {
	v := f.inv.Complete(f.t.Context())
	for found := range v.History.Findings() {
		alert, alerts := found.Alert()
		if !alerts {
			continue
		}
		cause := networkOf(found.Evidence.To.IP).Use
		if r := f.robberies[found.SessionID]; r != nil {
			r.loudest = max(r.loudest, alert.Severity)
			cause = town.Thief
		}
		if f.alerts[cause] == nil {
			f.alerts[cause] = map[began]bool{}
		}
		f.alerts[cause][began{found.Evidence.User, found.ID(), found.Reason.String(), found.NewsAt, alert}] = true
	}
	simtest.Advance(town.Step)
}

func (f *fortnight) live() {
	const hour, day = town.StepsPerDay / 24, town.StepsPerDay
	// The exporter starts on the Monday, at noon.
	for ; f.step < 12*hour; f.step++ {
		f.town.Next()
	}
	for f.restart(); f.step < 14*day+12*hour; f.step++ {
		// A victim is chosen by where the last listing had them.
		switch f.step {
		case 1*day + 10*hour:
			f.rob("for half an hour, in Romania", town.Broadband, "RO", 3)
		case 3*day + 10*hour:
			f.rob("for an hour with a restart, in Brazil", town.Broadband, "BR", 6)
		case 3*day + 10*hour + 3:
			f.restart()
		case 7*day + 22*hour:
			f.rob("overnight, in Singapore", town.Broadband, "SG", 11*hour)
		case 9 * day:
			f.town.OpenNewExit()
		case 10*day + 10*hour:
			f.rob("missed: in the owner's country", town.Broadband, "NL", 3)
			f.rob("missed: with the owner in the office", town.Office, "US", 3)
		case 10*day + 22*hour:
			f.rob("missed: overnight, on the same continent", town.Broadband, "GB", 11*hour)
		}
		f.town.Next()
		f.list()
	}
	f.inv.Close()
}

func TestAFortnightOfPlacesIsQuietAndThievesAbroadAreNot(t *testing.T) {
	t.Parallel()
	database, records := filepath.Join(t.TempDir(), "world.mmdb"), map[string]geotest.Record{}
	for _, n := range town.Networks() {
		records[n.Range] = geotest.Place(n.Country, n.ASN, string(n.Use))
		records[n.Range]["is_relay"] = mmdbtype.Bool(n.Use == town.Relay)
	}
	must(t, geotest.Write(database, records))
	files, err := inventory.OpenFiles("", []string{database}, log.NewNopLogger())
	must(t, err)
	f := &fortnight{
		direct: direct{rng: rand.New(rand.NewPCG(*yearSeed, 2))}, town: town.New(*yearSeed, fortnightUsers),
		robberies: map[uint64]*robbery{}, robbed: map[string]bool{}, alerts: map[town.Use]map[began]bool{},
	}
	f.cfg = inventory.Config{
		Sessions: f, Directory: f, Files: files, Logger: log.NewNopLogger(), StoragePath: t.TempDir(),
		TTL: town.Step, DirectoryTTL: 24 * time.Hour, NewFor: 24 * time.Hour, KeepFor: 30 * 24 * time.Hour, MaxAge: 6 * time.Hour, MaxTeams: 100,
	}
	synctest.Test(t, func(t *testing.T) {
		f.t = t
		f.live()
	})
	f.t = t
	f.checkThieves()
	for _, cause := range slices.Sorted(maps.Keys(f.alerts)) {
		if cause != town.Thief {
			f.checkQuiet(cause)
		}
	}
	if len(f.alerts[town.OwnVPN]) == 0 || len(f.alerts[town.NewExit]) == 0 {
		t.Error("nobody had a VPN of their own, or the new exit: the fortnight proves too little")
	}
}

func (f *fortnight) checkThieves() {
	warned := map[string]int{}
	for _, r := range f.robberies {
		if warned[r.story] += 0; r.loudest >= detect.Warning {
			warned[r.story]++
		}
	}
	for _, story := range slices.Sorted(maps.Keys(warned)) {
		f.t.Logf("%d of 10 warn: %s", warned[story], story)
		if warned[story] != 10 && story[:len("missed")] != "missed" {
			f.t.Errorf("%s: not all were found", story)
		}
	}
}

func (f *fortnight) checkQuiet(cause town.Use) {
	var infos, own int
	var times []time.Time
	var loud []began
	byUser, waves := map[string][]time.Time{}, map[string]bool{}
	for a := range f.alerts[cause] {
		switch {
		case a.Severity == detect.Info:
			infos++
			continue
		case a.InWave:
			waves[fmt.Sprint(a.Severity, " ", a.Detail)] = true
		default:
			own++
		}
		loud = append(loud, a)
		times, byUser[a.user] = append(times, a.at), append(byUser[a.user], a.at)
	}
	f.t.Logf("%s: %d info; %d louder alerts and the waves %v, for %d users", cause, infos, own, slices.Sorted(maps.Keys(waves)), len(byUser))
	span := func(times []time.Time) time.Duration {
		return slices.MaxFunc(times, time.Time.Compare).Sub(slices.MinFunc(times, time.Time.Compare))
	}
	switch {
	case len(times) == 0:
	case cause == town.NewExit:
		if span(times) > 24*time.Hour {
			f.t.Errorf("the new exit raised warnings over %s", span(times))
		}
	case cause == town.OwnVPN:
		// Two sessions on one computer go through it together, as two stolen ones would.
		for _, times := range byUser {
			if span(times) > travel.LongestReturn {
				f.t.Errorf("a user's VPN raised warnings at %v", times)
			}
		}
	default:
		f.t.Errorf("%s raised %v", cause, loud)
	}
}
