package slackapi

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"time"

	"github.com/go-kit/log"
)

// The values of a Config's unset fields.
const (
	DefaultAPIURL                     = "https://slack.com/api/"
	DefaultRequestsPerMinute          = 20
	DefaultDirectoryRequestsPerMinute = 50
	DefaultPageSize                   = 1000
	DefaultTimeout                    = 30 * time.Second
	DefaultRetryFor                   = 5 * time.Minute
)

// An Observer is told of every attempt. It must be safe for concurrent use.
type Observer interface {
	Request(method string, took time.Duration)
	Error(method, code string)
	Warning(method, code string)
}

// Config sets up a Client. Only Token must be set: any other field that is
// unset means its default.
type Config struct {
	APIURL string
	Token  Token
	// RequestsPerMinute paces the session list; DirectoryRequestsPerMinute
	// paces each of the other methods.
	RequestsPerMinute          int
	DirectoryRequestsPerMinute int
	PageSize                   int
	// Timeout bounds one request, and RetryFor all attempts at one page. A
	// negative RetryFor means one attempt.
	Timeout   time.Duration
	RetryFor  time.Duration
	UserAgent string

	Observer  Observer
	Logger    log.Logger
	Transport http.RoundTripper
}

func (cfg Config) withDefaults() Config {
	cfg.APIURL = cmp.Or(cfg.APIURL, DefaultAPIURL)
	cfg.RequestsPerMinute = cmp.Or(cfg.RequestsPerMinute, DefaultRequestsPerMinute)
	cfg.DirectoryRequestsPerMinute = cmp.Or(cfg.DirectoryRequestsPerMinute, DefaultDirectoryRequestsPerMinute)
	cfg.PageSize = cmp.Or(cfg.PageSize, DefaultPageSize)
	cfg.Timeout = cmp.Or(cfg.Timeout, DefaultTimeout)
	cfg.RetryFor = max(cmp.Or(cfg.RetryFor, DefaultRetryFor), 0)
	cfg.UserAgent = cmp.Or(cfg.UserAgent, "slack_session_exporter")
	if cfg.Observer == nil {
		cfg.Observer = unobserved{}
	}
	if cfg.Logger == nil {
		cfg.Logger = log.NewNopLogger()
	}
	return cfg
}

func (cfg Config) check() (base *url.URL, err error) {
	base, err = url.Parse(cfg.APIURL)
	switch {
	// The parser's own error would repeat the URL, with any password in it.
	case err != nil, base.Hostname() == "", base.Scheme != "https" && base.Scheme != "http":
		return nil, errors.New("the Slack API URL must look like " + DefaultAPIURL)
	case cfg.RequestsPerMinute < 1, cfg.DirectoryRequestsPerMinute < 1:
		return nil, errors.New("requests per minute must be at least 1")
	case cfg.PageSize < 1, cfg.PageSize > DefaultPageSize:
		return nil, errors.New("the page size must be from 1 to 1000")
	case cfg.Timeout < 0:
		return nil, errors.New("the request timeout must be over 0")
	}
	return base, nil
}

type unobserved struct{}

func (unobserved) Request(string, time.Duration) {}
func (unobserved) Error(string, string)          {}
func (unobserved) Warning(string, string)        {}
