package web

import (
	"bytes"
	"context"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
)

func reachedAt(text string) func(*Config) {
	return func(cfg *Config) { cfg.ExternalURL, _ = ParseExternalURL(text) }
}

var personalPaths = []string{sessionsPath, findingsPath, findingsPath + "/aaaaaaaaaa", SessionsAPI, FindingsAPI}

func TestAPageThatIsOffNamesItsFlag(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, fiveSessions(), func(cfg *Config) { cfg.Sessions = false })
		for _, path := range personalPaths {
			s.get(path, http.StatusNotFound).has("--web.enable-sessions")
		}
		newSite(t, fiveSessions(), func(cfg *Config) { cfg.TelemetryPath = findingsPath }).get(findingsPath, http.StatusOK).has("slack_up 1")
	})
}

func TestWithNoAuthenticationPersonalDataIsOnlyUnderOurOwnNames(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, fiveSessions(), reachedAt("https://Slack.example.com:8443/x/"))
		for _, host := range []string{"slack.example.com", "SLACK.example.com.:1", "localhost:10587", "192.0.2.1", "[::1]:10587", "[::1]"} {
			s.get("http://"+host+SessionsAPI, http.StatusOK)
		}
		for _, host := range []string{"rebound.example", "notslack.example.com", "slack.example.com.rebound.example", "localhost.rebound.example", "192.0.2.1.rebound.example"} {
			for _, path := range personalPaths {
				s.get("http://"+host+path, http.StatusForbidden).has("--web.external-url").lacks("U1")
				s.get("http://"+host+"/x"+path, http.StatusForbidden)
			}
			s.get("http://"+host+"/metrics", http.StatusOK)
		}
		newSite(t, fiveSessions(), reachedAt("https://slack.example.com"), func(cfg *Config) { cfg.Authenticated = true }).get("http://other.example"+SessionsAPI, http.StatusOK)
	})
}

func TestEveryLinkStaysUnderAProxysSubPath(t *testing.T) {
	href := regexp.MustCompile(`href="([^"#]+)"`)
	for _, proxy := range []struct{ external, strips string }{{"", "/x"}, {"http://example.com/x", "/x"}, {"http://example.com/x", ""}} {
		synctest.Test(t, func(t *testing.T) {
			s := newSite(t, fiveSessions(), reachedAt(proxy.external))
			s.inv.Complete(t.Context())
			for _, page := range []string{"/", sessionsPath, findingsPath, findingsPath + "/" + s.incidentID()} {
				at, _ := url.Parse("http://example.com/x" + page)
				links := href.FindAllStringSubmatch(s.get(strings.TrimPrefix(at.Path, proxy.strips), http.StatusOK).Body.String(), -1)
				for _, link := range links {
					to, _ := at.Parse(strings.ReplaceAll(link[1], "&amp;", "&"))
					if !strings.HasPrefix(to.Path, "/x/") {
						t.Errorf("%+v: %s links to %s", proxy, page, to)
					}
					s.get(strings.TrimPrefix(to.RequestURI(), proxy.strips), http.StatusOK)
				}
				if len(links) < 4 {
					t.Errorf("%s has the links %q", page, links)
				}
			}
		})
	}
}

func TestDownloadsThatStallAreCutOffAndKeepNobodyFromOtherPages(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newSite(t, slacksim.Data{Sessions: slacksim.NewOrg(1, 500).Sessions()})
		client := simtest.Serve(t, s.handler)
		get := func(path string) *http.Response {
			resp, err := client.Get("http://localhost" + path)
			if err != nil {
				t.Fatal(err)
			}
			t.Cleanup(func() { _ = resp.Body.Close() })
			return resp
		}
		const download = SessionsAPI + "?limit=0"
		stalled, slow := []*http.Response{get(download), get(download)}, get(download) //nolint:bodyclose // get sees to it
		start := time.Now()
		s.get("/metrics", http.StatusOK)
		s.get(findingsPath, http.StatusOK)
		if time.Since(start) > 0 {
			t.Error("other routes had to wait")
		}
		s.get(download, http.StatusServiceUnavailable).has("too many requests")
		for range 6 {
			simtest.Advance(15 * time.Second)
			if _, err := io.CopyN(io.Discard, slow.Body, 16<<10); err != nil {
				t.Fatalf("a slow reader is cut off: %v", err)
			}
		}
		s.get(download, http.StatusOK)
		for i, resp := range append(stalled, slow) { //nolint:bodyclose // each is read to its end
			if _, err := io.Copy(io.Discard, resp.Body); (err == nil) != (resp == slow) {
				t.Errorf("download %d ends in %v", i, err)
			}
		}
	})
}

func TestARequestThatHasLeftDoesNotWaitForASlot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release := make(chan struct{})
		handler := withRequestLimit(func(http.ResponseWriter, *http.Request) { <-release })
		for range maxAtOnce {
			go handler(httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/", nil))
		}
		synctest.Wait()
		ctx, leave := context.WithCancel(t.Context())
		leave()
		start := time.Now()
		handler(httptest.NewRecorder(), httptest.NewRequestWithContext(ctx, http.MethodGet, "/", nil))
		if close(release); time.Since(start) > 0 {
			t.Error("it waited")
		}
	})
}

func TestTheServersLogHasNoVisitorsAddress(t *testing.T) {
	for line, level := range map[string]string{
		"http: TLS handshake error from 192.0.2.1:5555: EOF":                                                     "DEBUG",
		"http: TLS handshake error from [2001:db8::1]:5555: read tcp [::1]:1->[2001:db8::1]:5555: reset by peer": "DEBUG",
		"http: TLS handshake error from 192.0.2.1:5555: remote error: tls: bad certificate":                      "WARN",
		"http2: server: error reading preface from client [2001:db8::1%eth0]:5555: bogus greeting":               "WARN",
	} {
		var logged bytes.Buffer
		_, _ = serverLog{slog.New(slog.NewTextHandler(&logged, &slog.HandlerOptions{Level: slog.LevelDebug}))}.Write([]byte(line))
		if got := logged.String(); !strings.Contains(got, "level="+level) || strings.Contains(got, "192.0.2") || strings.Contains(got, "db8") {
			t.Errorf("got %s", got)
		}
	}
}
