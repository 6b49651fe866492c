package state

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/go-kit/log"
	"github.com/go-kit/log/level"
	"github.com/gofrs/flock"

	"slack_session_exporter/internal/fsync"
)

const (
	stateName  = "sessions.state"
	lockName   = "sessions.lock"
	tempPrefix = "." + stateName + ".tmp-"
)

const firstRetry, lastRetry = 5 * time.Second, 10 * time.Minute

var errLocked = errors.New("another exporter is using it; give each one a directory of its own")

// Status is the health of the state file.
type Status struct {
	LastWrite time.Time
	// Failing is set from a failed write until a successful one.
	Failing            bool
	Failures, SetAside int
}

// A Store keeps the state file of one running exporter. It writes in a goroutine
// of its own, so a slow disk holds up nothing.
type Store struct {
	dir     string
	logger  log.Logger
	current func() *Content
	tried   func(*Content)
	wanted  chan struct{}
	flushed chan struct{}
	closing chan struct{}
	done    chan struct{}

	// disk orders the work on the file.
	disk     sync.Mutex
	lock     *flock.Flock
	syncFile fsync.Func
	// asideAs is set while the file must be set aside and has not been.
	asideAs string

	mu     sync.Mutex
	status Status
}

// Open locks a directory until Close. Each save writes what current returns, unless that is
// nil, and then passes it to tried, even if the write failed. Open fails only if another
// exporter has the lock. A faulty disk must not stop the start, and the first write reports it.
func Open(dir string, logger log.Logger, current func() *Content, tried func(*Content)) (*Store, error) {
	s := &Store{
		dir: dir, logger: logger, current: current, tried: tried, wanted: make(chan struct{}, 1), flushed: make(chan struct{}), closing: make(chan struct{}), done: make(chan struct{}),
		lock: flock.New(filepath.Join(dir, lockName)), syncFile: (*os.File).Sync,
	}
	if err := s.takeLock(); errors.Is(err, errLocked) {
		return nil, fmt.Errorf("the state directory %s: %w", dir, err)
	}
	go s.run()
	return s, nil
}

// run tries a failed save again, ever less often. On Windows, a rename fails
// for as long as a command is reading the file.
func (s *Store) run() {
	defer close(s.done)
	var retry <-chan time.Time // nil unless the last save failed
	wait := firstRetry
	for {
		// A flush ends only when no save is asked for.
		flushed := s.flushed
		if len(s.wanted) > 0 {
			flushed = nil
		}
		select {
		case flushed <- struct{}{}:
			continue
		case <-s.closing:
			if retry != nil || len(s.wanted) > 0 {
				s.save()
			}
			return
		case <-s.wanted:
		case <-retry:
		}
		if s.save() {
			retry = nil
			wait = firstRetry
		} else {
			retry = time.After(wait)
			wait = min(2*wait, lastRetry)
		}
	}
}

// The system lifts the lock when its process ends, so a crash leaves none behind.
func (s *Store) takeLock() error {
	if err := os.MkdirAll(s.dir, 0o700); err != nil {
		return err
	}
	locked, err := s.lock.TryLock()
	if err == nil && !locked {
		return errLocked
	}
	// Some network file systems have no locks, and a state file is worth more than one.
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK) {
		return nil
	}
	return err
}

func (s *Store) path() string { return filepath.Join(s.dir, stateName) }

// SaveSoon asks for a save, and does not wait for it. After Close, it does nothing.
func (s *Store) SaveSoon() {
	select {
	case s.wanted <- struct{}{}:
	default: // a save is waiting already, and will take the newest data
	}
}

// Flush waits for the saves that have been asked for.
func (s *Store) Flush() {
	// The goroutine may have offered the first before it saw the last request.
	<-s.flushed
	<-s.flushed
}

// Close waits for any save, and unlocks the directory.
func (s *Store) Close() {
	close(s.closing)
	<-s.done
	_ = s.lock.Close()
}

// Status returns the file's health.
func (s *Store) Status() Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.status
}

func (s *Store) note(change func(*Status)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change(&s.status)
}

// Load returns the file's content, or nil if there is no usable file. It sets an unusable file aside.
func (s *Store) Load() *Content {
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
	stored, err := Read(s.dir)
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

// SetAsideAsForeign keeps another organisation's file from being replaced.
func (s *Store) SetAsideAsForeign() {
	s.setAside("other-org", errors.New("it is another organisation's"))
}

func (s *Store) setAside(label string, why error) {
	s.disk.Lock()
	defer s.disk.Unlock()
	s.asideAs = label
	level.Warn(s.logger).Log("msg", "The state file cannot be used, and is set aside", "path", s.path(), "reason", why)
	if err := s.moveAside(); err != nil {
		level.Warn(s.logger).Log("msg", "No state will be saved until that file is moved or deleted", "err", err)
	}
}

func (s *Store) moveAside() error {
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
		s.note(func(status *Status) { status.SetAside++ })
		return nil
	}
}

func (s *Store) save() (ok bool) {
	s.disk.Lock()
	defer s.disk.Unlock()
	content := s.current()
	if content == nil {
		return true
	}
	defer s.tried(content)
	err := s.takeLock()
	if err == nil {
		err = s.moveAside()
	}
	if err == nil {
		err = s.replace(content)
	}
	if err != nil {
		level.Error(s.logger).Log("msg", "Cannot write the state file; scrapes go on, but a restart would start from older data or none", "err", err)
	}
	s.note(func(status *Status) {
		status.Failing = err != nil
		if status.Failing {
			status.Failures++
		} else {
			status.LastWrite = time.Now()
		}
	})
	return err == nil
}

// replace leaves either the old file or the new one, whenever it is cut off.
func (s *Store) replace(c *Content) error {
	f, err := os.CreateTemp(s.dir, tempPrefix) // with mode 0600
	if err != nil {
		return err
	}
	err = errors.Join(write(f, c), s.syncFile.File(f), f.Close())
	if err == nil {
		err = os.Rename(f.Name(), s.path())
	}
	if err != nil {
		_ = os.Remove(f.Name())
		return err
	}
	// Without this, a power cut only brings back the old file.
	_ = s.syncFile.Dir(s.dir)
	return nil
}
