// Package slackapi speaks the read-only part of Slack's admin API: requests,
// paging, pacing, retries and error codes.
//
// A listing either delivers every page or returns an error. No reply is read
// as an empty list unless Slack says that the list is empty.
package slackapi

import (
	"net"
	"net/http"
	"net/url"
	"strings"

	"github.com/go-kit/log/level"
)

// The methods that the client calls, as an Observer sees them.
const (
	MethodSessions = "admin.users.session.list"
	MethodUsers    = "admin.users.list"
	MethodTeams    = "admin.teams.list"

	methodAuthTest = "auth.test"
)

var scopes = map[string]string{
	MethodSessions: "admin.users:read",
	MethodUsers:    "admin.users:read",
	MethodTeams:    "admin.teams:read",
}

// A Client calls Slack. It is safe for concurrent use, and all its calls to
// one method share that method's pace.
type Client struct {
	cfg    Config
	base   *url.URL
	http   *http.Client
	pacers map[string]*pacer
}

// New checks cfg and returns a client. It makes no request.
func New(cfg Config) (*Client, error) {
	cfg = cfg.withDefaults()
	base, err := cfg.check()
	if err != nil {
		return nil, err
	}
	if cfg.Transport == nil {
		if cfg.Transport, err = newTransport(base.Scheme, cfg.Timeout); err != nil {
			return nil, err
		}
	}
	if base.Scheme == "http" && !isLoopback(base.Hostname()) {
		level.Warn(cfg.Logger).Log("msg", "The Slack API URL is plain HTTP: the token will cross the network unencrypted", "host", base.Host)
	}
	return &Client{
		cfg:  cfg,
		base: base,
		http: &http.Client{
			Transport: cfg.Transport,
			// A redirect could carry the token elsewhere.
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
		pacers: map[string]*pacer{
			MethodSessions: newPacer(cfg.RequestsPerMinute),
			MethodUsers:    newPacer(cfg.DirectoryRequestsPerMinute),
			MethodTeams:    newPacer(cfg.DirectoryRequestsPerMinute),
			methodAuthTest: newPacer(cfg.DirectoryRequestsPerMinute),
		},
	}, nil
}

// Close drops the client's idle connections.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// MethodURL returns the address of any API method, fit to be shown.
func (c *Client) MethodURL(method string) string {
	u := c.base.JoinPath(method)
	u.User = nil
	u.RawQuery = ""
	return u.String()
}

// TokenFingerprint returns a hash that identifies the token
// without revealing it. It is empty when the token cannot be read.
func (c *Client) TokenFingerprint() string {
	token, err := c.cfg.Token.read()
	if err != nil {
		return ""
	}
	return fingerprint(token)
}

func isLoopback(host string) bool {
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}
