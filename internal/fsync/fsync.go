// Package fsync makes what was written survive a power cut, as far as the system can.
package fsync

import (
	"errors"
	"io/fs"
	"os"
	"runtime"
	"syscall"
)

// A Func syncs an open file. It is (*os.File).Sync except in tests, since only a power cut would show that it was not called.
type Func func(*os.File) error

// File syncs a file. It is no error if the file system cannot sync at all, as some network and FUSE ones cannot.
func (sync Func) File(f *os.File) error {
	err := sync(f)
	if errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		return nil
	}
	return err
}

// Dir syncs a directory, which keeps the names of its new files. It does nothing on Windows, or if the directory may not be read.
func (sync Func) Dir(path string) error {
	if runtime.GOOS == "windows" {
		return nil
	}
	dir, err := os.Open(path)
	if errors.Is(err, fs.ErrPermission) {
		return nil
	}
	if err != nil {
		return err
	}
	defer dir.Close()
	return sync.File(dir)
}
