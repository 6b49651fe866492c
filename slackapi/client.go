// Package slackapi speaks the read-only part of Slack's admin API: requests,
// paging, pacing, retries and error codes.
//
// A listing either delivers every page or returns an error. No reply is read
// as an empty list unless Slack says that the list is empty.
package slackapi

import (
	"errors"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/go-kit/log"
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

// An Observer is told of every attempt. It must be safe for concurrent use.
type Observer interface {
	Request(method string, took time.Duration)
	Error(method, code string)
	Warning(method, code string)
}

// Config sets up a Client.
type Config struct {
	APIURL string
	Token  Token
	// RequestsPerMinute paces the session list; DirectoryRequestsPerMinute
	// paces each of the other methods.
	RequestsPerMinute          int
	DirectoryRequestsPerMinute int
	PageSize                   int
	// Timeout bounds one request, and RetryFor all attempts at one page.
	Timeout   time.Duration
	RetryFor  time.Duration
	UserAgent string

	// These may be nil.
	Observer  Observer
	Logger    log.Logger
	Transport http.RoundTripper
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
	base, err := url.Parse(cfg.APIURL)
	switch {
	// The parser's own error would repeat the URL, with any password in it.
	case err != nil, base.Hostname() == "", base.Scheme != "https" && base.Scheme != "http":
		return nil, errors.New("the Slack API URL must look like https://slack.com/api/")
	case cfg.RequestsPerMinute < 1, cfg.DirectoryRequestsPerMinute < 1:
		return nil, errors.New("requests per minute must be at least 1")
	case cfg.PageSize < 1, cfg.PageSize > 1000:
		return nil, errors.New("the page size must be from 1 to 1000")
	case cfg.Timeout <= 0:
		return nil, errors.New("the request timeout must be over 0")
	}
	if cfg.Observer == nil {
		cfg.Observer = unobserved{}
	}
	if cfg.Logger == nil {
		cfg.Logger = log.NewNopLogger()
	}
	if cfg.Transport == nil {
		cfg.Transport = &http.Transport{
			Proxy: http.ProxyFromEnvironment,
			// A request that times out takes its HTTP/1 connection with it,
			// so the retry never lands on a connection that has gone dead.
			ForceAttemptHTTP2: false,
			IdleConnTimeout:   90 * time.Second,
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
	u.User, u.RawQuery = nil, ""
	return u.String()
}

// TokenFingerprint tells tokens apart without revealing them. It is empty when
// the token cannot be read.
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

type unobserved struct{}

func (unobserved) Request(string, time.Duration) {}
func (unobserved) Error(string, string)          {}
func (unobserved) Warning(string, string)        {}
