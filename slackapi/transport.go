package slackapi

import (
	"context"
	"net"
	"net/http"
	"net/http/httptrace"
	"time"

	"slack_session_exporter/internal/proxyenv"
)

// Setting a connection up may outlast its request by this much, so that the
// failure is counted as the request's time-out.
const setUpMargin = 100 * time.Millisecond

func newTransport(scheme string, timeout time.Duration) (*http.Transport, error) {
	proxy, err := proxyenv.For(scheme)
	if err != nil {
		return nil, err
	}
	// Only in HTTP/1 does a request that times out take its connection with it.
	// In HTTP/2, every retry would land on the one that has gone silent.
	protocols := &http.Protocols{}
	protocols.SetHTTP1(true)
	return &http.Transport{
		Proxy: proxy, Protocols: protocols, IdleConnTimeout: 90 * time.Second,
		// net/http goes on setting a connection up after its request has ended. One
		// deadline on the socket covers every stage: TCP, CONNECT, SOCKS and TLS.
		DialContext: func(ctx context.Context, network, address string) (net.Conn, error) {
			dialer := net.Dialer{Deadline: time.Now().Add(timeout + setUpMargin)}
			conn, err := dialer.DialContext(ctx, network, address)
			if err != nil {
				return nil, err
			}
			_ = conn.SetDeadline(dialer.Deadline) // fails only on a closed socket
			return conn, nil
		},
	}, nil
}

// liftSetUpDeadline leaves a connection to the deadline of the request that has got it.
func liftSetUpDeadline(got httptrace.GotConnInfo) { _ = got.Conn.SetDeadline(time.Time{}) }
