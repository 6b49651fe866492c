package web

import (
	"cmp"
	"fmt"
	"net/http"

	"github.com/prometheus/common/version"
	toolkit "github.com/prometheus/exporter-toolkit/web"
)

func (cfg *Config) landing() (http.HandlerFunc, error) {
	page := toolkit.LandingConfig{
		Name: "Slack Session Exporter", Description: "Login sessions of a Slack Enterprise organisation",
		Version: version.Info(), Profiling: fmt.Sprint(cfg.Pprof),
		// Relative links work under a proxy that we have not been told of.
		RoutePrefix: cmp.Or(cfg.subPath(), ".") + "/",
		ExtraCSS:    ":root { color-scheme: light dark; } #pprof { border-color: currentColor; }",
		Links:       []toolkit.LandingLinks{{Address: cfg.TelemetryPath, Text: "Metrics"}},
	}
	if cfg.Demo {
		page.Description = "Demo: this organisation is simulated, and Slack is never called"
	}
	if cfg.Sessions {
		page.Links = append(page.Links,
			toolkit.LandingLinks{Address: findingsPath, Text: "Findings", Description: "the open incidents, and their evidence"},
			toolkit.LandingLinks{Address: sessionsPath, Text: "Sessions", Description: "who is signed in, and what is unusual"},
			toolkit.LandingLinks{Address: SessionsAPI, Text: "Sessions as JSON"})
	}
	page.Links = append(page.Links, toolkit.LandingLinks{Address: HealthyPath, Text: "Health"})
	landing, err := toolkit.NewLandingPage(page)
	return func(w http.ResponseWriter, r *http.Request) {
		// The toolkit answers only at the prefix of its links.
		r = r.Clone(r.Context())
		r.URL.Path = page.RoutePrefix
		landing.ServeHTTP(w, r)
	}, err
}
