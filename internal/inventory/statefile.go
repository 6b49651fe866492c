package inventory

import (
	"bufio"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/go-json-experiment/json/jsontext"
)

// The frame of the state file, which docs/state.md describes: a line with the
// format's version, the body, and a line with the checksum of both.
const (
	stateVersion  = 1
	versionLine   = "slack_session_exporter state %d\n"
	checksumLine  = "sha256 %x\n"
	checksumBytes = len("sha256 \n") + 2*sha256.Size
)

var errNewerFormat = errors.New("it was written by a newer release")

// A state is what the file holds. Its snapshot has only the findings that have
// an age, and no totals, until it is rejudged.
type state struct {
	snapshot  *Snapshot
	directory *Directory // may be nil
}

func writeState(w io.Writer, st *state) error {
	sum := sha256.New()
	body := bufio.NewWriterSize(io.MultiWriter(w, sum), 1<<16)
	fmt.Fprintf(body, versionLine, stateVersion)
	if err := writeV1(jsontext.NewEncoder(body), st); err != nil {
		return err
	}
	if err := body.Flush(); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, checksumLine, sum.Sum(nil))
	return err
}

func readState(path string) (*state, error) {
	f, err := os.Open(path)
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
	return readV1(jsontext.NewDecoder(bufio.NewReaderSize(io.NewSectionReader(f, start, end-start), 1<<16)))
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
