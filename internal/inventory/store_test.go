package inventory

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/geo"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

func stored(r *rig) { r.conf.StoragePath = filepath.Join(r.t.TempDir(), "state") }

func (r *rig) stateFile(suffix string) []byte {
	r.t.Helper()
	content, err := os.ReadFile(filepath.Join(r.conf.StoragePath, "sessions.state"+suffix))
	if err != nil {
		r.t.Fatal(err)
	}
	return content
}

func (r *rig) putFile(name string, content []byte) {
	r.t.Helper()
	if err := os.WriteFile(filepath.Join(r.conf.StoragePath, name), content, 0o600); err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) useToken(token string) {
	r.sim.SetToken(token)
	r.api.Token, _ = slackapi.NewToken(token, "")
}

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
	for _, key := range slices.Sorted(maps.Keys(v.History.MissingSessions())) {
		g := v.History.MissingSessions()[key]
		fmt.Fprintln(&b, "gone", g.At.UTC().Format(time.TimeOnly), g.Device.Device(), g.IP, g.MissingOnce, len(g.Hygiene))
	}
	for _, user := range slices.Sorted(maps.Keys(v.History.FormerFamilies())) {
		for _, l := range v.History.FormerFamilies()[user] {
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
	for _, g := range v.History.OwnAlerts() {
		fmt.Fprintln(&b, "grant", g.AlertGroup, clock(history.InstantOf(g.At)))
	}
	for _, size := range v.sizes {
		fmt.Fprintln(&b, "size", size.Sessions, clock(history.InstantOf(size.At)))
	}
	for _, key := range slices.Sorted(maps.Keys(v.History.Trails())) {
		for _, stop := range v.History.Trails()[key] {
			fmt.Fprintln(&b, "stop", stop.Device.Device(), stop.IP, clock(stop.Arrived), stop.Expected)
		}
	}
	for _, user := range slices.Sorted(maps.Keys(v.History.Abroad())) {
		for _, as := range v.History.Abroad()[user] {
			fmt.Fprintln(&b, "abroad", user, as.ASN, clock(as.First), clock(as.Last))
		}
	}
	var common []string
	for trait, c := range v.History.Common() {
		common = append(common, fmt.Sprintln("common", trait, clock(history.InstantOf(c.Since)), clock(history.InstantOf(c.Last))))
	}
	slices.Sort(common)
	return describe(v) + b.String() + strings.Join(common, "") + fmt.Sprintln("latest", clock(history.InstantOf(v.History.Latest)))
}

func TestARestartServesAtOnceAndReportsWhatAppearedMeanwhile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		org := slacksim.NewOrg(1, 100)
		r := newRig(t, org.Data(), stored, withWorkspaces)
		r.complete()
		early := org.Plant(slacksim.OSChanged, 1)
		before := r.next(org.Data())

		r.restart()
		v := r.scrape()
		if diff := cmp.Diff(describe(before), describe(v)); diff != "" {
			t.Errorf("the restart changed the data:\n%s", diff)
		}
		want(t, "requests, up", fmt.Sprint(r.requests(), len(r.sim.Requests(slackapi.MethodUsers)), v.Status.Up()), "2 1 true")

		r.close()
		late := org.Plant(slacksim.OSChanged, 1)
		r.sim.SetData(org.Data())
		simtest.Advance(7 * time.Hour)
		r.restart()
		want(t, "sessions past max-age", size(r.view()), -1)
		v = r.complete()
		want(t, "new", news(v), fmt.Sprintf("%d:os_changed %d:os_changed", early.SessionID, late.SessionID))
		want(t, "activity", v.Activity[0], Activity{"E0SIM000001", 1, 0, [detect.ReasonCount]int{detect.OSChanged: 1}})
	})
}

func TestTheStateFileIsPrivateAndHoldsNoToken(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(1), stored)
		r.complete()
		r.putFile(".sessions.state.tmp-123", []byte("left by a killed write"))
		r.restart()
		entries, _ := os.ReadDir(r.conf.StoragePath)
		if len(entries) != 2 {
			t.Fatalf("the directory holds %v", entries)
		}
		info, _ := entries[1].Info()
		want(t, "mode 0600, where there are modes", info.Mode() == 0o600 || runtime.GOOS == "windows", true)
		want(t, "holds the token", bytes.Contains(r.stateFile(""), []byte(slacksim.Token)), false)
	})
}

