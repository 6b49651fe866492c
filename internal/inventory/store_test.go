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

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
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
	for name, tc := range map[string]struct {
		spoil       func([]byte) []byte
		label, logs string
	}{
		"cut short": {func(b []byte) []byte { return b[:len(b)/2] }, "damaged", "checksum"},
		"newer":     {func([]byte) []byte { return []byte("slack_session_exporter state 8\n?") }, "newer", "newer release, in format 8"},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				r := newRig(t, numbered(3), stored)
				r.complete()
				spoiled := tc.spoil(r.stateFile(""))
				for round := range 2 {
					r.close()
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

func TestWhatOnlyTimeHasChangedIsSaved(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		mac, windows := on(1, "OS X", "4.52.1"), on(2, "Windows", "4.52.1")
		windows.UserID = mac.UserID
		r := newRig(t, sessions(mac), stored)
		r.complete()
		want(t, "new", news(r.next(sessions(mac, windows))), "2:new_os_for_user")
		simtest.Advance(r.conf.NewFor)
		synctest.Wait()
		want(t, "cleared in the file", bytes.Contains(r.stateFile(""), []byte(`"state":"cleared"`)), true)
	})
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
