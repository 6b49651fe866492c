package slackapi

import (
	"context"
	"sync"
	"time"
)

// A request can arrive later than it left. The extra tenth of a second keeps
// that from squeezing one more into Slack's minute.
const paceWindow = time.Minute + 100*time.Millisecond

// A pacer allows n requests in any minute, at least 20/n seconds apart. A
// token bucket cannot do this: it either bursts over n or makes a short
// listing wait three seconds a page.
type pacer struct {
	perMinute int
	gap       time.Duration

	mu   sync.Mutex
	sent []time.Time // the requests still inside the window, oldest first
	held time.Time   // the end of Slack's last Retry-After
}

func newPacer(perMinute int) *pacer {
	return &pacer{perMinute: perMinute, gap: 20 * time.Second / time.Duration(perMinute)}
}

// wait blocks until a request may be sent, and counts it as sent.
func (p *pacer) wait(ctx context.Context) error {
	for {
		delay := p.take()
		if delay <= 0 {
			return ctx.Err()
		}
		if err := sleep(ctx, delay); err != nil {
			return err
		}
	}
}

func (p *pacer) take() time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := time.Now()
	if delay := p.nextLocked().Sub(now); delay > 0 {
		return delay
	}
	for len(p.sent) > 0 && now.Sub(p.sent[0]) >= paceWindow {
		p.sent = p.sent[1:]
	}
	p.sent = append(p.sent, now)
	return 0
}

// wrote moves the last request to the moment it really left, which a TLS
// handshake can put well after its turn.
func (p *pacer) wrote() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.sent[len(p.sent)-1] = time.Now()
}

// next returns the earliest time for another request.
func (p *pacer) next() time.Time {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.nextLocked()
}

func (p *pacer) nextLocked() time.Time {
	next, n := p.held, len(p.sent)
	if n > 0 {
		next = later(next, p.sent[n-1].Add(p.gap))
	}
	if n >= p.perMinute {
		next = later(next, p.sent[n-p.perMinute].Add(paceWindow))
	}
	return next
}

// hold stops all requests for d.
func (p *pacer) hold(d time.Duration) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.held = later(p.held, time.Now().Add(d))
}

func (p *pacer) heldFor() time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	return time.Until(p.held)
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

func sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
