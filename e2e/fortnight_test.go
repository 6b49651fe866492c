package e2e

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-kit/log"
	"github.com/maxmind/mmdbwriter/mmdbtype"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/query"
	"slack_session_exporter/internal/testkit/geotest"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/internal/testkit/town"
	"slack_session_exporter/slackapi"
)

const fortnightUsers = 2000

// The hotel is the far end of such a journey, so the line for the VPN does not cover it. A thief looks the same.
const vpnDropsOnATrip town.Use = "either of those VPNs that drops on a trip"

// A robbery is one thief's turn in one session.
type robbery struct {
	story        string
	thief, owner slackapi.Device
	// The thief has the session until one step, and the owner is where they were until another.
	thiefUntil, ownerUntil int
	// turns is for how many more steps the two then have it in turn.
	turns   int
	loudest detect.Severity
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
	// policy is the file into which the people paste their lines, or empty if they do not.
	policy string
	pasted []string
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
		case f.step < r.ownerUntil+r.turns:
			sessions[i].Recent = []slackapi.Device{r.thief, r.owner}[(f.step-r.ownerUntil)%2]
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
	if f.inv != nil && f.cfg.StoragePath == "" {
		return
	}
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
func (f *fortnight) rob(story string, ownerAt town.Use, from string, steps, turns int) {
	sessions := f.town.Sessions()
	for _, kind := range slices.Sorted(maps.Keys(thieves)) {
		for robbed := 0; robbed < 10; {
			s := sessions[f.rng.IntN(len(sessions))]
			now := detect.Describe(detect.Device{OS: s.Recent.OS, ClientVersion: s.Recent.ClientVersion})
			at := networkOf(s.Recent.IP)
			if f.robbed[s.UserID] || detect.IsPhone(detect.Describe(detect.Device{OS: s.Created.OS}), now) || at.Use != ownerAt || at.Country != "NL" {
				continue
			}
			r := &robbery{story: story + ", with " + kind, owner: s.Recent, thief: thieves[kind](s.Recent), thiefUntil: f.step + steps, ownerUntil: f.step + steps + 1, turns: turns}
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
		from := networkOf(found.Evidence.From.IP).Use
		if cause == town.Hotel && (from == town.OwnVPN || from == town.NewExit) {
			cause = vpnDropsOnATrip
		}
		if r := f.robberies[found.SessionID]; r != nil {
			r.loudest = max(r.loudest, alert.Severity)
			cause = town.Thief
		}
		if f.alerts[cause] == nil {
			f.alerts[cause] = map[began]bool{}
		}
		f.alerts[cause][began{found.Evidence.User, found.ID(), found.Reason.String(), found.NewsAt, alert}] = true
		isKnown := cause == town.OwnVPN || cause == town.NewExit
		if f.policy != "" && isKnown && alert.Severity > detect.Info {
			f.paste(&v, found, cause)
		}
	}
	simtest.Advance(town.Step)
}

// paste adds ignore lines to the policy: from the incident's page
// for a user's own VPN, and from the wave's page for the company's.
func (f *fortnight) paste(v *inventory.View, found history.Finding, cause town.Use) {
	filter := query.Filter{}.With(query.ID, found.ID())
	wave, err := query.Filter{}.With(query.Reason, found.Reason.String()).With(query.Detail, found.Detail).WaveIgnoreLines(v)
	must(f.t, err)
	lines := wave.Lines
	if cause == town.OwnVPN {
		result, err := filter.Incidents(v)
		must(f.t, err)
		lines = slices.Collect(result.Rows(0, 1))[0].IgnoreLines()
	}
	// People leave out the lines for other networks.
	itsAS := fmt.Sprint("network: ", detect.ASName(found.Evidence.To.Place.ASN), ",")
	for _, line := range lines {
		if strings.Contains(line, itsAS) && !slices.Contains(f.pasted, line) {
			f.pasted = append(f.pasted, line)
		}
	}
	must(f.t, os.WriteFile(f.policy, []byte("ignore:\n"+strings.Join(f.pasted, "\n")), 0o600))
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
			f.rob("for half an hour, in Romania", town.Broadband, "RO", 3, 0)
		case 3*day + 10*hour:
			f.rob("for an hour with a restart, in Brazil", town.Broadband, "BR", 6, 0)
		case 3*day + 10*hour + 3:
			f.restart()
		case 4*day + 17*hour:
			f.rob("from Friday night, and in turns on Monday, in Romania", town.Broadband, "RO", 64*hour, 2)
		case 7*day + 22*hour:
			f.rob("overnight, in Singapore", town.Broadband, "SG", 11*hour, 0)
		case 9 * day:
			f.town.OpenNewExit()
		case 10*day + 10*hour:
			f.rob("missed: in the owner's country", town.Broadband, "NL", 3, 0)
			f.rob("missed: with the owner in the office", town.Office, "US", 3, 0)
		case 10*day + 22*hour:
			f.rob("missed: overnight, on the same continent", town.Broadband, "GB", 11*hour, 0)
		}
		f.town.Next()
		f.list()
	}
	f.inv.Close()
}

