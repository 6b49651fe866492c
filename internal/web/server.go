// Package web is the exporter's HTTP server: the metrics, the probes, and the
// pages and API of sessions and findings.
package web

import (
	"context"
	"errors"
	stdlog "log"
	"log/slog"
	"net"
	"net/http"
	"regexp"
	"strings"
	"time"

	toolkit "github.com/prometheus/exporter-toolkit/web"
)

// A download that is still running at shutdown is cut off after this long.
const shutdownGrace = 3 * time.Second

// Serve serves handler as the toolkit's flags say, until ctx ends. It calls
// listening for each socket, once that is open.
func Serve(ctx context.Context, handler http.Handler, flags *toolkit.FlagConfig, logger *slog.Logger, listening func(net.Addr)) error {
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		IdleTimeout:       10 * time.Minute,
		// Scrapes that wait for a listing then end with ctx.
		BaseContext: func(l net.Listener) context.Context {
			listening(l.Addr())
			return ctx
		},
		ErrorLog: stdlog.New(serverLog{logger}, "", 0),
	}
	ended := make(chan error, 1)
	go func() { ended <- toolkit.ListenAndServe(server, flags, logger) }()
	select {
	case err := <-ended:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	if server.Shutdown(grace) != nil {
		_ = server.Close()
	}
	if err := <-ended; !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

var peerAddress = regexp.MustCompile(`(\d+(\.\d+){3}|\[[^\]]+\]):\d+`)

// A probe of a TLS port connects and leaves, or asks in plain HTTP.
var probe = regexp.MustCompile(`TLS handshake error.*(: EOF|reset by peer|forcibly closed|broken pipe|i/o timeout|HTTP request to an HTTPS server)`)

// serverLog logs the errors of net/http without the visitor's IP address.
type serverLog struct{ *slog.Logger }

func (l serverLog) Write(line []byte) (int, error) {
	level := slog.LevelWarn
	if probe.Match(line) {
		level = slog.LevelDebug
	}
	l.Log(context.Background(), level, peerAddress.ReplaceAllString(strings.TrimSpace(string(line)), "[address]"))
	return len(line), nil
}