func TestUnusableFilesAreSetAsideAndNeverOverwritten(t *testing.T) {
	resummed := func(old, replacement string) func([]byte) []byte {
		return func(b []byte) []byte {
			b = bytes.Replace(b[:len(b)-len("sha256 \n")-64], []byte(old), []byte(replacement), 1)
			return fmt.Appendf(b, "sha256 %x\n", sha256.Sum256(b))
		}
	}
	for name, tc := range map[string]struct {
		spoil       func([]byte) []byte
		label, logs string
	}{
		"empty":             {func([]byte) []byte { return nil }, "damaged", "does not start as"},
		"cut short":         {func(b []byte) []byte { return b[:len(b)/2] }, "damaged", "checksum"},
		"cut after line 1":  {func(b []byte) []byte { return b[:31] }, "damaged", "checksum"},
		"one byte changed":  {func(b []byte) []byte { return bytes.Replace(b, []byte("U1"), []byte("U7"), 1) }, "damaged", "checksum"},
		"a wrong index":     {resummed(`"id":2`, `"id":2,"created":99`), "damaged", "does not follow its format"},
		"too few rows":      {resummed(`"entries":3`, `"entries":4`), "damaged", "does not follow its format"},
		"too many rows":     {resummed(`"entries":3`, `"entries":2`), "damaged", "does not follow its format"},
		"too few incidents": {resummed(`"incidents":0`, `"incidents":1`), "damaged", "does not follow its format"},
		"newer":             {func([]byte) []byte { return []byte("slack_session_exporter state 4\n?") }, "newer", "newer release, in format 4"},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r := newRig(t, numbered(3), stored)
				r.complete()
				spoiled := tc.spoil(r.stateFile(""))
				for round := range 2 {
					r.putFile("sessions.state", spoiled)
					r.restart()
					want(t, "sessions at the start", size(r.view()), -1)
					v := r.complete()
					want(t, "sessions, set aside", fmt.Sprint(size(v), v.StoreStatus.SetAside), "3 1")
					want(t, "the file set aside", string(r.stateFile(fmt.Sprintf(".%s-%d", tc.label, round+1))), string(spoiled))
				}
				want(t, "the log has the cause", strings.Contains(r.log(), tc.logs), true)
			})
		})
	}
}

func TestUnderARotatedTokenTheFileIsServedAfterOnePage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(50), stored, pagesOf(1))
		r.complete()
		r.useToken("xoxp-2-rotated")
		r.sim.SetData(numbered(51))
		r.restart()
		want(t, "sessions before Slack has answered", size(r.view()), -1)
		v := r.scrape()
		want(t, "sessions, in progress", fmt.Sprint(size(v), v.Status.InProgress), "50 true")
		simtest.Advance(5 * time.Minute)
		v = r.view()
		want(t, "sessions, opened, set aside", fmt.Sprint(size(v), v.Activity[0].Appeared, v.StoreStatus.SetAside), "51 1 0")
	})
}

func TestAnotherOrganisationsFileIsNeverTheBaseline(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, slacksim.NewOrg(1, 50).Data(), stored, pagesOf(10), withWorkspaces)
		r.complete()
		theirs := r.stateFile("")

		ours := slacksim.NewOrg(2, 60)
		ours.Plant(slacksim.OSChanged, 0)
		r.useToken("xoxp-2-another")
		r.sim.SetData(ours.Data())
		simtest.Advance(5 * time.Minute)
		r.restart()
		want(t, "sessions during the listing", size(r.scrape()), -1)
		r.complete()
		v := r.complete()
		want(t, "sessions", size(v), len(ours.Sessions()))
		want(t, "new", news(v), "")
		want(t, "activity", len(v.Activity) == 1 && v.Activity[0] == Activity{Team: "E0SIM000002"}, true)
		want(t, "members", v.Directory.Len(), 60)
		want(t, "the file set aside", string(r.stateFile(".other-org-1")), string(theirs))
	})
}

func TestADiskThatRefusesWritesStopsNoScrape(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		// A file in the directory's place stops even root.
		r := newRig(t, numbered(3), stored, func(r *rig) { _ = os.WriteFile(r.conf.StoragePath, nil, 0o600) })
		v := r.complete()
		want(t, "sessions, up, failing, failures", fmt.Sprint(size(v), v.Status.Up(), v.StoreStatus.Failing, v.StoreStatus.Failures), "3 true true 1")
		want(t, "logged", strings.Contains(r.log(), "Cannot write the state file"), true)

		_ = os.Remove(r.conf.StoragePath)
		v = r.next(numbered(3))
		want(t, "failing, written", fmt.Sprint(v.StoreStatus.Failing, v.StoreStatus.LastWrite.Equal(v.Now)), "false true")
	})
}

func TestAFailedSaveIsTriedAgainWithNoListingAndAtTheEnd(t *testing.T) {
	for how, then := range map[string]func(*rig){"a while later": func(*rig) { simtest.Advance(time.Minute) }, "at the end": func(r *rig) { r.close() }} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, numbered(3), stored)
			// A directory in the file's place makes the rename fail, as a reader does on Windows.
			inTheWay := filepath.Join(r.conf.StoragePath, "sessions.state")
			must(t, os.Mkdir(inTheWay, 0o700))
			want(t, "failing", r.complete().StoreStatus.Failing, true)
			simtest.Advance(20 * time.Second)
			must(t, os.Remove(inTheWay))
			then(r)
			v, err := Stored(r.conf)
			must(t, err)
			want(t, how+": sessions saved, requests", fmt.Sprint(size(v), r.requests()), "3 1")
		})
	}
}

