package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/alecthomas/kingpin/v2"
	"github.com/prometheus/common/version"
	toolkit "github.com/prometheus/exporter-toolkit/web"
	"github.com/prometheus/exporter-toolkit/web/kingpinflag"

	"slack_session_exporter/internal/cmd/sessions"
	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/logging"
	"slack_session_exporter/internal/query"
	"slack_session_exporter/internal/web"
	"slack_session_exporter/slackapi"
)

const about = `A Prometheus exporter for the login sessions of a Slack Enterprise organisation.

Try it with --demo. For Slack, put an org admin's user token (scope admin.users:read) in SLACK_TOKEN or a file, and run the check command first.`

// options are the flags' values, as far as possible in the configs that they end up in.
type options struct {
	demo, workspaces      bool
	tokenFile, policyFile string
	maxSeries             int
	logLevel, logFormat   string

	slack     slackapi.Config
	inventory inventory.Config
	routes    web.Config
	listen    *toolkit.FlagConfig
	// sessionsPageSet tells --no-web.enable-sessions from the default.
	sessionsPageSet bool

	sessions sessions.Command
	filters  url.Values
	from     sessions.Remote
}

type command func(ctx context.Context, o *options, stderr io.Writer) error

func parseFlags(args []string) (*options, command, error) {
	if slices.ContainsFunc(args, slackapi.ContainsToken) {
		return nil, nil, errors.New("a token is never taken as an argument, where every process can read it: set SLACK_TOKEN or --slack.token-file")
	}
	o := &options{}
	name, err := newApp(o).Parse(args)
	if err == nil {
		err = o.settle()
	}
	return o, map[string]command{"serve": serve, "sessions": listSessions, "check": checkSetup}[name], err
}

// The flags of serve are global, so that check and sessions can be run with a
// service's own command line.
func newApp(o *options) *kingpin.Application {
	kingpin.EnableFileExpansion = false // an error would quote the file
	app := kingpin.New(program, about).Version(version.Print(program)).UsageWriter(os.Stdout)
	app.HelpFlag.Short('h')
	app.Flag("demo", "Use a built-in simulated organisation in place of Slack. It needs no token.").BoolVar(&o.demo)
	o.slackFlags(app)
	o.dataFlags(app)
	o.webFlags(app)
	app.Flag("log.level", "Least severe level to log: "+strings.Join(logging.Levels, ", ")+".").Default("info").EnumVar(&o.logLevel, logging.Levels...)
	app.Flag("log.format", "Log as "+strings.Join(logging.Formats, " or ")+".").Default("logfmt").EnumVar(&o.logFormat, logging.Formats...)

	app.Command("serve", "Serve the metrics.").Default()
	o.sessionsFlags(app.Command("sessions", "List sessions with their users, devices and findings."))
	app.Command("check", "Try the token, the policy file and the web config, and say how to fix what is wrong.")
	return app
}

func (o *options) slackFlags(app *kingpin.Application) {
	app.Flag("slack.token-file", "File with the token, in place of SLACK_TOKEN. It is read again for each listing and after a token error.").Envar("SLACK_TOKEN_FILE").PlaceHolder("FILE").StringVar(&o.tokenFile)
	app.Flag("slack.api-url", "Address of Slack's API.").Default("https://slack.com/api/").StringVar(&o.slack.APIURL)
	app.Flag("slack.requests-per-minute", "N: at most N session-list requests in any 60 s, retries included, and at least 20/N s apart.").Default("20").IntVar(&o.slack.RequestsPerMinute)
	app.Flag("slack.page-size", "Sessions to ask for in one request, from 1 to 1000.").Default("1000").IntVar(&o.slack.PageSize)
	app.Flag("slack.timeout", "Time limit of one request.").Default("30s").DurationVar(&o.slack.Timeout)
	app.Flag("slack.retry-for", "How long one page is retried before the listing fails.").Default("5m").DurationVar(&o.slack.RetryFor)
}

