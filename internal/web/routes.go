package web

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/pprof"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/go-kit/log"
	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/query"
)

// The paths that commands ask for.
const (
	SessionsAPI = "/api/v1/sessions"
	FindingsAPI = "/api/v1/findings"
	HealthyPath = "/-/healthy"
)

const (
	sessionsPath = "/sessions"
	findingsPath = "/findings"
	readyPath    = "/-/ready"
	pprofPath    = "/debug/pprof/"
)

// Config sets up the routes.
type Config struct {
	// Gatherer scrapes for as long as its context lasts.
	Gatherer func(context.Context) prometheus.Gatherer
	// Scrape is the pages' one way to the data, so none costs more than a scrape.
	Scrape func(context.Context) inventory.View
	Logger log.Logger

	TelemetryPath string
	// ExternalURL is nil unless it is known where people reach the pages.
	ExternalURL *url.URL
	// InvalidateURL is the address of admin.users.session.invalidate, which is
	// shown and never called.
	InvalidateURL string

	Sessions, Pprof, Demo, Authenticated bool
}

var plainPath = regexp.MustCompile(`^/[\w./~-]*$`)

func isPlainPath(p string) bool {
	return plainPath.MatchString(p) && (p == "/" || path.Clean(p) == strings.TrimSuffix(p, "/"))
}

// CheckTelemetryPath returns an error if the metrics cannot be served there.
func CheckTelemetryPath(p string) error {
	switch {
	case !isPlainPath(p):
		return fmt.Errorf("%q is not a plain path such as /metrics", p)
	case slices.Contains([]string{sessionsPath, SessionsAPI, HealthyPath, readyPath}, p) || strings.HasPrefix(p, pprofPath):
		return fmt.Errorf("%s is taken by another page", p)
	}
	return nil
}

// ParseExternalURL returns nil for no text. The URL's path has no slash at its end.
func ParseExternalURL(text string) (*url.URL, error) {
	if text == "" {
		return nil, nil
	}
	u, err := url.Parse(text)
	// It goes into labels, so it must hold no password, and the parser's error would repeat one.
	if err != nil || !isPlainURL(u) || strings.ContainsAny(text, "?#") || !utf8.ValidString(text) {
		return nil, errors.New("it must look like https://example.com/slack, with no user, query or fragment")
	}
	u.Path = strings.TrimSuffix(u.Path, "/")
	u.RawPath = ""
	return u, nil
}

func isPlainURL(u *url.URL) bool {
	isHTTP := u.Scheme == "http" || u.Scheme == "https"
	hasPlainPath := u.Path == "" || isPlainPath(u.Path)
	return isHTTP && u.Hostname() != "" && u.User == nil && hasPlainPath
}

// NewHandler returns all routes. The telemetry path must have been checked.
func NewHandler(cfg Config) (http.Handler, error) {
	mux := http.NewServeMux()
	get := func(path string, handler http.HandlerFunc) {
		if strings.HasSuffix(path, "/") {
			path += "{$}"
		}
		mux.Handle("GET "+path, handler)
	}
	get(cfg.TelemetryPath, cfg.metrics)
	// Neither probe asks Slack: restarting or unrouting the exporter in an
	// outage would hide slack_up 0.
	get(HealthyPath, func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "Healthy") })
	get(readyPath, func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "Ready") })
	for path, handler := range map[string]http.HandlerFunc{
		sessionsPath: cfg.sessionsPage, findingsPath: cfg.findingsPage, findingsPath + "/{id}": cfg.incidentPage,
		SessionsAPI: api[query.Row]{&cfg, query.SessionParams, format.Sessions, query.Filter.Sessions, false}.serve,
		FindingsAPI: api[query.Incident]{&cfg, query.FindingParams, format.Incidents, query.Filter.Incidents, true}.serve,
	} {
		// The metrics could be at a path of the findings before there were any.
		if path != cfg.TelemetryPath {
			get(path, cfg.personal(handler))
		}
		if path+"/" != cfg.TelemetryPath {
			get(path+"/", dropLastSlash)
		}
	}
	if cfg.Pprof {
		mux.HandleFunc("GET "+pprofPath, pprof.Index)
		get(pprofPath+"profile", pprof.Profile)
		get(pprofPath+"trace", pprof.Trace)
	}
	if cfg.TelemetryPath != "/" {
		landing, err := cfg.landing()
		if err != nil {
			return nil, err
		}
		get("/", landing)
	}
	return withWriteTimeout(withSubPath(cfg.subPath(), mux)), nil
}

// dropLastSlash redirects /findings/ to /findings. The address is relative, so that it works behind a proxy that adds a prefix.
func dropLastSlash(w http.ResponseWriter, r *http.Request) {
	target := "../" + path.Base(r.URL.EscapedPath())
	if r.URL.RawQuery != "" {
		target += "?" + r.URL.RawQuery
	}
	w.Header().Set("Location", target)
	w.WriteHeader(http.StatusFound)
}

func (cfg *Config) personal(handler http.HandlerFunc) http.HandlerFunc {
	switch {
	case !cfg.Sessions:
		return func(w http.ResponseWriter, r *http.Request) {
			refuse(w, r, http.StatusNotFound, "this page shows personal data, and is off; start the exporter with --web.enable-sessions")
		}
	case cfg.ExternalURL != nil && !cfg.Authenticated:
		return ownHostOnly(cfg.ExternalURL, withRequestLimit(handler))
	}
	return withRequestLimit(handler)
}

func (cfg *Config) subPath() string {
	if cfg.ExternalURL == nil {
		return ""
	}
	return cfg.ExternalURL.Path
}

// withSubPath serves every route under the sub-path too, since some proxies take
// that off and some do not.
func withSubPath(subPath string, mux *http.ServeMux) http.Handler {
	stripped := http.StripPrefix(subPath, mux)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch _, pattern := mux.Handler(r); {
		case subPath == "", pattern != "":
			mux.ServeHTTP(w, r)
		case r.URL.Path == subPath:
			http.Redirect(w, r, subPath+"/", http.StatusFound)
		default:
			stripped.ServeHTTP(w, r)
		}
	})
}
