package inventory

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/geo"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/prevalence"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

// describe writes out everything in a view that a restart must keep.
func describe(v View) string {
	var b strings.Builder
	seen := func(s detect.Endpoint) string { return fmt.Sprint(s.Device(), s.IP) }
	fmt.Fprintln(&b, v.Snapshot.At.UTC(), v.Snapshot.Duration, v.Snapshot.Pages, v.Directory.At.UTC(), v.Directory.Names, v.Directory.NamesCurrent)
	for s := range v.Snapshot.Sessions() {
		fmt.Fprintln(&b, s.UserID(), s.TeamID(), s.ID(), seen(s.Created()), seen(s.Recent()), v.Directory.Member(s.UserID()))
	}
	for f := range v.History.Findings() {
		if !f.Reason.Spec().Hygiene {
			fmt.Fprintln(&b, f.ID(), f.State, f.EffectiveSeverity, f.Role, seen(f.Evidence.From), seen(f.Evidence.To))
			fmt.Fprintln(&b, " ", f.FirstSeen.UTC().Format(time.TimeOnly), f.LastSeen.UTC().Format(time.TimeOnly), f.ClosedAt.UTC().Format(time.TimeOnly))
		}
		fmt.Fprintln(&b, " ", f.SessionID, f.Reason, f.Detail, f.ByPolicy, f.NewsAt.UTC().Format(time.DateTime))
	}
	for _, key := range slices.Sorted(maps.Keys(v.History.Missing)) {
		g := v.History.Missing[key]
		fmt.Fprintln(&b, "gone", g.At.UTC().Format(time.TimeOnly), g.Device.Device(), g.IP, g.MissingOnce, len(g.Hygiene))
	}
	for _, user := range slices.Sorted(maps.Keys(v.History.FormerFamilies)) {
		for _, l := range v.History.FormerFamilies[user] {
			fmt.Fprintln(&b, "lapsed", user, l.Family, l.LastSeen.UTC().Format(time.TimeOnly))
		}
	}
	return b.String()
}

// describeAll adds what the formats before 3 do not have.
func describeAll(v View) string {
	var b strings.Builder
	clock := func(i history.Instant) string { return i.Time().UTC().Format(time.TimeOnly) }
	for f := range v.History.Findings() {
		if f.Reason.Spec().Hygiene {
			continue
		}
		in := f.Incident()
		fmt.Fprintln(&b, f.ID(), "misses", in.TimesMissing, "alerted", in.Alerted, "listed", clock(in.LastListed))
		if a, alerts := in.Alert(); alerts {
			fmt.Fprintln(&b, "  alert", a)
		}
		for _, s := range in.Sightings {
			fmt.Fprintln(&b, " ", s.From().Place, s.To().Device(), s.To().IP, s.To().Place, s.Detail)
			fmt.Fprintln(&b, "   ", s.Severity, s.EffectiveSeverity, s.Verdict, "habit", s.Habit, "stranger", s.SuspectIP, clock(s.FirstSeen), clock(s.LastSeen), clock(s.NewsAt))
		}
	}
	for _, g := range v.History.OwnAlerts {
		fmt.Fprintln(&b, "grant", g.AlertGroup, clock(history.InstantOf(g.At)))
	}
	for _, size := range v.sizes {
		fmt.Fprintln(&b, "size", size.Sessions, clock(history.InstantOf(size.At)))
	}
	for _, key := range slices.Sorted(maps.Keys(v.History.Travel.Trails)) {
		for _, stop := range v.History.Travel.Trails[key] {
			fmt.Fprintln(&b, "stop", stop.Device.Device(), stop.IP, clock(history.InstantOf(stop.Arrived)))
		}
	}
	var records []string
	add := func(what string, r prevalence.Record) {
		var since time.Time
		if !r.Established {
			since = r.Last.Add(-r.CommonFor)
		}
		records = append(records, fmt.Sprintln("common", what, clock(history.InstantOf(since)), clock(history.InstantOf(r.Last))))
	}
	for trait, r := range v.History.Traits {
		add(fmt.Sprint(trait), r)
	}
	for shared, r := range v.History.Travel.Shared {
		add(fmt.Sprint("{impossible_travel ", shared, "}"), r)
	}
	add("{rare_os }", prevalence.Record{Established: true, Last: v.History.UsualSize.Last})
	if v.History.Travel.HasCountries {
		add("{impossible_travel }", prevalence.Record{Established: true, Last: v.Snapshot.At})
	}
	slices.Sort(records)
	return describe(v) + b.String() + strings.Join(records, "") + fmt.Sprintln("latest", clock(history.InstantOf(v.History.Latest)))
}

// A fixture was written by the release that brought its format. Never write it
// again: every later release must open it as it is.
func openFixture(t *testing.T, name, policy string, after time.Duration, check func(*rig), adjust ...func(*rig)) {
	fixture, err := os.ReadFile("../state/testdata/" + name)
	must(t, err)
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(0), append(adjust, withWorkspaces, withPolicy(policy), func(r *rig) {
			r.conf.StoragePath = t.TempDir()
			r.putFile("sessions.state", fixture)
			simtest.Advance(after)
		})...)
		check(r)
		want(t, "requests", r.requests(), 0)
	})
}

