package events

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
	"weak"

	"github.com/go-kit/log"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/ocsf"
	"slack_session_exporter/internal/snapshot"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

// thefts returns the history after one in which this many sessions are stolen.
func thefts(before *history.History, generation, sessions int) *history.History {
	b := snapshot.NewBuilder()
	for i := range sessions {
		b.Add(&slackapi.Session{UserID: fmt.Sprint("U", i), SessionID: 1, Created: slackapi.Device{OS: "OS X"}, Recent: slackapi.Device{OS: "Windows"}})
	}
	h, _ := before.Step(history.Input{
		Snapshot: b.Finish(snapshot.Info{At: time.Now()}), Rules: detect.DefaultRules(), Locate: func(string) detect.Place { return detect.Place{} },
		Generation: generation, Now: time.Now(), NewFor: time.Hour, KeepFor: time.Hour,
	})
	return h
}

func (w *Writer) addAndAllow(generation int, h *history.History) {
	w.Add(generation, h, ocsf.Source{})
	w.Allow(generation)
	synctest.Wait()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func check(t *testing.T, what string, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %s, want %s", what, got, want)
	}
}

// countLines returns how many are JSON, how many of those differ, and how many are not JSON.
func countLines(text string) string {
	whole, torn, distinct := 0, 0, map[string]bool{}
	for line := range strings.Lines(text) {
		if json.Valid([]byte(line)) {
			whole++
			distinct[line] = true
		} else {
			torn++
		}
	}
	return fmt.Sprintf("%d whole, %d distinct, %d torn", whole, len(distinct), torn)
}

// A disk accepts a number of bytes, and is then full.
type disk struct {
	bytes.Buffer
	room chan int
}

func (d *disk) Write(p []byte) (int, error) {
	room := <-d.room
	n, _ := d.Buffer.Write(p[:min(len(p), room)])
	d.room <- room - n
	if n < len(p) {
		return n, errors.New("no space left on device")
	}
	return n, nil
}

func TestAWriteThatIsCutShortSpoilsNoLaterLineAndRepeatsNone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := &disk{room: make(chan int, 1)}
		d.room <- 100_001
		w := start(&stream{to: d}, log.NewNopLogger())
		defer w.Close()
		w.addAndAllow(1, thefts(nil, 1, 500))
		simtest.Advance(time.Hour + time.Second)
		check(t, "failing, last written", fmt.Sprint(w.Status().Failing, w.LastWritten()), "true 0")
		<-d.room
		d.room <- 1 << 30
		simtest.Advance(time.Minute)
		synctest.Wait()
		check(t, "the status, last written", fmt.Sprint(w.Status(), w.LastWritten()), "{500 false} 1")
		check(t, "lines", countLines(d.String()), "500 whole, 500 distinct, 1 torn")
	})
}

func TestNothingIsWrittenBeforeItIsAllowed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := start(&stream{to: io.Discard}, log.NewNopLogger())
		defer w.Close()
		first := thefts(nil, 1, 1)
		w.Add(1, first, ocsf.Source{})
		w.Add(2, thefts(first, 2, 3), ocsf.Source{})
		w.Allow(1)
		synctest.Wait()
		check(t, "the status", fmt.Sprint(w.Status()), "{1 false}")
	})
}

func TestAReaderThatStopsReadingHoldsUpNothingAndFillsNoMemory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		reader, pipe := io.Pipe()
		w := start(&stream{to: pipe}, log.NewNopLogger())
		var h *history.History
		for generation := 1; generation <= 6; generation++ {
			h = thefts(h, generation, 4000*generation)
			w.addAndAllow(generation, h)
		}
		simtest.Advance(2 * time.Minute)
		check(t, "failing, batches", fmt.Sprint(w.Status().Failing, len(w.queue)), "true 2")
		w.Close()

		go func() {
			<-w.done
			_ = pipe.Close()
		}()
		text, _ := io.ReadAll(reader)
		check(t, "once it reads again", countLines(string(text)), "24000 whole, 24000 distinct, 0 torn")
	})
}

