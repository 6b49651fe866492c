// Package simtest connects the real client to a simulated Slack inside a
// testing/synctest bubble. The two speak real HTTP, but over in-memory pipes,
// since a socket would stop the bubble's clock. Listen is for the real binary.
package simtest

import (
	"context"
	"net"
	"net/http"
	"sync"
	"testing"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/slackapi"
)

// Config returns the exporter's default client settings, with a token that the
// simulated Slack accepts.
func Config(t testing.TB) slackapi.Config {
	t.Helper()
	token, err := slackapi.NewToken(slacksim.Token, "")
	if err != nil {
		t.Fatal(err)
	}
	return slackapi.Config{
		APIURL: "http://localhost/api/", Token: token,
		RequestsPerMinute: 20, DirectoryRequestsPerMinute: 50, PageSize: 1000,
		Timeout: 30 * time.Second, RetryFor: 5 * time.Minute,
	}
}

// Serve serves any handler until the test ends, and returns a client of it.
func Serve(t testing.TB, handler http.Handler) *http.Client {
	pipes := &pipeListener{conns: make(chan net.Conn), closed: make(chan struct{})}
	t.Cleanup(slacksim.Serve(pipes, handler))
	return &http.Client{Transport: &http.Transport{DialContext: pipes.dial}}
}

// Connect serves sim until the test ends, and returns a client of it.
func Connect(t testing.TB, sim *slacksim.Server, cfg slackapi.Config) *slackapi.Client {
	t.Helper()
	cfg.Transport = Serve(t, sim).Transport
	client, err := slackapi.New(cfg)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	return client
}

// Listen serves sim on loopback until the test ends.
func Listen(t testing.TB, sim *slacksim.Server) (apiURL string) {
	t.Helper()
	apiURL, stop, err := sim.Listen()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(stop)
	return apiURL
}

// CheckPace fails the test if requests came faster than perMinute allows.
func CheckPace(t testing.TB, requests []slacksim.Request, perMinute int) {
	t.Helper()
	for i, r := range requests {
		if i >= 1 && r.Time.Sub(requests[i-1].Time) < 20*time.Second/time.Duration(perMinute) {
			t.Fatalf("request %d came only %s after the one before", r.N, r.Time.Sub(requests[i-1].Time))
		}
		if i >= perMinute && r.Time.Sub(requests[i-perMinute].Time) <= time.Minute {
			t.Fatalf("request %d is one more than %d in a minute", r.N, perMinute)
		}
	}
}

// Advance moves the bubble's clock on. It takes no real time.
func Advance(d time.Duration) { <-time.After(d) }

type pipeListener struct {
	conns  chan net.Conn
	closed chan struct{}
	once   sync.Once
}

func (l *pipeListener) dial(context.Context, string, string) (net.Conn, error) {
	client, server := net.Pipe()
	select {
	case l.conns <- server:
		return client, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *pipeListener) Accept() (net.Conn, error) {
	select {
	case conn := <-l.conns:
		return conn, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *pipeListener) Close() error {
	l.once.Do(func() { close(l.closed) })
	return nil
}

func (*pipeListener) Addr() net.Addr { return &net.UnixAddr{Name: "pipe"} }
