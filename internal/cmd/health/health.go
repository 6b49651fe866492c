// Package health is the health command, for an image that has no other HTTP client.
package health

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"slack_session_exporter/internal/web"
)

const timeout = 5 * time.Second

// Run returns an error unless an exporter answers on a listen address. It needs
// no password or certificate, since a refusal is an answer too.
func Run(ctx context.Context, listenAddress string) error {
	host, port, err := net.SplitHostPort(listenAddress)
	if err != nil {
		return fmt.Errorf("--web.listen-address: %w", err)
	}
	if host == "" || net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1" // Go listens on IPv4 for [::] too
	}
	address := net.JoinHostPort(host, port)
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+address+web.HealthyPath, nil)
	if err != nil {
		return err
	}
	// The zero transport has no proxy.
	resp, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(req)
	if err != nil {
		return fmt.Errorf("no exporter answers on %s: %w", address, err)
	}
	defer resp.Body.Close()
	body, _ := io.ReadAll(io.LimitReader(resp.Body, 200))
	switch text := string(body); {
	case resp.StatusCode == http.StatusOK && text == "Healthy\n",
		resp.StatusCode == http.StatusUnauthorized, resp.StatusCode == http.StatusTooManyRequests,
		strings.Contains(text, "HTTP request to an HTTPS server"):
		return nil
	}
	return fmt.Errorf("what answers on %s is no exporter of ours: HTTP %d", address, resp.StatusCode)
}
