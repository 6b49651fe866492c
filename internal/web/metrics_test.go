package web

import (
	"net/http"
	"net/http/httptest"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
)

func TestAScrapeIsAnsweredBeforePrometheusGivesUp(t *testing.T) {
	for header, want := range map[string]time.Duration{
		"2": 1500 * time.Millisecond, "2.5": 2 * time.Second, "0.2": 0,
		"10": 4 * time.Second, "": 4 * time.Second, "soon": 4 * time.Second, "NaN": 4 * time.Second, "1e300": 4 * time.Second,
	} {
		synctest.Test(t, func(t *testing.T) {
			s := newSite(t, slacksim.Data{})
			s.sim.SetFaults(slacksim.Script(slacksim.Hang))
			r, w := httptest.NewRequest(http.MethodGet, "/metrics", nil), httptest.NewRecorder()
			r.Header.Set("X-Prometheus-Scrape-Timeout-Seconds", header)
			start := time.Now()
			s.handler.ServeHTTP(w, r)
			if waited := time.Since(start); waited != want || w.Code != http.StatusOK {
				t.Errorf("time-out %q: HTTP %d after %s of virtual time, want %s", header, w.Code, waited, want)
			}
			answer{t, w}.has("\nslack_listing_in_progress 1\n").lacks("slack_listing_sessions")
			synctest.Wait()
		})
	}
}