func (o *options) dataFlags(app *kingpin.Application) {
	app.Flag("cache.ttl", "How long after the end of a listing a scrape starts the next.").Default("5m").DurationVar(&o.inventory.TTL)
	app.Flag("cache.max-age", "An older snapshot is withdrawn, and its gauges with it.").Default("6h").DurationVar(&o.inventory.MaxAge)
	app.Flag("scrape.max-wait", "A scrape waits for a running listing until that is this old.").Default("5s").DurationVar(&o.inventory.MaxWait)
	app.Flag("metrics.max-series", "Most series in one family. Beyond it the rarest label values fold into \"other\", and sums stay exact.").Default("10000").IntVar(&o.maxSeries)
	app.Flag("policy.file", "YAML file of allowed systems, minimum versions, exceptions and thresholds. SIGHUP reloads it.").PlaceHolder("FILE").StringVar(&o.policyFile)
	app.Flag("findings.new-for", "How long a finding counts as new.").Default("24h").DurationVar(&o.inventory.NewFor)
	app.Flag("collector.workspaces", "Join in the member directory, for workspaces, roles and names.").BoolVar(&o.workspaces)
	app.Flag("collector.workspaces.ttl", "How long after the end of a directory listing a scrape starts the next.").Default("1h").DurationVar(&o.inventory.DirectoryTTL)
	app.Flag("collector.workspaces.requests-per-minute", "The pace of each of the directory's methods.").Default("50").IntVar(&o.slack.DirectoryRequestsPerMinute)
	app.Flag("storage.path", "Directory for the state file, which holds personal data. With none, nothing is written.").PlaceHolder("DIR").StringVar(&o.inventory.StoragePath)
}

func (o *options) webFlags(app *kingpin.Application) {
	o.listen = kingpinflag.AddFlags(app, ":10587")
	app.Flag("web.telemetry-path", "Path of the metrics.").Default("/metrics").StringVar(&o.routes.TelemetryPath)
	app.Flag("web.enable-sessions", "Serve /sessions and /api/v1/sessions, which show user IDs and IPs. On by default with --demo.").IsSetByUser(&o.sessionsPageSet).BoolVar(&o.routes.Sessions)
	app.Flag("web.enable-pprof", "Serve Go's profiles under /debug/pprof/.").BoolVar(&o.routes.Pprof)
}

func (o *options) sessionsFlags(cmd *kingpin.CmdClause) {
	o.filters = url.Values{}
	for _, p := range query.Params {
		help := p.Help
		if p.Choices != nil {
			help += " One of " + strings.Join(p.Choices, ", ") + "."
		}
		cmd.Flag(p.Name, help).SetValue(filterFlag{p, o.filters})
	}
	cmd.Flag("format", "Print as table, json or csv.").Default(format.Table).EnumVar(&o.sessions.Format, format.Table, format.JSON, format.CSV)
	cmd.Flag("from", "Read a running exporter that has --web.enable-sessions, in place of Slack.").PlaceHolder("URL").StringVar(&o.from.URL)
	cmd.Flag("from.username", "User name for the exporter's basic authentication.").PlaceHolder("NAME").StringVar(&o.from.Username)
	cmd.Flag("from.password-file", "File with that user's password.").PlaceHolder("FILE").StringVar(&o.from.PasswordFile)
	cmd.Flag("from.ca-file", "Certificate of the CA that signed the exporter's.").PlaceHolder("FILE").StringVar(&o.from.CAFile)
	cmd.Flag("from.cert-file", "Client certificate to show the exporter.").PlaceHolder("FILE").StringVar(&o.from.CertFile)
	cmd.Flag("from.key-file", "Key of that certificate.").PlaceHolder("FILE").StringVar(&o.from.KeyFile)
}

// A filterFlag gathers a filter's values as the API would get them.
type filterFlag struct {
	query.Param
	into url.Values
}

func (f filterFlag) String() string     { return "" }
func (f filterFlag) IsBoolFlag() bool   { return f.Switch }
func (f filterFlag) IsCumulative() bool { return !f.Switch }

func (f filterFlag) Set(value string) error {
	// An unset shell variable must not turn one user's sessions into everyone's.
	if strings.Trim(value, ", ") == "" {
		return fmt.Errorf("--%s is empty", f.Name)
	}
	f.into.Add(f.Name, value)
	return nil
}

// settle checks the flags against each other, and fills in what follows from them.
func (o *options) settle() (err error) {
	o.routes.Demo = o.demo
	if !o.sessionsPageSet {
		o.routes.Sessions = o.demo
	}
	switch inv := &o.inventory; {
	case min(inv.TTL, inv.MaxWait, inv.DirectoryTTL, o.slack.RetryFor) < 0:
		return errors.New("--cache.ttl, --scrape.max-wait, --slack.retry-for and --collector.workspaces.ttl cannot be negative")
	case inv.MaxAge <= 0, inv.MaxAge < inv.TTL:
		return errors.New("--cache.max-age must be over 0 and at least --cache.ttl, or the gauges would vanish between listings")
	case inv.NewFor <= 0:
		return errors.New("--findings.new-for must be over 0, or no finding would ever be new")
	case o.slack.RequestsPerMinute < 1:
		return errors.New("requests per minute must be at least 1")
	case o.maxSeries < 1:
		return errors.New("--metrics.max-series must be at least 1")
	}
	if err := web.CheckTelemetryPath(o.routes.TelemetryPath); err != nil {
		return fmt.Errorf("--web.telemetry-path: %w", err)
	}
	o.sessions.Filter, err = query.Parse(o.filters)
	return err
}
