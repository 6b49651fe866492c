package inventory

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"

	"slack_session_exporter/internal/state"
)

// After a kill, an event that the state file lacks would be an incident that nothing closes.
func TestAnEventWaitsUntilTheStateFileHasItsIncident(t *testing.T) {
	duringASlowSave(t, func(*rig) {})
}

func TestAStopWaitsForTheSaveAndThenWritesItsEvents(t *testing.T) {
	duringASlowSave(t, func(r *rig) {
		go r.Close()
		synctest.Wait()
	})
}

// duringASlowSave calls meanwhile while a theft's event waits for the state file.
func duringASlowSave(t *testing.T, meanwhile func(*rig)) {
	synctest.Test(t, func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "events.jsonl")
		written := func() int {
			content, err := os.ReadFile(path)
			must(t, err)
			return strings.Count(string(content), "\n")
		}
		victim := on(1, "OS X", "4.50.0")
		r := newRig(t, fleet("4.50.0", victim), stored, func(r *rig) { r.conf.EventsFile = path })
		r.complete()

		diskAnswers := make(chan struct{})
		r.store.Close()
		var err error
		r.store, err = state.Open(r.conf.StoragePath, r.conf.Logger, func() *state.Content {
			<-diskAnswers
			return r.toSave()
		}, r.triedToSave)
		must(t, err)

		r.next(fleet("4.50.0", movedTo(victim, "OS X", "4.20.0")))
		meanwhile(r)
		want(t, "events before the save", written(), 0)
		close(diskAnswers)
		synctest.Wait()
		want(t, "events after the save", written(), 1)
	})
}
