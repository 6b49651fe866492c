// Package events appends the changes of incidents to a file, in a goroutine of its own.
package events

import (
	"errors"
	"sync"
	"time"

	"github.com/go-kit/log"
	"github.com/go-kit/log/level"
)

const (
	firstRetry, lastRetry = 5 * time.Second, time.Minute
	// A write that blocks gives no error, so it counts as failed after this long.
	stuckAfter = time.Minute
	// Close waits for as long as it takes, unless nothing is written for this long.
	closeTimeout = 3 * time.Second
)

// A Writer is safe for concurrent use.
type Writer struct {
	out                 output
	logger              log.Logger
	wake, closing, done chan struct{}

	mu    sync.Mutex
	queue []*batch
	// These are generations.
	lastWritten, lastQueued, lastAllowed int
	written                              int
	lastErr                              error
	lastProgress                         time.Time
}

// Open returns a writer, or an error if the path cannot be written.
// It creates the file, so that a shipper can follow it at once.
func Open(path string, logger log.Logger) (*Writer, error) {
	if to := standardStream(path); to != nil {
		return start(&stream{to: to}, logger), nil
	}
	if err := CanWrite(path); err != nil {
		return nil, err
	}
	out := newPathOutput(path)
	// Any failure, such as a pipe that has no reader yet, shows again with the first batch.
	if _, err := out.begin(); err == nil {
		_ = out.end()
	}
	return start(out, logger), nil
}

func start(out output, logger log.Logger) *Writer {
	w := &Writer{out: out, logger: logger, wake: make(chan struct{}, 1), closing: make(chan struct{}), done: make(chan struct{})}
	go w.run()
	return w
}

// Status is the health of the writer.
type Status struct {
	Written int
	Failing bool
}

// Status returns the writer's health.
func (w *Writer) Status() Status {
	w.mu.Lock()
	defer w.mu.Unlock()
	isStuck := len(w.queue) > 0 && time.Since(w.lastProgress) > stuckAfter
	return Status{Written: w.written, Failing: w.lastErr != nil || isStuck}
}

// Close writes what has been allowed, and gives up on a reader that has stopped reading.
func (w *Writer) Close() {
	close(w.closing)
	for {
		before := w.timeOfProgress()
		select {
		case <-w.done:
			return
		case <-time.After(closeTimeout):
			if w.timeOfProgress().Equal(before) {
				return
			}
		}
	}
}

func (w *Writer) run() {
	defer close(w.done)
	defer w.out.close()
	var retry <-chan time.Time // nil unless the last write failed
	wait := firstRetry
	for {
		select {
		case <-w.closing:
			w.writeAll()
			return
		case <-w.wake:
		case <-retry:
		}
		if w.writeAll() {
			retry = nil
			wait = firstRetry
		} else {
			retry = time.After(wait)
			wait = min(2*wait, lastRetry)
		}
	}
}

func (w *Writer) writeAll() (ok bool) {
	for b := w.next(); b != nil; b = w.next() {
		err := w.writeBatch(b)
		w.finish(err)
		if err != nil {
			level.Error(w.logger).Log("msg", "Cannot write events; they are kept, and tried again", "err", err)
			return false
		}
	}
	return true
}

// writeBatch writes a batch's events. It removes the incidents whose events are on the disk, so that a retry repeats
// none of those. A sync that fails may have discarded all that was written, so then every incident stays.
func (w *Writer) writeBatch(b *batch) error {
	to, err := w.out.begin()
	if err != nil {
		return err
	}
	incidents, events, writeErr := w.writeIncidents(to, b)
	if err := w.out.end(); err != nil {
		return errors.Join(writeErr, err)
	}
	clear(b.incidents[:incidents]) // so that they can be freed
	b.incidents = b.incidents[incidents:]
	w.mu.Lock()
	defer w.mu.Unlock()
	w.written += events
	return writeErr
}

// writeIncidents returns how many of the batch's incidents it has written whole, and how many events those have.
func (w *Writer) writeIncidents(to lineWriter, b *batch) (incidents, events int, err error) {
	for _, in := range b.incidents {
		lines, err := b.source.Lines(in, b.since)
		if err != nil {
			return incidents, events, err
		}
		for _, line := range lines {
			if err := to.writeLine(line); err != nil {
				return incidents, events, err
			}
			w.noteProgress()
		}
		incidents++
		events += len(lines)
	}
	return incidents, events, nil
}

func (w *Writer) noteProgress() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.lastProgress = time.Now()
}

func (w *Writer) timeOfProgress() time.Time {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.lastProgress
}
