// Package inventory decides when to list, and whether to believe a listing, and
// publishes those that it believes. Of a partial one, it publishes only the incidents.
package inventory

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-kit/log"

	"slack_session_exporter/internal/events"
	"slack_session_exporter/internal/snapshot"
	"slack_session_exporter/internal/state"
	"slack_session_exporter/slackapi"
)

// A SessionSource lists sessions, as slackapi.Client does.
type SessionSource interface {
	ListSessions(context.Context, slackapi.Sink[slackapi.Session]) (slackapi.Listing, error)
	TokenFingerprint() string
}

// A DirectorySource lists members and workspaces, as slackapi.Client does.
type DirectorySource interface {
	ListUsers(context.Context, slackapi.Sink[slackapi.User]) (slackapi.Listing, error)
	ListTeams(context.Context, slackapi.Sink[slackapi.Team]) (slackapi.Listing, error)
}

// Config sets up an Inventory.
type Config struct {
	Sessions SessionSource
	Files    *Files
	Logger   log.Logger

	TTL, MaxAge, MaxWait, NewFor, KeepFor time.Duration
	// MaxTeams is how many teams have an Activity of their own.
	MaxTeams int
	// SkipConfirmation is set if a listing needs no confirmation, such as that of a single user.
	SkipConfirmation bool

	// Directory is nil unless workspaces are wanted.
	Directory    DirectorySource
	DirectoryTTL time.Duration
	// StoragePath is the state file's directory. With none, nothing is written.
	StoragePath string
	// EventsFile is empty unless events are wanted. They link to PagesURL, if that is set.
	EventsFile, PagesURL string
	// Simulated makes each event say that it is.
	Simulated bool

	// Prepare, if set, is given each generation before any reader can see it.
	Prepare func(*Data)
	// The progress functions, if set, hear of each page and failed request.
	SessionProgress, DirectoryProgress func(Status)
}

// An Inventory is the cache of one organisation's sessions. It is safe for
// concurrent use, and calls Slack only when it is asked for data.
type Inventory struct {
	cfg       Config
	ctx       context.Context
	stop      context.CancelFunc
	closing   sync.Once
	sessions  *refresher
	directory *refresher
	store     *state.Store   // nil without a storage path
	events    *events.Writer // nil without an events file

	data    atomic.Pointer[Data]
	scrapes scrapes
	// writing orders the changes to data. Readers never take it.
	writing sync.Mutex
	closed  bool
	// nextChange publishes again when time alone changes a finding.
	nextChange *time.Timer
	// warnedOf is the time of the directory that the log has warned of, or zero.
	warnedOf time.Time

	// Only the one running session listing uses these. unverified is a state file
	// saved under another token, held back until Slack shows whose it is.
	unverified *state.Content
	// doubtedFirst is the size of a first listing that was not believed, or nil.
	doubtedFirst *int
}

// New returns an inventory, filled from the state file if there is one. It
// fails if another exporter has that, or if the events file cannot be written.
func New(cfg Config) (*Inventory, error) {
	inv := &Inventory{cfg: cfg}
	inv.data.Store(&Data{})
	inv.scrapes.saveSoon = inv.saveSoon
	inv.sessions = &refresher{
		name: "Listing", ttl: cfg.TTL, logger: cfg.Logger, onProgress: cfg.SessionProgress,
		list: inv.listSessions, last: func() snapshot.Info { return inv.data.Load().lastSessions() },
	}
	inv.directory = &refresher{
		name: "Directory listing", ttl: cfg.DirectoryTTL, logger: cfg.Logger, onProgress: cfg.DirectoryProgress,
		list: inv.listDirectory, last: func() snapshot.Info { return inv.data.Load().lastDirectory() },
	}
	inv.ctx, inv.stop = context.WithCancel(context.Background())
	if err := inv.openFiles(); err != nil {
		inv.Close()
		return nil, err
	}
	return inv, nil
}

func (inv *Inventory) openFiles() (err error) {
	cfg := &inv.cfg
	if cfg.StoragePath != "" {
		inv.store, err = state.Open(cfg.StoragePath, cfg.Logger, inv.toSave, inv.triedToSave)
	}
	if err == nil && cfg.EventsFile != "" {
		inv.events, err = events.Open(cfg.EventsFile, cfg.Logger)
	}
	if err == nil && inv.store != nil {
		inv.restore()
	}
	return err
}

// Close abandons any running listing, and waits for the events and the state file to be written.
func (inv *Inventory) Close() {
	inv.closing.Do(func() {
		inv.stop()
		inv.sessions.wait()
		inv.directory.wait()
		inv.writing.Lock()
		defer inv.writing.Unlock()
		inv.closed = true
		inv.publishAgainAt()
		if inv.events != nil {
			inv.closeEvents()
		}
		if inv.store != nil {
			// This saves how far the scrapes and the events have got, so that a clean restart repeats neither.
			inv.store.SaveSoon()
			inv.store.Close()
		}
	})
}

// Scrape starts the listings that are due, and waits for the session listing
// until it is MaxWait old or ctx ends. The listings outlive ctx.
func (inv *Inventory) Scrape(ctx context.Context) View {
	inv.triggerDirectory()
	done, started := inv.sessions.trigger(inv.ctx)
	ctx, cancel := context.WithDeadline(ctx, started.Add(inv.cfg.MaxWait))
	defer cancel()
	await(ctx, done)
	return inv.view()
}

// Complete is like Scrape, but waits for the directory too and for as long as
// ctx allows.
func (inv *Inventory) Complete(ctx context.Context) View {
	directory := inv.triggerDirectory()
	sessions, _ := inv.sessions.trigger(inv.ctx)
	await(ctx, sessions)
	if inv.sessions.read().Err == nil {
		await(ctx, directory)
	}
	return inv.view()
}

// Expire makes a session listing due, however young the snapshot is.
func (inv *Inventory) Expire() { inv.sessions.expire() }

func (inv *Inventory) triggerDirectory() (done <-chan struct{}) {
	if inv.cfg.Directory != nil {
		done, _ = inv.directory.trigger(inv.ctx)
	}
	return done
}

func await(ctx context.Context, done <-chan struct{}) {
	if done == nil {
		return
	}
	select {
	case <-done:
	case <-ctx.Done():
	}
}
