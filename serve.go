package main

import (
	"context"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/go-kit/log"
	"github.com/go-kit/log/level"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	versioncollector "github.com/prometheus/client_golang/prometheus/collectors/version"
	"github.com/prometheus/common/version"

	"slack_session_exporter/collector"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/logging"
	"slack_session_exporter/internal/web"
	"slack_session_exporter/slackapi"
)

func serve(ctx context.Context, o *options, stderr io.Writer) error {
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	logger, toolkitLogger := logging.New(stderr, o.logLevel, o.logFormat)

	security, err := web.CheckConfig(*o.listen.WebConfigFile)
	if err != nil {
		return err
	}
	if o.inventory.Policy, err = o.loadPolicy(logger); err != nil {
		return err
	}
	api := collector.NewAPI(o.paces())
	o.slack.Observer, o.inventory.Logger = api, logger
	client, disconnect, err := o.connect(logger)
	if err != nil {
		return err
	}
	defer disconnect()

	level.Info(logger).Log("msg", "Starting "+program, "version", version.Info(), "build_context", version.BuildContext())
	if o.routes.Sessions && !security.Authentication {
		level.Warn(logger).Log("msg", web.OpenSessionsWarning)
	}
	inv := inventory.New(o.inventory)
	defer inv.Close()
	if o.demo {
		inv.Complete(ctx)
	}

	registry := prometheus.NewRegistry()
	registry.MustRegister(api, versioncollector.NewCollector(program),
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	loaded := collector.ObservePolicyLoads(registry)
	loaded(true)
	go func() {
		for range hangups {
			o.reloadPolicy(inv, logger, loaded)
		}
	}()

	o.routes.Scrape, o.routes.Gatherer = inv.Scrape, collector.New(o.maxSeries, registry).Gatherer
	o.routes.Logger, o.routes.InvalidateURL = logger, client.MethodURL("admin.users.session.invalidate")
	handler, err := web.NewHandler(o.routes)
	if err != nil {
		return err
	}
	if err := web.Serve(ctx, handler, o.listen, toolkitLogger); err != nil {
		return err
	}
	level.Info(logger).Log("msg", "Stopping")
	return nil
}

func (o *options) paces() map[string]int {
	paces := map[string]int{slackapi.MethodSessions: o.slack.RequestsPerMinute}
	if o.workspaces {
		paces[slackapi.MethodUsers] = o.slack.DirectoryRequestsPerMinute
		paces[slackapi.MethodTeams] = o.slack.DirectoryRequestsPerMinute
	}
	return paces
}

func (o *options) reloadPolicy(inv *inventory.Inventory, logger log.Logger, loaded func(ok bool)) {
	policy, err := o.loadPolicy(logger)
	if err != nil {
		loaded(false)
		level.Error(logger).Log("msg", "Cannot reload the policy; the one before still holds", "err", err)
		return
	}
	inv.SetPolicy(policy)
	loaded(true)
	level.Info(logger).Log("msg", "Policy reloaded", "path", o.policyFile)
}
