package events

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// Stdout is the path of standard output.
const Stdout = "-"

const fileMode = 0o640

// With O_NONBLOCK, a named pipe that nobody reads is an error, and not a wait.
const appendFlags = os.O_WRONLY | os.O_APPEND | syscall.O_NONBLOCK

// CanWrite tries what a Writer would do with a path, and leaves nothing there.
func CanWrite(path string) error {
	if path == Stdout {
		return nil
	}
	f, err := os.OpenFile(path, appendFlags, 0)
	if err == nil {
		return f.Close()
	}
	if errors.Is(err, fs.ErrNotExist) {
		f, err = os.CreateTemp(filepath.Dir(path), ".check-")
	}
	if err != nil {
		return fmt.Errorf("the events file %s cannot be written: %w", path, errors.Unwrap(err))
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}

// An output takes one batch.
type output interface {
	io.WriteCloser
	// endsInMidLine reports whether a write was cut short, by this process or an earlier one.
	endsInMidLine() bool
}

// A file is opened anew for each batch, so that logrotate needs no signal.
type file struct{ *os.File }

func openFile(path string) (output, error) {
	f, err := os.OpenFile(path, appendFlags|os.O_CREATE|os.O_EXCL, fileMode)
	if err == nil {
		// A service's umask would keep the shipper out. Some file systems have no modes.
		_ = f.Chmod(fileMode)
	}
	if errors.Is(err, fs.ErrExist) {
		f, err = os.OpenFile(path, appendFlags|os.O_CREATE, fileMode)
	}
	if err != nil {
		return nil, err
	}
	return file{f}, nil
}

func (f file) endsInMidLine() bool {
	info, err := f.Stat()
	if err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return false
	}
	reader, err := os.Open(f.Name())
	if err != nil {
		return false
	}
	defer reader.Close()
	var last [1]byte
	_, err = reader.ReadAt(last[:], info.Size()-1)
	return err == nil && last[0] != '\n'
}

// Close syncs, so that the state file never says more was told than a power cut leaves.
func (f file) Close() error {
	var err error
	if info, statErr := f.Stat(); statErr == nil && info.Mode().IsRegular() {
		err = f.Sync()
	}
	return errors.Join(err, f.File.Close())
}

// A stream stays open, and cannot be read back.
type stream struct {
	to      io.Writer
	midLine bool
}

func (s *stream) Write(p []byte) (int, error) {
	n, err := s.to.Write(p)
	if n > 0 {
		s.midLine = p[n-1] != '\n'
	}
	return n, err
}

func (s *stream) endsInMidLine() bool { return s.midLine }
func (*stream) Close() error          { return nil }