func TestTheFileIsOpenedAnewWithItsMode(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "events")
		w, err := Open(path, log.NewNopLogger())
		must(t, err)
		defer w.Close()
		first := thefts(nil, 1, 1)
		w.addAndAllow(1, first)
		must(t, os.Rename(path, path+".1"))
		w.addAndAllow(2, thefts(first, 2, 3))
		text, _ := os.ReadFile(path)
		check(t, "after a rotation", countLines(string(text)), "2 whole, 2 distinct, 0 torn")
		if info, _ := os.Stat(path); runtime.GOOS != "windows" {
			check(t, "its mode", info.Mode().String(), "-rw-r-----")
		}
	})
}

func TestABatchCountsAsWrittenOnlyOnceItIsOnTheDisk(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		out := newPathOutput(filepath.Join(t.TempDir(), "events"))
		diskAnswers := make(chan struct{})
		out.syncFile = func(*os.File) error {
			<-diskAnswers
			return nil
		}
		w := start(out, log.NewNopLogger())
		defer w.Close()
		w.addAndAllow(1, thefts(nil, 1, 1))
		check(t, "before the sync", fmt.Sprint(w.Status().Written, w.LastWritten()), "0 0")
		close(diskAnswers)
		synctest.Wait()
		check(t, "after it", fmt.Sprint(w.Status().Written, w.LastWritten()), "1 1")
	})
}

func TestEventsThatAFailedSyncDiscardedAreWrittenAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		out := newPathOutput(filepath.Join(t.TempDir(), "events"))
		out.syncFile = func(f *os.File) error {
			out.syncFile = (*os.File).Sync
			return errors.Join(os.Truncate(f.Name(), 0), syscall.ENOSPC)
		}
		w := start(out, log.NewNopLogger())
		defer w.Close()
		w.addAndAllow(1, thefts(nil, 1, 3))
		check(t, "after the failure", fmt.Sprint(w.Status(), w.LastWritten()), "{0 true} 0")
		simtest.Advance(time.Minute)
		synctest.Wait()
		check(t, "after the retry", fmt.Sprint(w.Status(), w.LastWritten()), "{3 false} 1")
		text, _ := os.ReadFile(out.path)
		check(t, "lines", countLines(string(text)), "3 whole, 3 distinct, 0 torn")
	})
}

// A smallPipe takes 100 bytes at a time, and does not wait for room.
type smallPipe struct{ bytes.Buffer }

func (p *smallPipe) Write(text []byte) (int, error) {
	n, _ := p.Buffer.Write(text[:min(len(text), 100)])
	if n < len(text) {
		return n, &os.PathError{Op: "write", Err: syscall.EAGAIN}
	}
	return n, nil
}

func TestAFullPipeIsWaitedForEvenByClose(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var pipe smallPipe
		w := start(&stream{to: &pipe}, log.NewNopLogger())
		w.addAndAllow(1, thefts(nil, 1, 200))
		w.Close()
		check(t, "the status", fmt.Sprint(w.Status()), "{200 false}")
		check(t, "lines", countLines(pipe.String()), "200 whole, 200 distinct, 0 torn")
	})
}

func TestABatchThatWaitsKeepsItsUsersNamesAndNotTheWholeDirectory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out bytes.Buffer
		w := start(&stream{to: &out}, log.NewNopLogger())
		defer w.Close()
		members := directory.New()
		members.AddUser(&slackapi.User{ID: "U0", FullName: "The Victim"})
		members.AddUser(&slackapi.User{ID: "U1", FullName: "A Bystander"})
		whole := weak.Make(members)
		w.Add(1, thefts(nil, 1, 1), ocsf.Source{Directory: members})
		runtime.GC()
		check(t, "the directory is freed", fmt.Sprint(whole.Value() == nil), "true")
		w.Allow(1)
		synctest.Wait()
		check(t, "the name is in the event", fmt.Sprint(strings.Contains(out.String(), `"full_name":"The Victim"`)), "true")
	})
}