func TestFormat1StillOpens(t *testing.T) {
	const content = `2000-01-01 00:05:02 +0000 UTC 1s 2 2000-01-01 00:00:00 +0000 UTC map[T1:Küche] true
U1 E1 9007199254740993 {Intel OS X 10.15.7 143.0.0.0}192.0.2.1 { Windows 10.0 143.0.0.0}2001:db8::1 {Simulated User 1 user1@example.com owner [T1 T2]}
U2 E1 2 { iOS  26.09.20} { iOS  26.08.10} {user2  guest [unknown]}
U3 T1 0 {   } {   }192.0.2.3 {  unknown [unknown]}
zjfeqd30we open critical owner {Intel OS X 10.15.7 143.0.0.0}192.0.2.1 { Windows 10.0 143.0.0.0}2001:db8::1
  00:05:02 00:05:02 00:00:00
  9007199254740993 os_changed macos -> windows false 2000-01-01 00:05:02
fpnpd1wy9p open warning guest { iOS  26.09.20} { iOS  26.08.10}
  00:05:02 00:05:02 00:00:00
  2 client_downgraded 26.09.20 -> 26.08.10 false 0001-01-01 00:00:00
`
	openFixture(t, "format-1.state", "{}", 6*time.Minute, func(r *rig) {
		v := r.scrape()
		if diff := cmp.Diff(content, describe(v)); diff != "" {
			t.Error(diff)
		}
		want(t, "new, found", fmt.Sprint(news(v), " ", v.Activity[0].Found == Activity{}.Found), "9007199254740993:os_changed true")
		read, err := Stored(r.conf)
		must(r.t, err)
		want(t, "as a command reads it", describe(read), content)
	})
}

func TestFormat2StillOpens(t *testing.T) {
	const content = `2000-01-01 00:20:00 +0000 UTC 0s 1 2000-01-01 00:00:00 +0000 UTC map[T1:Küche] true
U0 E1 0 { Linux  4.52.1} { Linux  156.0} {  unknown [unknown]}
U1 E1 9007199254740993 { OS X  156.0.0.0}192.0.2.1 {   } {Simulated User 1 user1@example.com owner [T1]}
dbqtwy91aa open warning unknown { Linux  4.52.1} { Linux  156.0}
  00:05:00 00:20:00 00:00:00
  0 client_changed desktop -> firefox false 2000-01-01 00:05:00
zjfeqd30we open critical owner { OS X  156.0.0.0}192.0.2.1 { Windows  156.0.0.0}2001:db8::1
  00:05:00 00:05:00 00:00:00
  9007199254740993 os_changed macos -> windows false 2000-01-01 00:05:00
q2m82mm2q7 ended critical unknown { OS X  156.0.0.0}192.0.2.1 { Windows  156.0.0.0}2001:db8::1
  00:05:00 00:05:00 00:15:00
  2 os_changed macos -> windows false 2000-01-01 00:05:00
gone 00:10:00 { Windows  156.0.0.0}  false 0
gone 00:20:00 { iOS  24.01.10}  true 1
lapsed U2 macos 00:05:00
lapsed U5 ios 00:15:00
`
	openFixture(t, "format-2.state", "minimum_client_version: {mobile: 25.01}", 21*time.Minute, func(r *rig) {
		if diff := cmp.Diff(content, describe(r.scrape())); diff != "" {
			t.Error(diff)
		}
	})
}

func withPlaces(r *rig) { r.databases = []string{geo.Simulated} }

const everythingPolicy = `minimum_client_version: {mobile: 25.01}
thresholds: {min_fleet_users: 2, rare_users: 1}
ignore: [{network: 198.51.100.0/24}]`

// everything leaves a rig with each sort of line and field in its state file.
func everything(t *testing.T) (*rig, View) {
	from := func(s slackapi.Session, ip string) slackapi.Session {
		s.Created.IP, s.Recent.IP = "192.0.2.1", ip
		return s
	}
	owner, old := from(on(1, "OS X", "156.0.0.0"), ""), on(5, "iOS", "24.01.10")
	owner.SessionID = 9007199254740993
	stolen := func(s slackapi.Session, ip string) slackapi.Session {
		return from(movedTo(s, "Windows", "156.0.0.0"), ip)
	}
	ends, noID, app := stolen(on(2, "OS X", "156.0.0.0"), "2001:db8::10"), on(0, "OS X", "4.52.1"), on(3, "OS X", "4.52.1")
	data := sessions(owner, noID, app, on(4, "Windows", ""), on(6, "Windows", ""))
	standing := slices.Clone(data.Sessions[3:])
	data.Users = []slackapi.User{{ID: "U1", FullName: "Simulated User 1", Email: "user1@example.com", Owner: true, Workspaces: []string{"T1"}}}
	data.Teams = []slackapi.Team{{ID: "T1", Name: "Küche"}}
	r := newRig(t, data, stored, withWorkspaces, withPolicy(everythingPolicy), withPlaces)
	r.complete()
	standing = append(standing, from(movedTo(on(8, "OS X", "4.52.1"), "OS X", "4.52.1"), "3fff::1"), movedTo(noID, "OS X", "4.51.1"), movedTo(app, "OS X", "4.51.1"))
	for _, own := range [][]slackapi.Session{{stolen(owner, "2001:db8::10"), ends, old}, {stolen(owner, "198.51.100.1"), old}, {owner, old}, {owner}} {
		data.Sessions = slices.Concat(own, standing)
		r.next(data)
	}
	// The last listing fails, after a page with news.
	data.Sessions, data.EndsInError = []slackapi.Session{stolen(on(7, "OS X", "156.0.0.0"), "203.0.113.66"), old}, true
	r.sim.SetFaults(func(req slacksim.Request) slacksim.Fault {
		if req.Form.Has("cursor") {
			return slacksim.SlackError("invalid_auth")
		}
		return nil
	})
	return r, r.next(data)
}