func TestASecondExporterCannotHaveTheDirectory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(1), stored)
		r.complete()
		if _, err := New(r.conf); err == nil || !strings.Contains(err.Error(), "another exporter is using it") {
			t.Errorf("got %v", err)
		}
		v, err := Stored(r.conf)
		must(t, err)
		want(t, "sessions that a command reads meanwhile", size(v), 1)
	})
}

func TestAnEmptyListingUnderARotatedTokenLosesNothing(t *testing.T) {
	for empties := range 4 {
		synctest.Test(t, func(t *testing.T) {
			data := fleet("4.50.0", on(1, "FreeBSD", ""), on(2, "OS X", "4.20.0"))
			r := newRig(t, data, stored)
			r.complete()
			r.useToken("xoxp-2-rotated")
			r.restart()
			for range empties {
				r.next(sessions())
			}
			r.useToken("xoxp-3-rotated")
			r.restart()
			v := r.next(data)
			want(t, "unusual, new, opened", fmt.Sprintf("%d %q %d", unusual(v), news(v), v.Activity[0].Appeared), `2 "" 0`)
			want(t, "set aside", strings.Contains(r.log(), "set aside"), false)
		})
	}
}

func TestAnEmptySnapshotStillKnowsItsOrganisation(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, slacksim.NewOrg(1, 3).Data(), stored)
		r.complete()
		want(t, "sessions", size(r.next(sessions())), 0)
		r.useToken("xoxp-2-another")
		r.restart()
		ours := slacksim.NewOrg(2, 60)
		ours.Plant(slacksim.OSChanged, 0)
		v := r.next(ours.Data())
		want(t, "new, set aside", fmt.Sprintf("%q %d", news(v), v.StoreStatus.SetAside), `"" 1`)
	})
}

// fromAWrongClock leaves a state file that was saved a year from now.
func fromAWrongClock(t *testing.T) *rig {
	r := newRig(t, numbered(1), stored, withWorkspaces)
	data := sessions(on(1, "OS X", ""))
	data.Users = []slackapi.User{{ID: "U1"}}
	r.next(data)
	data.Sessions = []slackapi.Session{movedTo(on(1, "OS X", ""), "Windows", "")}
	r.next(data)
	r.close()
	file := r.stateFile("")
	file = bytes.ReplaceAll(file[:bytes.LastIndex(file, []byte("sha256 "))], []byte(`"2000-`), []byte(`"2001-`))
	r.putFile("sessions.state", fmt.Appendf(file, "sha256 %x\n", sha256.Sum256(file)))
	r.restart()
	return r
}

func TestDataFromAWrongClockIsNeitherFreshNorNewForLong(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := fromAWrongClock(t)
		v := r.view()
		want(t, "sessions, directory", fmt.Sprint(size(v), v.Directory), "-1 <nil>")
		v = r.complete()
		want(t, "sessions, new, requests", fmt.Sprint(size(v), " ", news(v), " ", r.requests()), "1 1:os_changed 3")
		simtest.Advance(24 * time.Hour)
		want(t, "new a day on", news(r.complete()), "")
	})
}

func TestTheFileSaysHowFarPrometheusHasScraped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, sessions(movedTo(on(1, "OS X", ""), "Windows", "")), stored)
		first := r.complete()
		r.restart()
		want(t, "before any scrape", r.scrapes.last.data.IsZero(), true)
		new(r.view()).NoteScraped()
		r.restart()
		want(t, "after the first", r.scrapes.last.data.Equal(first.Snapshot.At), true)
		r.next(numbered(2))
		r.restart()
		want(t, "after a listing that was not scraped", r.scrapes.last.data.Equal(first.Snapshot.At), true)
	})
}

func TestAStoredDirectoryWithNoMembersIsNotServed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(1), stored)
		r.complete()
		r.publish(func(data *Data) update {
			data.Directory = directory.New()
			data.Directory.Info = data.Snapshot.Info
			return update{save: true}
		})
		r.workspaces = true
		r.restart()
		want(t, "sessions, directory", fmt.Sprint(size(r.view()), r.view().Directory), "1 <nil>")
	})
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
		if diff := cmp.Diff(describeAll(before), describeAll(r.view())); diff != "" {
			t.Error(diff)
		}
	})
}

func TestFormat3StillOpens(t *testing.T) {
	content, err := os.ReadFile("testdata/format-3.txt")
	must(t, err)
	openFixture(t, "format-3.state", everythingPolicy, 26*time.Minute, func(r *rig) {
		if diff := cmp.Diff(string(content), describeAll(r.view())); diff != "" {
			t.Error(diff)
		}
	}, withPlaces)
}
