package state

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// CanWrite tries what a store would do in a directory, or in the one that it would
// be made in. It leaves nothing there, and takes no lock, since an exporter may be running.
func CanWrite(dir string) error {
	lock := filepath.Join(dir, lockName)
	if _, err := os.Lstat(lock); err == nil {
		// The lock's library opens it so.
		f, err := os.OpenFile(lock, os.O_CREATE|os.O_RDONLY, 0o600)
		if err != nil {
			return fmt.Errorf("this user cannot open %s (%w), so no state would be saved; if another user has run the exporter, give the directory's files back with chown", lock, errors.Unwrap(err))
		}
		_ = f.Close()
	}
	dir = nearestExisting(dir)
	f, err := os.CreateTemp(dir, tempPrefix)
	if err != nil {
		return fmt.Errorf("this user cannot write in %s: %w", dir, errors.Unwrap(err))
	}
	return errors.Join(f.Close(), os.Remove(f.Name()))
}

// nearestExisting returns the directory, or else the first above it that exists.
func nearestExisting(dir string) string {
	parent := filepath.Dir(dir)
	if _, err := os.Stat(dir); errors.Is(err, fs.ErrNotExist) && parent != dir {
		return nearestExisting(parent)
	}
	return dir
}
