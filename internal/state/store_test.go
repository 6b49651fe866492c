package state

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-kit/log"

	"slack_session_exporter/internal/testkit/simtest"
)

// open returns a store that saves everyField.
func open(t *testing.T, dir string) *Store {
	t.Helper()
	content, err := Read(dirWith(t, withChecksum(everyField)))
	must(t, err)
	s, err := Open(dir, log.NewNopLogger(), func() *Content { return content }, func(*Content) {})
	must(t, err)
	return s
}

func namesIn(t *testing.T, dir string) string {
	t.Helper()
	entries, err := os.ReadDir(dir)
	must(t, err)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return strings.Join(names, " ")
}

func TestCloseFinishesASaveAndFreesTheDirectory(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "not", "yet")
	s := open(t, dir)
	if _, err := Open(dir, log.NewNopLogger(), nil, nil); !strings.Contains(fmt.Sprint(err), "another exporter") {
		t.Errorf("a second store: %v", err)
	}
	if s.Load() != nil || s.Status().SetAside != 0 {
		t.Error("an empty directory gave a file")
	}
	s.SaveSoon()
	s.Close()

	next := open(t, dir)
	defer next.Close()
	if content := next.Load(); content == nil || content.History.Snapshot.Len() != 2 {
		t.Errorf("the next store loaded %+v", content)
	}
}

func TestAFailedSaveIsTriedAgainEverLessOftenAndLeavesNoFile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		inTheWay := filepath.Join(dir, "sessions.state")
		must(t, os.Mkdir(inTheWay, 0o700))
		s := open(t, dir)
		defer s.Close()
		check := func(after time.Duration, want string) {
			t.Helper()
			simtest.Advance(after)
			synctest.Wait()
			if got := fmt.Sprint(s.Status().Failing, s.Status().Failures); got != want {
				t.Errorf("failing, failures: got %s, want %s", got, want)
			}
		}

		s.SaveSoon()
		check(35*time.Second, "true 4") // at 0, 5, 15 and 35 s
		if got := namesIn(t, dir); got != "sessions.lock sessions.state" {
			t.Errorf("the directory holds %s", got)
		}
		must(t, os.Remove(inTheWay))
		check(40*time.Second, "false 4")

		// After a success, there is no retry, and the next failure starts at 5 s again.
		must(t, os.Remove(inTheWay))
		must(t, os.Mkdir(inTheWay, 0o700))
		check(time.Hour, "false 4")
		s.SaveSoon()
		check(5*time.Second, "true 6")
	})
}

func TestAFileThatCannotBeUsedIsSetAsideOnce(t *testing.T) {
	for label, spoil := range map[string]func(path string) error{
		"damaged":    func(path string) error { return os.WriteFile(path, []byte("?"), 0o600) },
		"newer":      func(path string) error { return os.WriteFile(path, []byte("slack_session_exporter state 8\n"), 0o600) },
		"unreadable": func(path string) error { return os.Symlink("nowhere", path) },
	} {
		synctest.Test(t, func(t *testing.T) {
			dir := t.TempDir()
			must(t, spoil(filepath.Join(dir, "sessions.state")))
			s := open(t, dir)
			defer s.Close()
			if s.Load() != nil {
				t.Errorf("%s: it was loaded", label)
			}
			for range 2 {
				s.SaveSoon()
				synctest.Wait()
			}
			if got := namesIn(t, dir); got != "sessions.lock sessions.state sessions.state."+label+"-1" || s.Status().SetAside != 1 {
				t.Errorf("%s: %d set aside, and the directory holds %s", label, s.Status().SetAside, got)
			}
		})
	}
}

func TestAnotherOrganisationsFileIsSetAsideOnceAndTheNextIsSaved(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		dir := t.TempDir()
		s := open(t, dir)
		defer s.Close()
		for range 2 { // the first time, there is no file
			s.SetAsideAsForeign()
			for range 2 {
				s.SaveSoon()
				synctest.Wait()
			}
		}
		if got := namesIn(t, dir); got != "sessions.lock sessions.state sessions.state.other-org-1" {
			t.Errorf("the directory holds %s", got)
		}
	})
}

func TestCanWriteMakesNothing(t *testing.T) {
	dir := t.TempDir()
	must(t, CanWrite(filepath.Join(dir, "not", "yet")))
	if got := namesIn(t, dir); got != "" {
		t.Errorf("it left %s", got)
	}
	// A file in the directory's place stops even root.
	file := filepath.Join(dirWith(t, ""), "sessions.state")
	if err := CanWrite(file); !strings.Contains(fmt.Sprint(err), "cannot write in") {
		t.Errorf("under a file: %v", err)
	}
}

func TestAFileIsOnTheDiskBeforeItTakesTheOldOnesPlace(t *testing.T) {
	for _, failure := range []error{nil, syscall.EINVAL, syscall.EIO} {
		dir := dirWith(t, "old")
		s := open(t, dir)
		var synced []string
		s.syncFile = func(f *os.File) error {
			inPlace, _ := os.ReadFile(filepath.Join(dir, "sessions.state"))
			own, _ := os.ReadFile(f.Name())
			synced = append(synced, fmt.Sprintf("whole %t beside %.3s", string(own) == withChecksum(everyField), inPlace))
			return failure
		}
		s.SaveSoon()
		s.Flush()
		want := "[whole true beside old whole false beside sla] false" // the second is the directory
		if errors.Is(failure, syscall.EIO) {
			want = "[whole true beside old] true"
		}
		if got := fmt.Sprint(synced, s.Status().Failing); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		s.Close()
	}
}
