// Package inventory turns Slack's listings into immutable snapshots, and keeps
// the last complete one: in memory behind a single-flight cache, and on disk
// across restarts. Part of a listing is never shown.
package inventory

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-kit/log"

	"slack_session_exporter/internal/detect"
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
	Policy   *detect.Policy
	Logger   log.Logger

	TTL, MaxAge, MaxWait, NewFor time.Duration

	// Directory is nil unless workspaces are wanted.
	Directory    DirectorySource
	DirectoryTTL time.Duration
	// StoragePath is the state file's directory. With none, nothing is written.
	StoragePath string
	// The progress functions, if set, hear of each page and failed request.
	SessionProgress, DirectoryProgress func(Status)
}

// An Inventory is the cache of one organisation's sessions. It is safe for
// concurrent use, and calls Slack only when it is asked for data.
type Inventory struct {
	cfg       Config
	ctx       context.Context
	stop      context.CancelFunc
	sessions  *refresher
	directory *refresher
	store     *store // nil without a storage path

	data atomic.Pointer[Data]
	// writing orders the changes to data and policy. Readers never take it.
	writing sync.Mutex
	policy  *detect.Policy
	// unclaimed is a state file saved under another token. It is held back until
	// Slack shows whose it is.
	unclaimed *state
}

// New returns an inventory, filled from the state file if there is one.
func New(cfg Config) *Inventory {
	inv := &Inventory{cfg: cfg, policy: cfg.Policy}
	inv.ctx, inv.stop = context.WithCancel(context.Background())
	inv.data.Store(&Data{})
	inv.sessions = &refresher{
		name: "Listing", ttl: cfg.TTL, logger: cfg.Logger, onProgress: cfg.SessionProgress,
		list: inv.listSessions, last: func() Listing { return inv.data.Load().lastSessions() },
	}
	inv.directory = &refresher{
		name: "Directory listing", ttl: cfg.DirectoryTTL, logger: cfg.Logger, onProgress: cfg.DirectoryProgress,
		list: inv.listDirectory, last: func() Listing { return inv.data.Load().lastDirectory() },
	}
	if cfg.StoragePath != "" {
		inv.store = newStore(cfg.StoragePath, cfg.Logger, inv.data.Load)
		inv.restore()
	}
	return inv
}

// Close abandons any running listing, and waits for the state file to be written.
func (inv *Inventory) Close() {
	inv.stop()
	inv.sessions.wait()
	inv.directory.wait()
	if inv.store != nil {
		inv.store.close()
	}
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

// SetPolicy judges the current snapshot again, and all later ones, by policy.
func (inv *Inventory) SetPolicy(policy *detect.Policy) {
	inv.publish(func(data *Data) {
		inv.policy = policy
		if data.Snapshot != nil {
			data.Snapshot = data.Snapshot.rejudged(policy)
		}
	})
}

// publish swaps in a changed copy of the data.
func (inv *Inventory) publish(change func(*Data)) {
	inv.writing.Lock()
	defer inv.writing.Unlock()
	data := *inv.data.Load()
	change(&data)
	data.Edition++
	data.Workspaces = join(data.Snapshot, data.Directory)
	inv.data.Store(&data)
}

func (inv *Inventory) saveSoon() {
	if inv.store != nil {
		inv.store.saveSoon()
	}
}
