package web

import (
	"context"
	"fmt"
	"net/http"
	"net/http/pprof"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/go-kit/log"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/common/version"
	toolkit "github.com/prometheus/exporter-toolkit/web"

	"slack_session_exporter/internal/inventory"
)

// APIPath is where the sessions API is served.
const APIPath = "/api/v1/sessions"

const (
	pagePath    = "/sessions"
	healthyPath = "/-/healthy"
	readyPath   = "/-/ready"
	pprofPath   = "/debug/pprof/"
)

// Config sets up the routes.
type Config struct {
	// Scrape is the one way to the data, so no route costs more than a scrape.
	Scrape   func(context.Context) inventory.View
	Gatherer func(*inventory.View) prometheus.Gatherer
	Logger   log.Logger

	TelemetryPath string
	// InvalidateURL is the address of admin.users.session.invalidate, which is
	// shown and never called.
	InvalidateURL         string
	Sessions, Pprof, Demo bool
}

var plainPath = regexp.MustCompile(`^/[\w./~-]*$`)

// CheckTelemetryPath returns an error if the metrics cannot be served there.
func CheckTelemetryPath(p string) error {
	switch {
	case !plainPath.MatchString(p) || p != "/" && path.Clean(p) != strings.TrimSuffix(p, "/"):
		return fmt.Errorf("%q is not a plain path such as /metrics", p)
	case slices.Contains([]string{pagePath, APIPath, healthyPath, readyPath}, p) || strings.HasPrefix(p, pprofPath):
		return fmt.Errorf("%s is taken by another page", p)
	}
	return nil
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
	get(healthyPath, func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "Healthy") })
	get(readyPath, func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "Ready") })
	if cfg.Sessions {
		get(pagePath, cfg.page)
		get(APIPath, cfg.api)
	}
	if cfg.Pprof {
		mux.HandleFunc("GET "+pprofPath, pprof.Index)
		get(pprofPath+"profile", pprof.Profile)
		get(pprofPath+"trace", pprof.Trace)
	}
	if cfg.TelemetryPath != "/" {
		landing, err := toolkit.NewLandingPage(cfg.landing())
		if err != nil {
			return nil, err
		}
		get("/", landing.ServeHTTP)
	}
	return mux, nil
}

func (cfg *Config) landing() toolkit.LandingConfig {
	page := toolkit.LandingConfig{
		Name: "Slack Session Exporter", Description: "Login sessions of a Slack Enterprise organisation",
		Version: version.Info(), Profiling: fmt.Sprint(cfg.Pprof),
		Links: []toolkit.LandingLinks{{Address: cfg.TelemetryPath, Text: "Metrics"}},
	}
	if cfg.Demo {
		page.Description = "Demo: this organisation is simulated, and Slack is never called"
	}
	if cfg.Sessions {
		page.Links = append(page.Links,
			toolkit.LandingLinks{Address: pagePath, Text: "Sessions", Description: "who is signed in, and what is unusual"},
			toolkit.LandingLinks{Address: APIPath, Text: "Sessions as JSON"})
	}
	page.Links = append(page.Links, toolkit.LandingLinks{Address: healthyPath, Text: "Health"})
	return page
}