func TestARestartKeepsAllOfTheHistory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, before := everything(t)
		r.restart()
		if diff := cmp.Diff(describeAll(before)+describeSinceFormat6(before), describeAll(r.view())+describeSinceFormat6(r.view())); diff != "" {
			t.Error(diff)
		}
	})
}

// compareFixture opens name.state, and compares what the functions say of it with testdata/name.txt.
func compareFixture(t *testing.T, name, policy string, describers ...func(View) string) {
	content, err := os.ReadFile("testdata/" + name + ".txt")
	must(t, err)
	openFixture(t, name+".state", policy, 26*time.Minute, func(r *rig) {
		var got strings.Builder
		for _, describe := range describers {
			got.WriteString(describe(r.view()))
		}
		if diff := cmp.Diff(string(content), got.String()); diff != "" {
			t.Error(diff)
		}
	}, withPlaces)
}

func TestFormat3StillOpens(t *testing.T) {
	compareFixture(t, "format-3", everythingPolicy, describeAll)
}

// describeFormat4 gives what the formats before it do not have.
func describeFormat4(v View) string {
	var b strings.Builder
	for f := range v.History.Findings() {
		if in := f.Incident(); in != nil {
			fmt.Fprintln(&b, f.ID(), "changes", in.Changes.Count, in.Changes.First, in.Changes.Last, "at a stranger's", in.Sightings[0].AtStrangersAddress)
		}
	}
	fmt.Fprintln(&b, "needs a 0", v.NoteRaised(nil))
	return b.String()
}

func TestFormat4StillOpens(t *testing.T) {
	compareFixture(t, "format-4", everythingPolicy, describeAll, describeFormat4)
}

// describeLaterFormat4 gives what format-4.state lacks: the checksums in events' uids, the usual size and the references.
func describeLaterFormat4(v View) string {
	var b strings.Builder
	for f := range v.History.Findings() {
		if in := f.Incident(); in != nil {
			fmt.Fprintln(&b, f.ID(), "checksums", in.Changes.FirstAbout, in.Changes.LastAbout)
		}
	}
	fmt.Fprintln(&b, "usual size", v.History.UsualSize.Users, "references", v.History.Picture.References)
	return b.String()
}

// With so few users, there are references only under this threshold.
var everythingPolicyWithReferences = strings.Replace(everythingPolicy, "rare_users: 1", "rare_users: 1, min_kind_users: 2", 1)

func TestFormat4WithChecksumsStillOpens(t *testing.T) {
	compareFixture(t, "format-4-checksums", everythingPolicyWithReferences, describeAll, describeFormat4, describeLaterFormat4)
}

// describeFormat5 and describeFormat6 give all that their formats have.
func describeFormat5(v View) string {
	h := v.History
	return describeAll(v) + describeFormat4(v) + describeLaterFormat4(v) + fmt.Sprintln("with a computer", h.UsualWithComputer.Users, "releases", h.Picture.InUse)
}

func TestFormat5StillOpens(t *testing.T) {
	compareFixture(t, "format-5", everythingPolicyWithReferences, describeFormat5)
}

func describeFormat6(v View) string {
	var b strings.Builder
	for _, user := range slices.Sorted(maps.Keys(v.History.FormerReleases)) {
		for _, f := range v.History.FormerReleases[user] {
			fmt.Fprintln(&b, "former release", user, f.Release, f.LastSeen.UTC().Format(time.TimeOnly))
		}
	}
	return describeFormat5(v) + b.String()
}

func TestFormat6StillOpens(t *testing.T) {
	compareFixture(t, "format-6", everythingPolicyWithReferences, describeFormat6)
}

func describeSinceFormat6(v View) string {
	var b strings.Builder
	for _, user := range slices.Sorted(maps.Keys(v.History.FormerReleases)) {
		for _, f := range v.History.FormerReleases[user] {
			fmt.Fprintln(&b, "below a minimum", user, f.Release, f.BelowMinimum)
		}
	}
	return b.String() + fmt.Sprintln("with a phone", v.History.UsualWithPhone.Users)
}

func TestFormat7StillOpens(t *testing.T) {
	compareFixture(t, "format-7", everythingPolicyWithReferences, describeFormat6, describeSinceFormat6)
}