var withNoLines = flag.Bool("fortnight.no-lines", false, "paste no ignore lines in the fortnight, and have a state file and a restart; it takes twice as long")

func TestAFortnightOfPlacesIsQuietAndThievesAbroadAreNot(t *testing.T) {
	t.Parallel()
	if *withNoLines {
		liveAFortnight(t, "")
	} else {
		liveAFortnight(t, tempFile(t, "{}"))
	}
}

func liveAFortnight(t *testing.T, policy string) {
	database, records := filepath.Join(t.TempDir(), "world.mmdb"), map[string]geotest.Record{}
	for _, n := range town.Networks() {
		records[n.Range] = geotest.Place(n.Country, n.ASN, string(n.Use))
		records[n.Range]["is_relay"] = mmdbtype.Bool(n.Use == town.Relay)
	}
	must(t, geotest.Write(database, records))
	files, err := inventory.OpenFiles(policy, []string{database}, log.NewNopLogger())
	must(t, err)
	f := &fortnight{
		direct: direct{rng: rand.New(rand.NewPCG(*yearSeed, 2))}, town: town.New(*yearSeed, fortnightUsers),
		policy: policy, robberies: map[uint64]*robbery{}, robbed: map[string]bool{}, alerts: map[town.Use]map[began]bool{},
	}
	f.cfg = inventory.Config{
		Sessions: f, Directory: f, Files: files, Logger: log.NewNopLogger(),
		TTL: town.Step, DirectoryTTL: 24 * time.Hour, NewFor: 24 * time.Hour, KeepFor: 30 * 24 * time.Hour, MaxAge: 6 * time.Hour, MaxTeams: 100,
	}
	// The state file takes most of the time, so only one of the two has it, and a restart.
	if policy == "" {
		f.cfg.StoragePath = t.TempDir()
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
	bySession := map[string]bool{}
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
		bySession[a.id] = true
		times, byUser[a.user] = append(times, a.at), append(byUser[a.user], a.at)
	}
	f.t.Logf("%s: %d info; %d louder alerts and the waves %v, for %d users", cause, infos, own, slices.Sorted(maps.Keys(waves)), len(byUser))
	span := func(times []time.Time) time.Duration {
		return slices.MaxFunc(times, time.Time.Compare).Sub(slices.MinFunc(times, time.Time.Compare))
	}
	switch {
	case len(times) == 0:
	case cause == town.NewExit:
		// It is shared after a day, or ignored from the listing after its first warning.
		if span(times) > 24*time.Hour || f.policy != "" && span(times) > 0 {
			f.t.Errorf("the new exit raised warnings over %s", span(times))
		}
	case cause == town.OwnVPN && f.policy != "":
		for _, times := range byUser {
			if span(times) > 0 {
				f.t.Errorf("a user's VPN raised warnings at %v", times)
			}
		}
	case cause == town.OwnVPN, cause == vpnDropsOnATrip:
		if len(bySession) != len(loud) {
			f.t.Errorf("the VPNs of %d sessions raised %d warnings", len(bySession), len(loud))
		}
	default:
		f.t.Errorf("%s raised %v", cause, loud)
	}
}
