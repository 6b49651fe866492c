// Package collector is a Prometheus collector for the login sessions of a Slack
// Enterprise organisation. Sessions turns a scrape into a listing and that into
// metrics, and API counts the requests that it takes.
package collector

import (
	"context"
	"errors"

	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/slackapi"
)

// Sessions is a prometheus.Collector of one organisation. It is safe for
// concurrent use, and calls Slack only when it is collected.
type Sessions struct {
	inventory *inventory.Inventory
	metrics   *Collector
}

// NewSessions reads the files that opts name, and makes no request. The client
// stays the caller's to close.
func NewSessions(client *slackapi.Client, opts Options) (*Sessions, error) {
	if client == nil {
		return nil, errors.New("a collector needs a client of Slack")
	}
	opts, err := opts.withDefaults()
	if err != nil {
		return nil, err
	}
	files, err := inventory.OpenFiles(opts.PolicyFile, opts.GeoIPDatabases, opts.Logger)
	if err != nil {
		return nil, err
	}
	metrics := &Collector{maxSeries: opts.MaxSeries, pagesURL: opts.PagesURL}
	if opts.StoragePath != "" {
		flag, err := storageFlag(opts.StoragePath)
		if err != nil {
			return nil, err
		}
		metrics.commandFlag.Store(&flag)
	}
	cfg := inventory.Config{
		Sessions: client, Files: files, Logger: opts.Logger, StoragePath: opts.StoragePath, Prepare: metrics.prepare,
		TTL: opts.TTL, MaxAge: opts.MaxAge, MaxWait: opts.MaxWait, NewFor: opts.NewFor, KeepFor: opts.KeepFor,
		MaxTeams: opts.MaxSeries, DirectoryTTL: opts.WorkspacesTTL, EventsFile: opts.EventsFile, PagesURL: opts.PagesURL, Simulated: opts.Simulated,
	}
	if opts.Workspaces {
		cfg.Directory = client
	}
	inv, err := inventory.New(cfg)
	if err != nil {
		return nil, err
	}
	return &Sessions{inv, metrics}, nil
}

// Describe sends the descriptors of all metrics. It makes no request.
func (s *Sessions) Describe(ch chan<- *prometheus.Desc) {
	for _, f := range families {
		ch <- f.desc
	}
}

// Collect starts a listing if one is due, and waits for it until that is
// MaxWait old. It sends the metrics of the last complete listing.
func (s *Sessions) Collect(ch chan<- prometheus.Metric) { s.scrape(context.Background()).Collect(ch) }

// Gatherer does a scrape as Collect does, but waits no longer than ctx lasts. The others may be nil.
func (s *Sessions) Gatherer(ctx context.Context, others prometheus.Gatherer) prometheus.Gatherer {
	return gathererOf(others, s.scrape(ctx))
}

func (s *Sessions) scrape(ctx context.Context) scrape {
	return func() []prometheus.Metric {
		view := s.inventory.Scrape(ctx)
		return s.metrics.metricsOf(&view)
	}
}

// Reload reads the policy file and the IP databases again, and logs the outcome.
// Each listing does so too, if they have changed.
func (s *Sessions) Reload() { s.inventory.Reload() }

// Inventory is the exporter's own way to the data behind the metrics, for its pages.
func (s *Sessions) Inventory() *inventory.Inventory { return s.inventory }

// Close abandons any running listing, and waits for the state file to be written.
func (s *Sessions) Close() { s.inventory.Close() }
