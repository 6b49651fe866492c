package events

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"io"
	"os"
)

// This file writes a batch again after its sync has failed. The system may have dropped what was written, and
// a later sync would not say so. So each line must be written anew, but a line that is still there can be overwritten.

// unsyncedLines has the offset in the file of each line that a retry has appended, by the line's checksum.
type unsyncedLines map[[sha256.Size]byte]int64

// A retryWriter appends a line only if an earlier retry's copy of it is no longer in the file.
type retryWriter struct {
	file     *os.File
	appended *stream
	unsynced unsyncedLines
}

func (r retryWriter) writeLine(line []byte) error {
	key := sha256.Sum256(line)
	if offset, isKnown := r.unsynced[key]; isKnown && overwrite(r.file.Name(), offset, line) {
		return nil
	}
	if err := r.appended.writeLine(line); err != nil {
		return err
	}
	end, err := r.file.Seek(0, io.SeekCurrent)
	r.unsynced[key] = end - int64(len(line))
	return err
}

// overwrite writes a line over itself. It reports false if the file has something else at the offset, as after a rotation.
func overwrite(path string, offset int64, line []byte) bool {
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return false
	}
	found := make([]byte, len(line))
	_, err = f.ReadAt(found, offset)
	isThere := err == nil && bytes.Equal(found, line)
	if isThere {
		_, err = f.WriteAt(line, offset)
	}
	return errors.Join(err, f.Close()) == nil && isThere
}
