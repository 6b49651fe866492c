package collector

import (
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/internal/labelvalue"
	"slack_session_exporter/slackapi"
)

// Codes beyond the known ones get a label of their own up to this many.
const maxNewCodes = 50

// API counts the requests of a slackapi.Client. It is a slackapi.Observer and a
// prometheus.Collector.
type API struct {
	requests         *prometheus.CounterVec
	duration         *prometheus.HistogramVec
	errors, warnings *codeCounter
	paces            *prometheus.GaugeVec
}

// NewAPI starts the counters at zero for each method in use, so that increase()
// sees the first error. The map gives each method's requests per minute.
func NewAPI(paces map[string]int) *API {
	a := &API{
		requests: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "slack_api_requests_total", Help: "Requests to Slack, retries included.",
		}, []string{"method"}),
		duration: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "slack_api_request_duration_seconds", Help: "Time from sending a request to the end of its reply.",
			Buckets: []float64{0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30},
		}, []string{"method"}),
		errors:   newCodeCounter("slack_api_errors_total", "Failed attempts, retried or not, by Slack's error code or one of the exporter's."),
		warnings: newCodeCounter("slack_api_warnings_total", "Warnings in Slack's replies."),
		paces: prometheus.NewGaugeVec(prometheus.GaugeOpts{
			Name: "slack_api_requests_per_minute_limit", Help: "The most requests that the exporter sends in any minute.",
		}, []string{"method"}),
	}
	for method, perMinute := range paces {
		a.paces.WithLabelValues(method).Set(float64(perMinute))
		a.requests.WithLabelValues(method)
		a.duration.WithLabelValues(method)
		a.errors.start(method, slackapi.ErrorCodes())
		a.warnings.start(method, slackapi.WarningCodes())
	}
	return a
}

// Request counts an attempt.
func (a *API) Request(method string, took time.Duration) {
	a.requests.WithLabelValues(method).Inc()
	a.duration.WithLabelValues(method).Observe(took.Seconds())
}

// Error counts a failed attempt.
func (a *API) Error(method, code string) { a.errors.inc(method, code) }

// Warning counts a warning.
func (a *API) Warning(method, code string) { a.warnings.inc(method, code) }

func (a *API) Describe(ch chan<- *prometheus.Desc) { prometheus.DescribeByCollect(a, ch) }

func (a *API) Collect(ch chan<- prometheus.Metric) {
	for _, c := range []prometheus.Collector{a.requests, a.duration, a.errors, a.warnings, a.paces} {
		c.Collect(ch)
	}
}

type codeCounter struct {
	*prometheus.CounterVec

	mu       sync.Mutex
	codes    map[string]bool
	newCodes int
}

func newCodeCounter(name, help string) *codeCounter {
	return &codeCounter{
		CounterVec: prometheus.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, []string{"method", "code"}),
		codes:      map[string]bool{},
	}
}

func (c *codeCounter) start(method string, known []string) {
	for _, code := range known {
		c.codes[code] = true
		c.WithLabelValues(method, code)
	}
}

func (c *codeCounter) inc(method, code string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	switch {
	case c.codes[code]:
	case c.newCodes < maxNewCodes:
		c.codes[code] = true
		c.newCodes++
	default:
		code = labelvalue.Other
	}
	c.WithLabelValues(method, code).Inc()
}
