//go:build unix

package events

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-kit/log"

	"slack_session_exporter/internal/testkit/simtest"
)

// A pipeReader never waits, which would stop the bubble's clock.
type pipeReader int

func openPipe(t *testing.T, path string) pipeReader {
	fd, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_NONBLOCK, 0)
	must(t, err)
	return pipeReader(fd)
}

// read says what has come, and whether cat would now end because the pipe has no writer.
func (r pipeReader) read() string {
	text := make([]byte, 1<<16)
	n, _ := syscall.Read(int(r), text)
	_, err := syscall.Read(int(r), make([]byte, 1))
	return fmt.Sprint(countLines(string(text[:max(n, 0)])), ", ended ", err == nil)
}

func TestANamedPipeStaysOpenAndWaitsForItsReader(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "pipe")
		must(t, syscall.Mkfifo(path, 0o600))
		w, err := Open(path, log.NewNopLogger())
		must(t, err)
		defer w.Close()
		retry := func() {
			simtest.Advance(time.Minute)
			synctest.Wait()
		}
		h := thefts(nil, 1, 1)
		w.addAndAllow(1, h)
		check(t, "with no reader", fmt.Sprint(w.Status()), "{0 true}")
		reader := openPipe(t, path)
		retry()
		check(t, "the first reader", reader.read(), "1 whole, 1 distinct, 0 torn, ended false")

		must(t, syscall.Close(int(reader)))
		h = thefts(h, 2, 3)
		w.addAndAllow(2, h)
		check(t, "when it has gone", fmt.Sprint(w.Status()), "{1 true}")

		// A reader may make its pipe anew, and must not find a file in its place.
		must(t, os.Remove(path))
		retry()
		must(t, syscall.Mkfifo(path, 0o600))
		reader = openPipe(t, path)
		retry()
		check(t, "the second reader", reader.read(), "2 whole, 2 distinct, 0 torn, ended false")
		check(t, "the status", fmt.Sprint(w.Status()), "{3 false}")
		must(t, syscall.Close(int(reader)))
	})
}
