package inventory

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/go-kit/log"
	"github.com/go-kit/log/level"
)

const (
	stateName  = "sessions.state"
	tempPrefix = "." + stateName + ".tmp-"
)

var errOtherOrganisation = errors.New("it is another organisation's")

// StoreStatus is the health of the state file.
type StoreStatus struct {
	LastWrite time.Time
	// Failing is set from a failed write until a successful one.
	Failing            bool
	Failures, SetAside int
}

// A store keeps the state file. It writes in a goroutine of its own, so a slow
// disk holds up no listing and no scrape.
type store struct {
	dir     string
	logger  log.Logger
	current func() *Data
	wanted  chan struct{}
	done    chan struct{}

	// disk orders the work on the file.
	disk sync.Mutex
	// asideAs is set while the file must be set aside and has not been.
	asideAs string

	mu     sync.Mutex
	status StoreStatus
}

func newStore(dir string, logger log.Logger, current func() *Data) *store {
	s := &store{dir: dir, logger: logger, current: current, wanted: make(chan struct{}, 1), done: make(chan struct{})}
	go func() {
		defer close(s.done)
		for range s.wanted {
			s.save()
		}
	}()
	return s
}

func (s *store) path() string { return filepath.Join(s.dir, stateName) }

func (s *store) saveSoon() {
	select {
	case s.wanted <- struct{}{}:
	default: // a save is waiting already, and will take the newest data
	}
}

func (s *store) close() {
	close(s.wanted)
	<-s.done
}

func (s *store) read() StoreStatus {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.status
}

func (s *store) note(change func(*StoreStatus)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change(&s.status)
}

// load returns nil when there is no file fit to use.
func (s *store) load() *state {
	// A write that was killed leaves its temporary file, full of personal data.
	entries, _ := os.ReadDir(s.dir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), tempPrefix) {
			_ = os.Remove(filepath.Join(s.dir, entry.Name()))
		}
	}
	if _, err := os.Lstat(s.path()); err != nil {
		return nil // if the directory is at fault, the first write will say so
	}
	stored, err := readState(s.path())
	switch _, unreadable := errors.AsType[*fs.PathError](err); {
	case unreadable:
		s.setAside("unreadable", err)
	case errors.Is(err, errNewerFormat):
		s.setAside("newer", err)
	case err != nil:
		s.setAside("damaged", err)
	}
	return stored
}

func (s *store) setAside(label string, why error) {
	s.disk.Lock()
	defer s.disk.Unlock()
	s.asideAs = label
	level.Warn(s.logger).Log("msg", "The state file cannot be used, and is set aside", "path", s.path(), "reason", why)
	if err := s.moveAside(); err != nil {
		level.Warn(s.logger).Log("msg", "No state will be saved until that file is out of the way", "err", err)
	}
}

func (s *store) moveAside() error {
	if s.asideAs == "" {
		return nil
	}
	if _, err := os.Lstat(s.path()); errors.Is(err, fs.ErrNotExist) {
		s.asideAs = ""
		return nil
	}
	for n := 1; ; n++ {
		target := fmt.Sprintf("%s.%s-%d", s.path(), s.asideAs, n)
		if _, err := os.Lstat(target); err == nil {
			continue
		}
		if err := os.Rename(s.path(), target); err != nil {
			return fmt.Errorf("setting the old state file aside: %w", err)
		}
		level.Warn(s.logger).Log("msg", "The old state file is kept; it holds personal data, so delete it when it is no longer needed", "path", target)
		s.asideAs = ""
		s.note(func(status *StoreStatus) { status.SetAside++ })
		return nil
	}
}

func (s *store) save() {
	s.disk.Lock()
	defer s.disk.Unlock()
	data := s.current()
	if data.Snapshot == nil {
		return
	}
	err := s.moveAside()
	if err == nil {
		err = s.replace(&state{data.Snapshot, data.Directory})
	}
	if err != nil {
		level.Error(s.logger).Log("msg", "Cannot write the state file; scrapes go on, but a restart would start from older data or none", "err", err)
	}
	s.note(func(status *StoreStatus) {
		if status.Failing = err != nil; status.Failing {
			status.Failures++
		} else {
			status.LastWrite = time.Now()
		}
	})
}

// replace leaves either the old file or the new one, whenever it is cut off.
func (s *store) replace(st *state) error {
	if err := os.MkdirAll(s.dir, 0o700); err != nil {
		return err
	}
	f, err := os.CreateTemp(s.dir, tempPrefix) // with mode 0600
	if err != nil {
		return err
	}
	err = errors.Join(writeState(f, st), f.Sync(), f.Close())
	if err == nil {
		err = os.Rename(f.Name(), s.path())
	}
	if err != nil {
		_ = os.Remove(f.Name())
		return err
	}
	// Not every system can sync a directory, and without it a power cut only
	// brings back the old file.
	if dir, err := os.Open(s.dir); err == nil {
		_, _ = dir.Sync(), dir.Close()
	}
	return nil
}
