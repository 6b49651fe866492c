// Package events appends the changes of incidents to a file, in a goroutine of its own.
package events

import (
	"bytes"
	"errors"
	"io"
	"os"
	"slices"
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
	closePatience = 3 * time.Second
	// A flood is written in pieces of about this size.
	pieceBytes = 1 << 16
)

// A Writer is safe for concurrent use.
type Writer struct {
	open                func() (output, error)
	logger              log.Logger
	wake, closing, done chan struct{}

	mu    sync.Mutex
	queue []*batch
	// These are generations.
	toldThrough, queuedThrough, releasedThrough int
	written                                     int
	lastErr                                     error
	lastProgress                                time.Time
}

// Open refuses a path that cannot be written. It creates the file, so that a shipper can follow it at once.
func Open(path string, logger log.Logger) (*Writer, error) {
	if path == Stdout {
		return toStream(os.Stdout, logger), nil
	}
	open := func() (output, error) { return openFile(path) }
	if err := CanWrite(path); err != nil {
		return nil, err
	}
	if out, err := open(); err == nil {
		_ = out.Close()
	}
	return start(open, logger), nil
}

func toStream(to io.Writer, logger log.Logger) *Writer {
	s := &stream{to: to}
	return start(func() (output, error) { return s, nil }, logger)
}

func start(open func() (output, error), logger log.Logger) *Writer {
	w := &Writer{open: open, logger: logger, wake: make(chan struct{}, 1), closing: make(chan struct{}), done: make(chan struct{})}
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

// Close writes what has been released, and gives up on a reader that has stopped reading.
func (w *Writer) Close() {
	close(w.closing)
	for {
		written := w.Status().Written
		select {
		case <-w.done:
			return
		case <-time.After(closePatience):
			if w.Status().Written == written {
				return
			}
		}
	}
}

func (w *Writer) run() {
	defer close(w.done)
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

func (w *Writer) writeBatch(b *batch) error {
	out, err := w.open()
	if err != nil {
		return err
	}
	if out.endsInMidLine() {
		_, err = out.Write([]byte("\n"))
	}
	var piece bytes.Buffer
	for err == nil && len(b.incidents) > 0 {
		err = w.writePiece(out, b, &piece)
	}
	return errors.Join(err, out.Close())
}

// writePiece takes off the batch those of its first incidents that it has written whole.
func (w *Writer) writePiece(out io.Writer, b *batch, piece *bytes.Buffer) error {
	piece.Reset()
	var ends []int
	for _, in := range b.incidents {
		lines, err := b.source.Lines(in, b.since)
		if err != nil {
			return err
		}
		piece.Write(lines)
		ends = append(ends, piece.Len())
		if piece.Len() >= pieceBytes {
			break
		}
	}
	n, err := out.Write(piece.Bytes())
	whole, _ := slices.BinarySearch(ends, n+1)
	clear(b.incidents[:whole]) // so that their history can be freed
	b.incidents = b.incidents[whole:]

	w.mu.Lock()
	defer w.mu.Unlock()
	w.written += bytes.Count(piece.Bytes()[:n], []byte("\n"))
	w.lastProgress = time.Now()
	return err
}
