package slackapi_test

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

// Go exempts "localhost" from proxies, but not the loopback names under it.
const proxiedURL = "https://slack.localhost/api/"

// realClient has the transport of production, and trusts server if there is one.
func realClient(t *testing.T, apiURL string, server *httptest.Server, timeout, retryFor time.Duration) *slackapi.Client {
	t.Helper()
	client, err := slackapi.New(slackapi.Config{APIURL: apiURL, Token: simtest.Config(t).Token, Timeout: timeout, RetryFor: retryFor, RequestsPerMinute: 1e6})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	if server != nil {
		roots := x509.NewCertPool()
		roots.AddCert(server.Certificate())
		client.Transport().TLSClientConfig = &tls.Config{RootCAs: roots, ServerName: "example.com"}
	}
	return client
}

func useProxy(t *testing.T, address string) {
	for name, value := range map[string]string{"HTTPS_PROXY": address, "https_proxy": "", "NO_PROXY": "", "no_proxy": ""} {
		t.Setenv(name, value)
	}
}

// tunnel is a proxy that joins every CONNECT to one server.
func tunnel(t *testing.T, to *httptest.Server) (address string, connects *atomic.Int32) {
	connects = &atomic.Int32{}
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodConnect || r.Header.Get("Proxy-Authorization") != "Basic bWU6NTAlb2Zm" || r.Header.Get("Authorization") != "" {
			t.Errorf("the proxy got %s with %v", r.Method, r.Header)
		}
		connects.Add(1)
		far, err := net.Dial("tcp", to.Listener.Addr().String())
		if err != nil {
			t.Error(err)
			return
		}
		near, _, _ := http.NewResponseController(w).Hijack()
		_, _ = io.WriteString(near, "HTTP/1.1 200 OK\r\n\r\n")
		go func() { _, _ = io.Copy(far, near); _ = far.Close() }()
		_, _ = io.Copy(near, far)
		_ = near.Close()
	}))
	t.Cleanup(proxy.Close)
	return "http://me:50%25off@" + proxy.Listener.Addr().String(), connects
}

func TestAConnectionThatGoesSilentIsNotUsedAgain(t *testing.T) {
	for _, proxied := range []bool{false, true} {
		sim := slacksim.New(slacksim.NewOrg(1, 10).Data())
		var silent atomic.Pointer[string]
		server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if silent.CompareAndSwap(nil, &r.RemoteAddr); *silent.Load() == r.RemoteAddr {
				_ = r.ParseForm() // until the body is read, the server does not see the client leave
				slacksim.Hang(w, r)
				return
			}
			sim.ServeHTTP(w, r)
		}))
		server.TLS, server.EnableHTTP2 = &tls.Config{NextProtos: []string{"h2", "http/1.1"}}, true
		server.StartTLS()
		t.Cleanup(server.Close)
		proxy, connects := tunnel(t, server)
		useProxy(t, proxy)
		apiURL := server.URL
		if proxied {
			apiURL = proxiedURL
		}
		var sink gathered[slackapi.Session]
		if _, err := realClient(t, apiURL, server, 500*time.Millisecond, 20*time.Second).ListSessions(t.Context(), &sink); err != nil || len(sink.all) == 0 {
			t.Errorf("proxied %t: %d sessions, error %v", proxied, len(sink.all), err)
		}
		if proxied != (connects.Load() >= 2) {
			t.Errorf("proxied %t: %d tunnels", proxied, connects.Load())
		}
	}
}

