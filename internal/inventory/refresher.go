package inventory

import (
	"context"
	"errors"
	"sync"
	"time"

	"slack_session_exporter/internal/snapshot"

	"github.com/go-kit/log"
	"github.com/go-kit/log/level"
)

// A failed listing is not started again for this long, or the ttl if that is shorter.
const pauseAfterFailure = time.Minute

// Status is the health of one kind of listing.
type Status struct {
	// Last is the last complete listing, or zero.
	Last               snapshot.Info
	Finished, Failures int
	// Err is why the last finished listing failed.
	Err          error
	FailedInARow int
	// Unconfirmed is set from a doubtful listing until one is believed.
	Unconfirmed bool
	// FirstStarted is when this process began to list, and RateLimited when Slack
	// last refused it a request for its limit.
	FirstStarted, RateLimited time.Time

	InProgress bool
	// These describe the listing in progress. LastPage is when its latest page
	// came, and RequestErr is why its latest request failed.
	Started, LastPage time.Time
	Pages, Entries    int
	RequestErr        error

	anyRequestFailed bool
}

// Up reports whether the last finished listing succeeded. Before
// any has finished, it reports whether no request has failed.
func (s Status) Up() bool {
	anyFinished := !s.Last.At.IsZero() || s.Finished > 0
	return s.Err == nil && (anyFinished || !s.anyRequestFailed)
}

// A refresher runs one kind of listing when it is asked for and due, and never
// two at once.
type refresher struct {
	name   string
	ttl    time.Duration
	logger log.Logger
	list   func(context.Context, *progress) error
	// last returns the listing behind the published data, or zero.
	last       func() snapshot.Info
	onProgress func(Status)

	mu     sync.Mutex
	status Status
	// No listing starts for pauseFor after pauseSince.
	pauseSince time.Time
	pauseFor   time.Duration
	// expired makes a listing due, however young the last is.
	expired bool
	done    chan struct{} // non-nil while a listing runs
}

// trigger starts a listing if one is due. It returns a channel that closes when
// the listing worth waiting for ends, or nil if there is none.
func (r *refresher) trigger(ctx context.Context) (done <-chan struct{}, started time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case within(r.last().At, r.ttl) && !r.expired:
		return nil, time.Time{}
	case r.done == nil && ctx.Err() == nil && !within(r.pauseSince, r.pauseFor):
		r.done = make(chan struct{})
		r.status.InProgress = true
		r.status.Started = time.Now()
		if r.status.FirstStarted.IsZero() {
			r.status.FirstStarted = r.status.Started
		}
		go r.run(ctx)
	}
	return r.done, r.status.Started
}

// within reports whether t was less than d ago. It is false for a time in
// the future, so that a state file from a wrong clock does not stay fresh.
func within(t time.Time, d time.Duration) bool {
	age := time.Since(t)
	return age >= 0 && age < d
}

func (r *refresher) run(ctx context.Context) {
	err := r.list(ctx, &progress{refresher: r, logged: time.Now()})
	isStopping := err != nil && ctx.Err() != nil
	if err != nil && !isStopping && !errors.Is(err, errUnconfirmed) {
		status := r.read()
		level.Error(r.logger).Log("msg", r.name+" failed", "pages", status.Pages, "duration", time.Since(status.Started).Round(time.Millisecond), "err", err)
	}

	r.mu.Lock()
	defer r.mu.Unlock()
	r.status.InProgress = false
	r.status.Pages = 0
	r.status.Entries = 0
	r.status.RequestErr = nil
	if !isStopping {
		r.noteOutcome(err)
	}
	close(r.done)
	r.done = nil
}

// noteOutcome updates the status after a listing has ended. The caller holds mu.
func (r *refresher) noteOutcome(err error) {
	s := &r.status
	s.Finished++
	switch {
	case errors.Is(err, errUnconfirmed):
		// Slack has answered, so whatever made the listings before fail is over.
		s.FailedInARow = 0
		s.Err = nil
		s.Unconfirmed = true
		r.expired = true
		// Only a listing that begins a ttl later can confirm this one. If listings
		// are quick, the next starts sooner all the same, since it may be complete.
		if time.Since(s.Started) >= r.ttl {
			r.pause(r.ttl)
		}
	case err != nil:
		s.Failures++
		s.FailedInARow++
		s.Err = err
		r.pause(min(r.ttl, pauseAfterFailure))
	default:
		s.FailedInARow = 0
		s.Err = nil
		s.Unconfirmed = false
		r.expired = false
	}
}

func (r *refresher) pause(d time.Duration) {
	r.pauseSince = time.Now()
	r.pauseFor = d
}

func (r *refresher) expire() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.expired = true
}

func (r *refresher) read() Status {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.status
}

// wait returns when no listing is running.
func (r *refresher) wait() {
	r.mu.Lock()
	done := r.done
	r.mu.Unlock()
	if done != nil {
		<-done
	}
}
