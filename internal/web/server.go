// Package web is the exporter's HTTP server: the metrics, the probes, and the
// sessions page and API.
package web

import (
	"context"
	"errors"
	"fmt"
	stdlog "log"
	"log/slog"
	"net"
	"net/http"
	"os"
	"regexp"
	"strings"
	"time"

	toolkit "github.com/prometheus/exporter-toolkit/web"
	"go.yaml.in/yaml/v3"
)

// A download that is still running at shutdown is cut off after this long.
const shutdownGrace = 3 * time.Second

// Serve serves handler as the toolkit's flags say, until ctx ends.
func Serve(ctx context.Context, handler http.Handler, flags *toolkit.FlagConfig, logger *slog.Logger) error {
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 10 * time.Second,
		IdleTimeout:       10 * time.Minute,
		// Scrapes that wait for a listing then end with ctx.
		BaseContext: func(net.Listener) context.Context { return ctx },
		ErrorLog:    stdlog.New(serverLog{logger}, "", 0),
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

// serverLog takes net/http's complaints, less the visitor's IP address.
type serverLog struct{ *slog.Logger }

func (l serverLog) Write(line []byte) (int, error) {
	l.Warn(peerAddress.ReplaceAllString(strings.TrimSpace(string(line)), "[address]"))
	return len(line), nil
}

// Security is what a web configuration file turns on.
type Security struct{ TLS, Authentication bool }

// CheckConfig validates the file of --web.config.file, if there is one.
func CheckConfig(path string) (Security, error) {
	if path == "" {
		return Security{}, nil
	}
	var config toolkit.Config
	text, err := os.ReadFile(path)
	if err == nil {
		err = toolkit.Validate(path)
	}
	if err == nil {
		err = yaml.Unmarshal(text, &config)
	}
	if err != nil {
		return Security{}, fmt.Errorf("web config file %s: %w", path, err)
	}
	return Security{
		TLS:            config.TLSConfig.IsEnabled(),
		Authentication: len(config.Users) > 0 || config.TLSConfig.ClientAuth == "RequireAndVerifyClientCert",
	}, nil
}

// OpenSessionsWarning is for a sessions page that has no authentication.
const OpenSessionsWarning = "The sessions page shows personal data to anyone who can reach it; turn on authentication with --web.config.file"
