package web

import (
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"
)

const (
	// A route with personal data answers at most this many requests at once, which bounds
	// the memory and the old snapshots that they hold. More wait for up to maxQueueing.
	maxAtOnce   = 3
	maxQueueing = 10 * time.Second
	// A client that reads nothing for this long is cut off.
	maxStall   = 30 * time.Second
	chunkBytes = 4 << 10
)

// withRequestLimit gives a route slots of its own, so that a flood of downloads keeps
// nobody from an incident's page.
func withRequestLimit(next http.HandlerFunc) http.HandlerFunc {
	slots := make(chan struct{}, maxAtOnce)
	return func(w http.ResponseWriter, r *http.Request) {
		select {
		case slots <- struct{}{}:
			defer func() { <-slots }()
			next(w, r)
			return
		case <-r.Context().Done():
		case <-time.After(maxQueueing):
		}
		w.Header().Set("Retry-After", "10")
		refuse(w, r, http.StatusServiceUnavailable, "too many requests for this page at once; try again shortly")
	}
}

// ownHostOnly keeps a site that points its own name at the exporter from reading
// the answers in a visitor's browser.
func ownHostOnly(external *url.URL, next http.HandlerFunc) http.HandlerFunc {
	plain := func(host string) string { return strings.TrimSuffix(strings.ToLower(strings.Trim(host, "[]")), ".") }
	return func(w http.ResponseWriter, r *http.Request) {
		host, _, err := net.SplitHostPort(r.Host)
		if err != nil {
			host = r.Host
		}
		host = plain(host)
		if _, err := netip.ParseAddr(host); err != nil && host != "localhost" && host != plain(external.Hostname()) {
			refuse(w, r, http.StatusForbidden, "with no authentication, personal data is served only under the host of --web.external-url, localhost or an IP address")
			return
		}
		next(w, r)
	}
}

// withWriteTimeout cuts off a client that stops reading, however long the answer is.
func withWriteTimeout(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		watched := timeoutWriter{w}
		next.ServeHTTP(watched, r)
		watched.extendDeadline() // for what is still in the server's buffer
	})
}

type timeoutWriter struct{ http.ResponseWriter }

func (w timeoutWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w timeoutWriter) extendDeadline() {
	_ = http.NewResponseController(w.ResponseWriter).SetWriteDeadline(time.Now().Add(maxStall))
}

func (w timeoutWriter) Write(p []byte) (written int, err error) {
	for chunk := range slices.Chunk(p, chunkBytes) {
		w.extendDeadline()
		n, err := w.ResponseWriter.Write(chunk)
		written += n
		if err != nil {
			return written, err
		}
	}
	return written, nil
}
