package slackapi

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/url"
	"strconv"
)

const (
	maxEntries = 5_000_000
	// 32 MiB of "{}," would otherwise decode to gigabytes.
	maxPageEntries = 1_000_000
	// Pages may be empty, but a server that hands out fresh cursors and
	// nothing else would keep a listing running for ever.
	maxPagesWithNothingNew = 100
)

// A Sink receives the pages of a listing. What it holds is the whole list only
// once the listing has returned without an error.
type Sink[T any] interface {
	// Add receives the next page, and returns how many of its entries were not seen before. The
	// slice is reused, and its strings keep the whole reply alive: clone those that are kept.
	Add(page []T) (added int)
	// Reset forgets all pages, because the listing starts over.
	Reset()
	// Failed is told of each failed attempt, retried or not.
	Failed(err error)
}

// A Listing describes a complete listing.
type Listing struct {
	Pages int
	// TokenFingerprint is that of the token which read the last page.
	TokenFingerprint string
	// MayBeCut is set when Slack twice answered a cursor with no_active_sessions,
	// which may be the true end or a fault. That answer is not among the Pages.
	MayBeCut bool
}

// A page is the payload of a method that lists Ts under one key.
type page[T any] struct {
	method string
	key    string
	// member reads or skips the value of one member of an entry.
	member func(entry *T, d *decoder, name string) error

	present bool
	entries []T
}

func (p *page[T]) reset() {
	clear(p.entries)
	p.present = false
	p.entries = p.entries[:0]
}

func (p *page[T]) lacks() string {
	if p.present {
		return ""
	}
	return p.key
}

func (p *page[T]) field(d *decoder, name string) error {
	if name != p.key {
		return d.SkipValue()
	}
	p.present = true
	return d.array(func() error {
		if d.PeekKind() == 'n' {
			return d.SkipValue()
		}
		if len(p.entries) == maxPageEntries {
			return &Error{Code: codeTooLarge}
		}
		var zero T
		p.entries = append(p.entries, zero)
		entry := &p.entries[len(p.entries)-1]
		return d.object(func(name string) error { return p.member(entry, d, name) })
	})
}

// list feeds sink every page, starting over once if a cursor expires.
func (p *page[T]) list(ctx context.Context, client *Client, form url.Values, sink Sink[T]) (Listing, error) {
	c, err := client.newCall(p.method)
	if err != nil {
		return Listing{}, err
	}
	c.failed = sink.Failed
	listing, err := p.walk(ctx, c, form, sink)
	if failure, ok := errors.AsType[*Error](err); ok && failure.Code == codeInvalidCursor {
		sink.Reset()
		listing, err = p.walk(ctx, c, form, sink)
	}
	if err != nil {
		return Listing{}, err
	}
	listing.TokenFingerprint = fingerprint(c.token)
	return listing, nil
}

func (p *page[T]) walk(ctx context.Context, c *call, form url.Values, sink Sink[T]) (Listing, error) {
	form.Del("cursor")
	seen := map[[sha256.Size]byte]bool{}
	for pages, entries, pagesWithNothingNew := 1, 0, 0; ; pages++ {
		r, err := c.fetch(ctx, form, p)
		// After a cursor, that answer may be a fault, so the page is asked for once more.
		if r.noSessions && pages > 1 {
			r, err = c.fetch(ctx, form, p)
			if r.noSessions {
				return Listing{Pages: pages - 1, MayBeCut: true}, nil
			}
		}
		if err != nil {
			return Listing{}, err
		}
		added := sink.Add(p.entries)
		entries += added
		pagesWithNothingNew++
		if added > 0 {
			pagesWithNothingNew = 0
		}
		cursor := sha256.Sum256([]byte(r.cursor))
		switch {
		case entries > maxEntries:
			return Listing{}, c.report(&Error{Code: codeTooMany})
		case r.cursor == "":
			return Listing{Pages: pages}, nil
		case seen[cursor]:
			return Listing{}, c.report(&Error{Code: codeCursorLoop, detail: "a cursor came twice"})
		case pagesWithNothingNew >= maxPagesWithNothingNew:
			return Listing{}, c.report(&Error{Code: codeCursorLoop, detail: fmt.Sprintf("%d pages in a row brought nothing new", pagesWithNothingNew)})
		}
		seen[cursor] = true
		form.Set("cursor", r.cursor)
	}
}

func limit(n int) url.Values { return url.Values{"limit": {strconv.Itoa(n)}} }