func TestAFileSystemThatCannotSyncGetsEachEventOnce(t *testing.T) {
	for _, errno := range []syscall.Errno{syscall.EINVAL, syscall.ENOTSUP} {
		synctest.Test(t, func(t *testing.T) {
			out := newPathOutput(filepath.Join(t.TempDir(), "events"))
			out.syncFile = func(*os.File) error { return &os.PathError{Op: "sync", Err: errno} }
			w := start(out, log.NewNopLogger())
			defer w.Close()
			w.addAndAllow(1, thefts(nil, 1, 3))
			simtest.Advance(time.Hour)
			text, _ := os.ReadFile(out.path)
			check(t, errno.Error(), fmt.Sprint(w.Status(), w.LastWritten(), " ", countLines(string(text))), "{3 false} 1 3 whole, 3 distinct, 0 torn")
		})
	}
}

func TestASyncThatKeepsFailingDoesNotGrowTheFileAndLosesNothing(t *testing.T) {
	for name, tc := range map[string]struct {
		// harm happens to the file just before the disk recovers.
		harm  func(path string) error
		lines string
	}{
		"nothing": {func(string) error { return nil }, "7 whole, 4 distinct, 0 torn"},
		"rotated": {func(path string) error { return os.Rename(path, path+".1") }, "4 whole, 4 distinct, 0 torn"},
		"zeroed": {func(path string) error {
			text, _ := os.ReadFile(path)
			return os.WriteFile(path, make([]byte, len(text)), 0o600)
		}, "4 whole, 4 distinct, 1 torn"},
	} {
		synctest.Test(t, func(t *testing.T) {
			out := newPathOutput(filepath.Join(t.TempDir(), "events"))
			var isBroken atomic.Bool
			isBroken.Store(true)
			// As on Linux, a sync fails only if something was written since the last, and does not keep that for the next.
			onDisk, clean := "", time.Unix(1, 0)
			out.syncFile = func(f *os.File) error {
				info, _ := f.Stat()
				if info.IsDir() || info.ModTime().Equal(clean) {
					return nil
				}
				text, _ := os.ReadFile(f.Name())
				if err := os.Chtimes(f.Name(), clean, clean); err != nil || isBroken.Load() {
					return errors.Join(err, syscall.EIO)
				}
				onDisk = string(text)
				return nil
			}
			w := start(out, log.NewNopLogger())
			defer w.Close()
			h := thefts(nil, 1, 3)
			w.addAndAllow(1, h)
			for generation := 2; generation <= 30; generation++ {
				simtest.Advance(5*time.Minute + time.Second)
				w.Allow(generation)
				synctest.Wait()
			}
			text, _ := os.ReadFile(out.path)
			check(t, name+": while it fails", fmt.Sprint(w.Status(), w.LastWritten(), " ", countLines(string(text))), "{0 true} 0 6 whole, 3 distinct, 0 torn")

			must(t, tc.harm(out.path))
			isBroken.Store(false)
			w.Allow(30)
			synctest.Wait()
			check(t, name+": the first three are synced", fmt.Sprint(w.Status(), strings.Count(onDisk, "class_uid") >= 3), "{3 false} true")
			w.addAndAllow(31, thefts(h, 31, 4))
			check(t, name+": on the disk", countLines(onDisk), tc.lines)
		})
	}
}

func TestTheDirectoryOfANewFileIsSynced(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir, link := t.TempDir(), filepath.Join(t.TempDir(), "link")
		must(t, os.Symlink(filepath.Join(dir, "events"), link))
		out := newPathOutput(link)
		var synced []string
		out.syncFile = func(f *os.File) error {
			name := strings.NewReplacer(link, "file", dir, "directory").Replace(f.Name())
			synced = append(synced, name)
			if len(synced) == 2 {
				return syscall.EIO
			}
			return nil
		}
		w := start(out, log.NewNopLogger())
		defer w.Close()
		first := thefts(nil, 1, 1)
		w.addAndAllow(1, first)
		check(t, "until it is", fmt.Sprint(w.Status()), "{0 true}")
		w.addAndAllow(2, thefts(first, 2, 2))
		check(t, "what was synced", fmt.Sprint(synced, w.Status()), "[file directory file directory file] {2 false}")
	})
}
