package slackapi

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strconv"
	"strings"
	"time"
)

const (
	maxReplyBytes = 32 << 20
	// One wild header must not silence the exporter until its next restart.
	maxRetryAfter = time.Hour
)

// attempt makes one request. Its error is an *Error unless ctx has ended.
func (c *call) attempt(ctx context.Context, form url.Values, into payload) (reply, error) {
	start := time.Now()
	header, failure := c.post(ctx, form)
	if ctx.Err() != nil {
		return reply{}, ctx.Err()
	}
	c.cfg.Observer.Request(c.method, time.Since(start))

	var r reply
	if failure == nil {
		r, failure = decodeReply(c.body.Bytes(), into)
	}
	for _, warning := range r.warnings {
		c.cfg.Observer.Warning(c.method, warning)
	}
	switch {
	case failure == nil:
		return r, nil
	case failure.Code == codeNoSessions && c.method == MethodSessions:
		into.reset()
		return reply{noSessions: true}, nil
	case failure.Code == codeMissingScope && failure.detail == "":
		failure.detail = "needed: " + scopes[c.method]
	}
	failure.detail = redact(failure.detail, c.token)
	failure.retryAfter = retryAfter(header)
	return reply{}, failure
}

// post leaves the body of an HTTP 200 in c.body.
func (c *call) post(ctx context.Context, form url.Values) (http.Header, *Error) {
	ctx, cancel := context.WithTimeout(ctx, c.cfg.Timeout)
	defer cancel()
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{GotConn: liftSetUpDeadline, WroteHeaders: c.pacers[c.method].wrote})

	req, err := http.NewRequestWithContext(ctx, http.MethodPost, c.base.JoinPath(c.method).String(), strings.NewReader(form.Encode()))
	if err != nil {
		return nil, transportError(ctx, err)
	}
	req.Header.Set("Authorization", "Bearer "+c.token)
	// A charset here would draw a warning from Slack.
	req.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	req.Header.Set("User-Agent", c.cfg.UserAgent)

	resp, err := c.http.Do(req)
	if err != nil {
		return nil, transportError(ctx, err)
	}
	defer resp.Body.Close()
	if resp.StatusCode != http.StatusOK {
		return resp.Header, statusError(resp.StatusCode)
	}
	if resp.ContentLength > maxReplyBytes {
		return resp.Header, &Error{Code: codeTooLarge}
	}
	c.body.Reset()
	// The transport has already undone gzip, so the limit is on what we hold.
	n, err := c.body.ReadFrom(io.LimitReader(resp.Body, maxReplyBytes+1))
	switch {
	case n > maxReplyBytes:
		return resp.Header, &Error{Code: codeTooLarge}
	case err != nil:
		return resp.Header, transportError(ctx, err)
	}
	return resp.Header, nil
}

func transportError(ctx context.Context, err error) *Error {
	if ctx.Err() != nil {
		return &Error{Code: codeTimeout}
	}
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	return &Error{Code: codeNetwork, detail: err.Error()}
}

func statusError(status int) *Error {
	failure := &Error{Code: codeInvalidResponse, detail: fmt.Sprintf("HTTP %d", status)}
	switch {
	case status == http.StatusTooManyRequests:
		failure.Code = codeRateLimited
	case status == http.StatusRequestTimeout:
		failure.Code = codeRequestTimeout
	case status >= 500:
		failure.Code = codeHTTP5xx
	case status >= 400:
		failure.Code = codeHTTP4xx
	case status >= 300:
		failure.Code = codeHTTP3xx
	}
	return failure
}

// retryAfter is 0 when the header is absent or unreadable.
func retryAfter(header http.Header) time.Duration {
	value := header.Get("Retry-After")
	var wait time.Duration
	if seconds, err := strconv.ParseFloat(value, 64); err == nil && seconds >= 0 {
		wait = time.Duration(min(seconds, maxRetryAfter.Seconds()) * float64(time.Second))
	} else if until, err := http.ParseTime(value); err == nil {
		// The date is on the server's clock, which may differ from ours.
		now, err := http.ParseTime(header.Get("Date"))
		if err != nil {
			now = time.Now()
		}
		wait = until.Sub(now)
	} else {
		return 0
	}
	return min(max(wait, time.Second), maxRetryAfter)
}
