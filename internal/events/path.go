package events

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

// This file says what a path stands for, and whether it can be written.

// standardStream returns standard output or standard error if the path names one, and otherwise nil. Opening it
// again would fail for a socket. For a file, it would give a second offset, and the log would overwrite events.
func standardStream(path string) *os.File {
	isStdout := path == "-" || path == "/dev/stdout" || linksTo(path, os.Stdout)
	isStderr := path == "/dev/stderr" || linksTo(path, os.Stderr)
	stdout, _ := os.Stdout.Stat()
	switch {
	// Go keeps each write to one File whole, so events and the log must share that. A pipe does so only up to 4,096 bytes.
	case isStderr, isStdout && isLinux && isSameFile(os.Stderr, stdout):
		return os.Stderr
	case isStdout:
		return os.Stdout
	}
	return nil
}

// On other systems, os.SameFile may report any two pipes as the same.
const isLinux = runtime.GOOS == "linux"

// linksTo reports whether a path is a link to an open file, as /dev/fd/1 is.
func linksTo(path string, open *os.File) bool {
	_, linkErr := os.Readlink(path)
	target, _ := os.Stat(path)
	return isLinux && linkErr == nil && isSameFile(open, target)
}

// isSameFile reports whether an open file is the one that other describes. other may be nil.
func isSameFile(open *os.File, other fs.FileInfo) bool {
	info, err := open.Stat()
	return err == nil && os.SameFile(info, other)
}

// CanWrite returns an error if a Writer could not write to a path. It leaves nothing there.
func CanWrite(path string) error {
	if standardStream(path) != nil {
		return nil
	}
	err := probe(path)
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("the events file %s cannot be written: %w", path, err)
}

func probe(path string) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		dir, _ := filepath.Split(endOfLinks(path))
		f, err := os.CreateTemp(dir+".", ".check-")
		if err != nil {
			return err
		}
		return errors.Join(f.Close(), os.Remove(f.Name()))
	case err != nil:
		return err
	case info.Mode()&fs.ModeSocket != 0:
		return errors.New("it is a socket; give a file, a named pipe or -")
	case info.Mode()&fs.ModeNamedPipe != 0:
		// Opening and closing it would end its reader.
		return mayWrite(path)
	}
	f, err := os.OpenFile(path, appendFlags, 0)
	if err != nil {
		return err
	}
	return f.Close()
}

// endOfLinks returns where a file would be created for a path that leads to none.
// filepath.EvalSymlinks needs that file to exist.
func endOfLinks(path string) string {
	target, err := os.Readlink(path)
	if err != nil {
		return path
	}
	if !filepath.IsAbs(target) {
		dir, _ := filepath.Split(path)
		target = dir + target
	}
	return endOfLinks(target)
}
