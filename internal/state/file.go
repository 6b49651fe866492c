package state

import (
	"bufio"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/go-json-experiment/json/jsontext"
)

// The frame of the state file, which docs/state.md describes: a line with the
// format's version, the body, and a line with the checksum of both.
const (
	stateVersion  = 7
	versionLine   = "slack_session_exporter state %d\n"
	checksumLine  = "sha256 %x\n"
	checksumBytes = len("sha256 \n") + 2*sha256.Size
)

// readers are by version. Each returns nil if a line is faulty.
var readers = map[int]func(*lineReader) *Content{1: readV1, 2: readV2, 3: readV3, 4: readV4, 5: readV5, 6: readV6, 7: readV7}

var errNewerFormat = errors.New("it was written by a newer release")

func write(w io.Writer, c *Content) error {
	sum := sha256.New()
	body := bufio.NewWriterSize(io.MultiWriter(w, sum), 1<<16)
	fmt.Fprintf(body, versionLine, stateVersion)
	if err := writeV7(jsontext.NewEncoder(body), c); err != nil {
		return err
	}
	if err := body.Flush(); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, checksumLine, sum.Sum(nil))
	return err
}

// Read reads the state file in a directory, and changes nothing. The file is
// replaced whole, so it can be read while an exporter runs.
func Read(dir string) (*Content, error) {
	f, err := os.Open(filepath.Join(dir, stateName))
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	end := info.Size() - int64(checksumBytes)

	// The version comes first, because a newer format may be summed another way.
	var version int
	if _, err := fmt.Fscanf(io.NewSectionReader(f, 0, 64), versionLine, &version); err != nil || version < 1 {
		return nil, errors.New("it does not start as a state file does")
	}
	if version > stateVersion {
		return nil, fmt.Errorf("%w, in format %d; this one reads up to %d", errNewerFormat, version, stateVersion)
	}
	if err := verify(f, end); err != nil {
		return nil, err
	}
	start := int64(len(fmt.Sprintf(versionLine, version)))
	lines := &lineReader{dec: jsontext.NewDecoder(bufio.NewReaderSize(io.NewSectionReader(f, start, end-start), 1<<16))}
	c := readers[version](lines)
	hasMoreLines := lines.dec.PeekKind() != 0
	if lines.failed || hasMoreLines {
		return nil, errors.New("its content does not follow its format")
	}
	return c, nil
}

func verify(f *os.File, end int64) error {
	sum := sha256.New()
	if _, err := io.CopyN(sum, f, max(end, 0)); err != nil {
		return err
	}
	last, err := io.ReadAll(f)
	if err == nil && string(last) != fmt.Sprintf(checksumLine, sum.Sum(nil)) {
		err = errors.New("its checksum does not match")
	}
	return err
}