func TestAPeerThatStallsAtAnyStageLosesItsSocket(t *testing.T) {
	for stage, tc := range map[string]struct{ proxy, direct, says string }{
		"TLS":              {direct: "https://"},
		"the reply":        {direct: "http://"},
		"the body":         {direct: "http://", says: "HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\n{"},
		"CONNECT":          {proxy: "http://"},
		"TLS to the proxy": {proxy: "https://"},
		"SOCKS":            {proxy: "socks5://"},
		"TLS in a tunnel":  {proxy: "http://", says: "HTTP/1.1 200 OK\r\n\r\n"},
	} {
		t.Run(stage, func(t *testing.T) {
			listener, err := net.Listen("tcp", "127.0.0.1:0")
			if err != nil {
				t.Fatal(err)
			}
			defer listener.Close()
			ended := make(chan error, 1)
			go func() {
				conn, err := listener.Accept()
				if err == nil {
					defer conn.Close()
					_ = conn.SetDeadline(time.Now().Add(20 * time.Second))
					_, _ = conn.Read(make([]byte, 4096))
					_, _ = io.WriteString(conn, tc.says)
					_, err = io.Copy(io.Discard, conn)
				}
				ended <- err
			}()
			apiURL := tc.direct + listener.Addr().String()
			if tc.proxy != "" {
				useProxy(t, tc.proxy+listener.Addr().String())
				apiURL = proxiedURL
			}
			if _, err := realClient(t, apiURL, nil, 300*time.Millisecond, -1).ListSessions(t.Context(), &gathered[slackapi.Session]{}); err == nil {
				t.Error("the listing succeeded")
			}
			if err := <-ended; err != nil {
				t.Errorf("the client kept the socket: %v", err)
			}
		})
	}
}

func TestAProxyThatCannotBeReadIsRefusedWithoutItsPassword(t *testing.T) {
	for address, valid := range map[string]bool{
		"http://me:50%off@proxy": false, "me:50%off@proxy:3128": false, "http://me:50#off@proxy": false, "http://me:50/off@proxy": false,
		"http://me:50?off@proxy": false, "http://me:50 off@proxy": false, "htp://me:50off@proxy": false, "http://me:50off@": false,
		"http://me:50off@proxy:port": false, " http://me:50off@proxy": false,
		"http://me:50%25off@proxy/": true, "proxy:3128": true, "socks5://proxy": true, "https://[::1]:3128": true,
	} {
		useProxy(t, address)
		_, err := slackapi.New(slackapi.Config{APIURL: proxiedURL})
		if (err == nil) != valid || err != nil && (strings.Contains(err.Error(), "off") || !strings.Contains(err.Error(), "HTTPS_PROXY")) {
			t.Errorf("%s: %v", address, err)
		}
	}
}

func TestUnsetFieldsMeanTheDefaults(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, 25_000, func(c *slackapi.Config) { *c = slackapi.Config{APIURL: c.APIURL, Token: c.Token, Observer: c.Observer} })
		r.sim.SetFaults(slacksim.Script(slacksim.Hang))
		r.wantWholeList("timeout")
		requests := r.requests()
		simtest.CheckPace(t, requests, 20)
		if wait := requests[1].Time.Sub(requests[0].Time); len(requests) != 26 || wait < 30*time.Second || wait > 31*time.Second {
			t.Errorf("%d requests, the second after %s", len(requests), wait)
		}
	})
	client, err := slackapi.New(slackapi.Config{})
	if err != nil || client.MethodURL("x") != "https://slack.com/api/x" {
		t.Errorf("the zero Config: %v", err)
	}
}

type deadlineSpy struct {
	net.Conn
	deadline *atomic.Pointer[time.Time]
}

func (s deadlineSpy) SetDeadline(t time.Time) error {
	s.deadline.Store(&t)
	return s.Conn.SetDeadline(t)
}

func TestASoundConnectionOutlivesTheDeadlineOfItsSetUp(t *testing.T) {
	client := realClient(t, simtest.Listen(t, slacksim.New(slacksim.NewOrg(1, 10).Data())), nil, time.Minute, -1)
	var deadline atomic.Pointer[time.Time]
	dial := client.Transport().DialContext
	client.Transport().DialContext = func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := dial(ctx, network, address)
		return deadlineSpy{conn, &deadline}, err
	}
	if _, err := client.ListSessions(t.Context(), &gathered[slackapi.Session]{}); err != nil || deadline.Load() == nil || !deadline.Load().IsZero() {
		t.Errorf("the deadline is %v, and the error %v", deadline.Load(), err)
	}
}
