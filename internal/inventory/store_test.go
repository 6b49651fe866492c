package inventory

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"slack_session_exporter/internal/slacksim"
	"slack_session_exporter/internal/slacksim/simtest"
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
	fmt.Fprintln(&b, v.Snapshot.At.UTC(), v.Snapshot.Duration, v.Snapshot.Pages, v.Directory.At.UTC(), v.Directory.Names, v.Directory.NamesCurrent)
	for s := range v.Snapshot.Sessions() {
		fmt.Fprint(&b, s.Slack(), v.Directory.Member(s.UserID()))
		for _, f := range s.Findings {
			fmt.Fprint(&b, " ", f.Finding, f.Since().UTC())
		}
		fmt.Fprintln(&b)
	}
	return b.String()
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
		want(t, "activity", fmt.Sprint(*v.Activity[0]), "{E0SIM000001 1 0 map[os_changed:1]}")
	})
}

func TestTheStateFileIsPrivateAndHoldsNoToken(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(1), stored)
		r.complete()
		r.putFile(tempPrefix+"123", []byte("left by a killed write"))
		r.restart()
		entries, _ := os.ReadDir(r.conf.StoragePath)
		if len(entries) != 1 {
			t.Fatalf("the directory holds %v", entries)
		}
		info, _ := entries[0].Info()
		want(t, "mode 0600, where there are modes", info.Mode() == 0o600 || runtime.GOOS == "windows", true)
		want(t, "holds the token", bytes.Contains(r.stateFile(""), []byte(slacksim.Token)), false)
	})
}

func TestUnusableFilesAreSetAsideAndNeverOverwritten(t *testing.T) {
	resummed := func(old, replacement string) func([]byte) []byte {
		return func(b []byte) []byte {
			b = bytes.Replace(b[:len(b)-checksumBytes], []byte(old), []byte(replacement), 1)
			return fmt.Appendf(b, checksumLine, sha256.Sum256(b))
		}
	}
	for name, tc := range map[string]struct {
		spoil       func([]byte) []byte
		label, logs string
	}{
		"empty":            {func([]byte) []byte { return nil }, "damaged", "does not start as"},
		"cut short":        {func(b []byte) []byte { return b[:len(b)/2] }, "damaged", "checksum"},
		"cut after line 1": {func(b []byte) []byte { return b[:31] }, "damaged", "checksum"},
		"one byte changed": {func(b []byte) []byte { return bytes.Replace(b, []byte("U1"), []byte("U7"), 1) }, "damaged", "checksum"},
		"a wrong index":    {resummed(`"id":2`, `"id":2,"created":99`), "damaged", "does not follow its format"},
		"too few rows":     {resummed(`"entries":3`, `"entries":4`), "damaged", "does not follow its format"},
		"too many rows":    {resummed(`"entries":3`, `"entries":2`), "damaged", "does not follow its format"},
		"newer":            {func([]byte) []byte { return []byte("slack_session_exporter state 2\n?") }, "newer", "newer release, in format 2"},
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
		want(t, "sessions, opened, set aside", fmt.Sprint(size(v), v.Activity[0].Opened, v.StoreStatus.SetAside), "51 1 0")
	})
}

func TestAnotherOrganisationsFileIsNeverTheBaseline(t *testing.T) {
	for _, token := range []string{"xoxp-2-another", slacksim.Token} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, slacksim.NewOrg(1, 50).Data(), stored, pagesOf(10))
			r.complete()
			theirs := r.stateFile("")

			ours := slacksim.NewOrg(2, 60)
			ours.Plant(slacksim.OSChanged, 0)
			r.useToken(token)
			r.sim.SetData(ours.Data())
			simtest.Advance(5 * time.Minute)
			r.restart()
			if token != slacksim.Token {
				want(t, "sessions during the listing", size(r.scrape()), -1)
			}
			v := r.complete()
			want(t, "sessions", size(v), len(ours.Sessions()))
			want(t, "new", news(v), "")
			want(t, "activity", fmt.Sprint(len(v.Activity), *v.Activity[0]), "1 {E0SIM000002 0 0 map[]}")
			want(t, "the file set aside", string(r.stateFile(".other-org-1")), string(theirs))
		})
	}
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

// The fixture was written by the release that brought format 1. Never write it
// again: every later release must open it as it is.
func TestFormat1StillOpens(t *testing.T) {
	fixture, err := os.ReadFile("testdata/format-1.state")
	if err != nil {
		t.Fatal(err)
	}
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(0), withWorkspaces, func(r *rig) {
			r.conf.StoragePath = t.TempDir()
			r.putFile("sessions.state", fixture)
			simtest.Advance(6 * time.Minute)
		})
		const content = `2000-01-01 00:05:02 +0000 UTC 1s 2 2000-01-01 00:00:00 +0000 UTC map[T1:Küche] true
{U1 E1 9007199254740993 {Intel OS X 10.15.7 143.0.0.0 192.0.2.1} { Windows 10.0 143.0.0.0 2001:db8::1}} {Simulated User 1 user1@example.com owner [T1 T2]} {os_changed macos -> windows false} 2000-01-01 00:05:02 +0000 UTC
{U2 E1 2 { iOS  26.09.20 } { iOS  26.08.10 }} {user2  guest [unknown]} {client_downgraded 26.09.20 -> 26.08.10 false} 0001-01-01 00:00:00 +0000 UTC
{U3 T1 0 {    } {    192.0.2.3}} {  unknown [unknown]}
`
		if diff := cmp.Diff(content, describe(r.scrape())); diff != "" {
			t.Error(diff)
		}
		want(t, "requests", r.requests(), 0)
	})
}
