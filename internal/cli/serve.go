package cli

import (
	"context"
	"io"
	"net"
	"net/url"
	"os"
	"os/signal"
	"strconv"
	"syscall"

	"github.com/coreos/go-systemd/v22/daemon"
	"github.com/go-kit/log/level"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	versioncollector "github.com/prometheus/client_golang/prometheus/collectors/version"
	"github.com/prometheus/common/version"

	"slack_session_exporter/collector"
	"slack_session_exporter/internal/web"
)

func serve(ctx context.Context, f flags, stderr io.Writer) error {
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	// Go would end the process when the reader of the log or of the events goes away.
	signal.Ignore(syscall.SIGPIPE)
	logger, toolkitLogger := newLoggers(stderr, f.logLevel, f.logFormat)
	security, err := web.CheckConfig(*f.web.listen.WebConfigFile)
	if err != nil {
		return err
	}
	api := collector.NewAPI(f.paces())
	client, disconnect, err := f.connect(logger, api)
	if err != nil {
		return err
	}
	defer disconnect()
	level.Info(logger).Log("msg", "Starting "+program, "version", version.Info(), "build_context", version.BuildContext())
	sessions, err := collector.NewSessions(client, f.collectorOptions(client, logger))
	if err != nil {
		return err
	}
	defer sessions.Close()
	go func() {
		for range hangups {
			sessions.Reload()
		}
	}()
	if f.pagesOn() && !security.Authentication {
		level.Warn(logger).Log("msg", web.OpenSessionsWarning)
	}
	if f.demo {
		// The later listings bring new findings, so that there is something to see.
		for range 3 {
			sessions.Inventory().Expire()
			sessions.Inventory().Complete(ctx)
		}
	}

	registry := prometheus.NewRegistry()
	registry.MustRegister(api, versioncollector.NewCollector(program),
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	handler, err := web.NewHandler(web.Config{
		Gatherer: func(ctx context.Context) prometheus.Gatherer { return sessions.Gatherer(ctx, registry) },
		Scrape:   sessions.Inventory().Scrape, Logger: logger,
		TelemetryPath: f.web.telemetryPath, ExternalURL: f.web.externalURL.url, InvalidateURL: client.MethodURL("admin.users.session.invalidate"),
		Sessions: f.pagesOn(), Pprof: f.web.pprof, Demo: f.demo, Authenticated: security.Authentication,
	})
	if err != nil {
		return err
	}
	listening := func(addr net.Addr) {
		// TLS and authentication need more flags than the state file does.
		isOpen := security == web.Security{}
		if tcp, isTCP := addr.(*net.TCPAddr); isTCP && f.pagesOn() && (isOpen || f.data.StoragePath == "") {
			sessions.ServedAt(localURL(tcp, security.TLS))
		}
		// Until this, systemctl start waits, and so can show a failure. Outside systemd it does nothing.
		_, _ = daemon.SdNotify(false, daemon.SdNotifyReady)
	}
	if err := web.Serve(ctx, handler, f.web.listen, toolkitLogger, listening); err != nil {
		return err
	}
	level.Info(logger).Log("msg", "Stopping")
	return nil
}

// localURL is how a command on this machine reaches a listener.
func localURL(addr *net.TCPAddr, hasTLS bool) string {
	u := url.URL{Scheme: "http", Host: addr.String()}
	if hasTLS {
		u.Scheme = "https"
	}
	if addr.IP.IsUnspecified() || addr.IP.Equal(net.IPv4(127, 0, 0, 1)) {
		u.Host = net.JoinHostPort("localhost", strconv.Itoa(addr.Port))
	}
	return u.String()
}
