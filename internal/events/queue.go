package events

import (
	"iter"
	"time"

	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/ocsf"
)

// This file has the changes that wait to be written.

// When more incidents than this are waiting, all changes of one incident become a single event.
const maxWaiting = 10_000

// A batch is the incidents that changed after one generation, up to another.
type batch struct {
	since, through int
	source         ocsf.Source
	// incidents are those that have not been written. Of the first batch, only the writing goroutine uses them.
	incidents []*history.Incident
}

// Resume sets the last generation whose events an earlier process has written. It must be called before any Add.
func (w *Writer) Resume(lastWritten int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.lastWritten = lastWritten
	w.lastQueued = lastWritten
}

// Add queues what has changed in a generation's history, and reports whether anything has. It never waits for a write.
// Its calls must not overlap.
func (w *Writer) Add(generation int, h *history.History, source ocsf.Source) (isQueued bool) {
	since := w.makeRoom(generation)
	// A scrape reads the status, and must not wait for this search.
	changed := h.ChangedSince(since)
	if len(changed) == 0 {
		return false
	}
	// A batch can wait for days, and each refresh of the directory makes a new one.
	source.Directory = source.Directory.Only(usersOf(changed))
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.queue) == 0 {
		w.lastProgress = time.Now()
	}
	w.queue = append(w.queue, &batch{since, generation, source, changed})
	return true
}

func usersOf(incidents []*history.Incident) iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, in := range incidents {
			if !yield(in.Key.User) {
				return
			}
		}
	}
}

// makeRoom returns the generation after which the next batch begins. If too many incidents
// are waiting, it drops their batches, and the next batch covers their generations too.
func (w *Writer) makeRoom(generation int) (since int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	since = w.lastQueued
	w.lastQueued = generation
	if w.waiting() > maxWaiting {
		since = w.queue[0].through
		clear(w.queue[1:])
		w.queue = w.queue[:1]
	}
	return since
}

// waiting counts the incidents behind the first batch.
func (w *Writer) waiting() (n int) {
	for _, b := range w.queue[min(1, len(w.queue)):] {
		n += len(b.incidents)
	}
	return n
}

// Allow lets the changes up to a generation be written. Call it after saving that generation. Otherwise
// a kill could leave the SIEM with an incident that the exporter has forgotten, and never closes.
func (w *Writer) Allow(generation int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.lastAllowed = generation
	select {
	case w.wake <- struct{}{}:
	default:
	}
}

// LastWritten returns the generation up to which each change has been written.
func (w *Writer) LastWritten() int {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.lastWritten
}

// next returns the batch to write, or nil.
func (w *Writer) next() *batch {
	w.mu.Lock()
	defer w.mu.Unlock()
	if len(w.queue) == 0 || w.queue[0].through > w.lastAllowed {
		return nil
	}
	return w.queue[0]
}

// finish records the outcome of writing the first batch, and removes the batch if that succeeded.
func (w *Writer) finish(err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.lastErr = err
	if err == nil {
		w.lastWritten = w.queue[0].through
		w.queue[0] = nil
		w.queue = w.queue[1:]
	}
}
