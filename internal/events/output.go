package events

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"slack_session_exporter/internal/fsync"
)

// This file has the two sorts of output: a standard stream, and a path.

// An output is where the batches go. Only the writing goroutine uses it.
type output interface {
	// begin returns the writer for one batch, which end then finishes.
	begin() (lineWriter, error)
	end() error
	close()
}

type lineWriter interface{ writeLine(line []byte) error }

// A stream is a writer of whole lines.
type stream struct {
	to io.Writer
	// midLine is set if a write was cut short, by this process or an earlier one.
	midLine bool
}

const fullPipeWait = 10 * time.Millisecond

// writeLine writes one event in one call, so that a log on the same stream cannot land inside it.
func (s *stream) writeLine(line []byte) error {
	if s.midLine {
		line = append([]byte("\n"), line...)
	}
	for {
		n, err := s.to.Write(line)
		if n > 0 {
			s.midLine = line[n-1] != '\n'
		}
		// On macOS, Go does not wait for room in a named pipe.
		if !errors.Is(err, syscall.EAGAIN) {
			return err
		}
		line = line[n:]
		time.Sleep(fullPipeWait) //nolint:forbidigo // such a pipe gives no event to wait on
	}
}

// A standard stream is its own output, and is never closed.
func (s *stream) begin() (lineWriter, error) { return s, nil }
func (*stream) end() error                   { return nil }
func (*stream) close()                       {}

const fileMode = 0o640

// With O_NONBLOCK, a named pipe that nobody reads is an error, and not a wait.
const appendFlags = os.O_WRONLY | os.O_APPEND | syscall.O_NONBLOCK

// A pathOutput opens a regular file anew for each batch, so that logrotate needs no signal.
// Anything else stays open, because the reader of a named pipe ends when its writer closes it.
type pathOutput struct {
	path     string
	syncFile fsync.Func
	// isStream is set if the path was last found to be no regular file.
	isStream bool
	// file is nil while nothing is open.
	file   *os.File
	stream *stream
	// isNew is set from the creation of the file until its directory is synced.
	isNew bool
	// unsynced is nil unless the last sync failed.
	unsynced unsyncedLines
}

func newPathOutput(path string) *pathOutput {
	return &pathOutput{path: path, syncFile: (*os.File).Sync}
}

func (p *pathOutput) begin() (lineWriter, error) {
	info, err := os.Stat(p.path)
	if err == nil {
		p.isStream = !info.Mode().IsRegular()
	}
	if err == nil && p.file != nil && isSameFile(p.file, info) {
		return p.stream, nil
	}
	p.close()

	// The reader of a pipe that is missing may be about to make it anew.
	mustCreate := errors.Is(err, fs.ErrNotExist) && !p.isStream
	flags := appendFlags
	if mustCreate {
		flags |= os.O_CREATE
	}
	file, err := os.OpenFile(p.path, flags, fileMode)
	if err != nil {
		return nil, explainNoReader(err)
	}
	if mustCreate {
		// A service's umask would keep the shipper out. Some file systems have no modes.
		_ = file.Chmod(fileMode)
		p.isNew = true
	}
	p.file = file
	p.stream = &stream{to: file, midLine: !p.isStream && endsInMidLine(p.path)}
	if p.unsynced != nil && !p.isStream {
		return retryWriter{file, p.stream, p.unsynced}, nil
	}
	return p.stream, nil
}

// end syncs a regular file, so that the state file never counts an event as written that a power cut loses.
func (p *pathOutput) end() error {
	if p.isStream {
		return nil
	}
	err := errors.Join(p.syncFile.File(p.file), p.file.Close())
	p.file = nil
	if err == nil && p.isNew {
		err = p.syncFile.Dir(filepath.Dir(endOfLinks(p.path)))
	}
	switch {
	case err == nil:
		p.isNew = false
		p.unsynced = nil
	case p.unsynced == nil:
		p.unsynced = unsyncedLines{}
	}
	return err
}

func (p *pathOutput) close() {
	if p.file != nil {
		_ = p.file.Close() // it is a stream, and so holds nothing back
	}
	p.file = nil
}

var errNoReader = errors.New("nothing is reading the named pipe")

// explainNoReader replaces the system's "no such device or address".
func explainNoReader(err error) error {
	if errors.Is(err, syscall.ENXIO) {
		return errNoReader
	}
	return err
}

func endsInMidLine(path string) bool {
	reader, err := os.Open(path)
	if err != nil {
		return false
	}
	defer reader.Close()
	var last [1]byte
	if _, err := reader.Seek(-1, io.SeekEnd); err != nil {
		return false
	}
	_, err = reader.Read(last[:])
	return err == nil && last[0] != '\n'
}
