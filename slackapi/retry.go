package slackapi

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/url"
	"time"

	"github.com/go-kit/log/level"
)

// Token files are swapped every few hours, not several times within one page.
const maxTokenChanges = 3

// A call is a run of requests to one method, with one token and one buffer.
type call struct {
	*Client
	method string
	token  string
	body   bytes.Buffer
	// failed, if set, hears of each failed attempt.
	failed func(error)
}

func (c *Client) newCall(method string) (*call, error) {
	token, err := c.cfg.Token.read()
	return &call{Client: c, method: method, token: token}, err
}

// fetch gets one reply, trying again for as long as that can help.
func (c *call) fetch(ctx context.Context, form url.Values, into payload) (reply, error) {
	pace := c.pacers[c.method]
	if held := pace.heldFor(); held > c.cfg.RetryFor {
		return reply{}, &Error{Code: codeRateLimited, detail: fmt.Sprintf("Slack asked for no requests for another %s", held.Round(time.Second))}
	}
	var deadline time.Time
	for attempt, tokenChanges := 0, 0; ; attempt++ {
		if err := pace.wait(ctx); err != nil {
			return reply{}, err
		}
		if attempt == 0 {
			deadline = time.Now().Add(c.cfg.RetryFor)
		}
		r, err := c.attempt(ctx, form, into)
		failure, ok := errors.AsType[*Error](err)
		if !ok {
			return r, err
		}
		err = c.report(failure)

		switch failure.meaning().remedy {
		case fail, needsRights:
			return reply{}, err
		case rereadToken:
			token, unreadable := c.cfg.Token.read()
			tokenChanges++
			if unreadable != nil || token == c.token || tokenChanges > maxTokenChanges {
				return reply{}, err
			}
			c.token = token
		case retry:
			delay := backoff(attempt, time.Second, 30*time.Second)
			if failure.Code == codeRateLimited && failure.retryAfter == 0 {
				failure.retryAfter = backoff(attempt, 10*time.Second, time.Minute)
			}
			if failure.retryAfter > 0 {
				pace.hold(failure.retryAfter)
				delay = 0
			}
			left := time.Until(deadline)
			if left <= 0 || pace.next().After(deadline) {
				return reply{}, err
			}
			if err := sleep(ctx, min(delay, left)); err != nil {
				return reply{}, err
			}
		}
	}
}

func (c *call) report(failure *Error) error {
	c.cfg.Observer.Error(c.method, failure.Code)
	level.Debug(c.cfg.Logger).Log("msg", "Request failed", "method", c.method, "err", failure)
	if c.failed != nil {
		c.failed(failure)
	}
	return failure
}

// backoff doubles from first up to most. Its jitter keeps replicas that failed
// together from coming back together.
func backoff(attempt int, first, most time.Duration) time.Duration {
	d := min(first<<min(attempt, 10), most)
	return d/2 + rand.N(d/2)
}
