package cli

import (
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/alecthomas/kingpin/v2"
	"github.com/prometheus/common/model"
	"github.com/prometheus/common/version"
	toolkit "github.com/prometheus/exporter-toolkit/web"
	"github.com/prometheus/exporter-toolkit/web/kingpinflag"

	"slack_session_exporter/collector"
	"slack_session_exporter/internal/cmd/list"
	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/query"
	"slack_session_exporter/slackapi"
)

const about = `A Prometheus exporter for the login sessions of a Slack Enterprise organisation.

Try it with --demo. For Slack, put an org admin's user token (scope admin.users:read) in SLACK_TOKEN or a file, and run the check command first.`

// flags are the command line's values. Nothing changes them once they are parsed.
type flags struct {
	command             string
	demo, fleet         bool
	tokenFile           string
	logLevel, logFormat string
	// In these two, a duration of 0 is no time, and not the default.
	slack slackapi.Config
	data  collector.Options
	web   webFlags
	list  listFlags
}

type webFlags struct {
	listen        *toolkit.FlagConfig
	telemetryPath string
	externalURL   urlValue
	// pagesSet distinguishes --no-web.enable-sessions from the default.
	pages, pagesSet, pprof bool
}

type listFlags struct {
	filters url.Values
	format  string
	from    list.Remote
}

// newApp returns a parser, and where it puts the values. The flags of serve are
// global, so that the other commands can be run with a service's own command line.
func newApp() (*kingpin.Application, *flags) {
	kingpin.EnableFileExpansion = false // an error would quote the file
	app := kingpin.New(program, about).Version(version.Print(program)).UsageWriter(os.Stdout)
	app.HelpFlag.Short('h')
	f := &flags{list: listFlags{filters: url.Values{}}}

	app.Flag("demo", "Use a built-in simulated organisation in place of Slack. It needs no token.").BoolVar(&f.demo)
	app.Flag("slack.token-file", "File with the token, in place of SLACK_TOKEN. It is read again for each listing and after a token error.").Envar("SLACK_TOKEN_FILE").PlaceHolder("FILE").StringVar(&f.tokenFile)
	bindSlack(app, &f.slack)
	bindData(app, &f.data, &f.slack.DirectoryRequestsPerMinute)
	bindWeb(app, &f.web)
	app.Flag("log.level", "Least severe level to log: "+strings.Join(logLevels, ", ")+".").Default("info").EnumVar(&f.logLevel, logLevels...)
	app.Flag("log.format", "Log as "+strings.Join(logFormats, " or ")+".").Default("logfmt").EnumVar(&f.logFormat, logFormats...)

	app.Command("serve", "Serve the metrics.").Default()
	bindList(app.Command("sessions", "List sessions with their users, devices and findings."), query.SessionParams, &f.list)
	findings := app.Command("findings", "List the open incidents with their evidence, from --from, from --storage.path, or else from Slack.")
	findings.Arg("ID", "Only this incident, in any state.").SetValue(filterValue{query.Param{Name: query.ID}, f.list.filters})
	bindList(findings, query.FindingParams, &f.list)
	app.Command("check", "Try the token and each file, and say how to fix what is wrong.").
		Flag("fleet", "List once, and say how well the detector fits this organisation. The report names nobody.").BoolVar(&f.fleet)
	app.Command("health", "Exit with 0 if the exporter on --web.listen-address answers.")
	return app, f
}

func bindSlack(app *kingpin.Application, c *slackapi.Config) {
	app.Flag("slack.api-url", "Address of Slack's API.").Default(slackapi.DefaultAPIURL).StringVar(&c.APIURL)
	number(app.Flag("slack.requests-per-minute", "N: at most N session-list requests in any 60 s, retries included, and at least 20/N s apart."), &c.RequestsPerMinute, slackapi.DefaultRequestsPerMinute)
	number(app.Flag("slack.page-size", "Sessions to ask for in one request, from 1 to 1000."), &c.PageSize, slackapi.DefaultPageSize)
	duration(app.Flag("slack.timeout", "Time limit of one request."), &c.Timeout, slackapi.DefaultTimeout)
	duration(app.Flag("slack.retry-for", "How long one page is retried before the listing fails."), &c.RetryFor, slackapi.DefaultRetryFor)
}

func bindData(app *kingpin.Application, o *collector.Options, directoryPace *int) {
	duration(app.Flag("cache.ttl", "How long after the end of a listing a scrape starts the next."), &o.TTL, collector.DefaultTTL)
	duration(app.Flag("cache.max-age", "When the last complete listing is older than this, its gauges are no longer served."), &o.MaxAge, collector.DefaultMaxAge)
	duration(app.Flag("scrape.max-wait", "A scrape waits for a listing until that has run for this long."), &o.MaxWait, collector.DefaultMaxWait)
	number(app.Flag("metrics.max-series", "Most series in one family. Beyond it the rarest label values fold into \"other\", and sums stay exact."), &o.MaxSeries, collector.DefaultMaxSeries)
	app.Flag("policy.file", "YAML file of what is allowed, exceptions, severities and thresholds. It is read again before each listing, and on SIGHUP.").PlaceHolder("FILE").StringVar(&o.PolicyFile)
	app.Flag("geoip.database", "MMDB file of countries or networks. Repeatable. It is read again before each listing, and on SIGHUP.").PlaceHolder("FILE").StringsVar(&o.GeoIPDatabases)
	duration(app.Flag("findings.new-for", "How long a finding counts as new."), &o.NewFor, collector.DefaultNewFor)
	duration(app.Flag("findings.keep-for", "How long an incident is kept, with its evidence, once it has ended or is cleared; and how long a user stays known on an outdated release."), &o.KeepFor, collector.DefaultKeepFor)
	app.Flag("collector.workspaces", "Join in the member directory, for workspaces, roles and names.").BoolVar(&o.Workspaces)
	duration(app.Flag("collector.workspaces.ttl", "How long after the end of a directory listing a scrape starts the next."), &o.WorkspacesTTL, collector.DefaultWorkspacesTTL)
	number(app.Flag("collector.workspaces.requests-per-minute", "Most requests in any 60 s to each of the directory's methods."), directoryPace, slackapi.DefaultDirectoryRequestsPerMinute)
	app.Flag("storage.path", "Directory for the state file, which holds personal data. With none, nothing is written.").PlaceHolder("DIR").StringVar(&o.StoragePath)
	app.Flag("events.file", "File to which each change of an incident is appended as a line of OCSF, with user IDs and IPs. - is standard output.").PlaceHolder("PATH").StringVar(&o.EventsFile)
}

func bindWeb(app *kingpin.Application, w *webFlags) {
	w.listen = kingpinflag.AddFlags(app, ":10587")
	app.Flag("web.telemetry-path", "Path of the metrics.").Default("/metrics").StringVar(&w.telemetryPath)
	app.Flag("web.enable-sessions", "Serve the pages and the API of sessions and findings, which show user IDs and IPs. On by default with --demo.").IsSetByUser(&w.pagesSet).BoolVar(&w.pages)
	app.Flag("web.external-url", "Where people reach the pages, with any sub-path. Alerts and dashboards link there.").PlaceHolder("URL").SetValue(&w.externalURL)
	app.Flag("web.enable-pprof", "Serve Go's profiles under /debug/pprof/.").BoolVar(&w.pprof)
}

func bindList(cmd *kingpin.CmdClause, params query.Params, l *listFlags) {
	for _, p := range params {
		help := p.Help
		if p.Choices != nil {
			help += " One of " + strings.Join(p.Choices, ", ") + "."
		}
		cmd.Flag(p.Name, help).SetValue(filterValue{p, l.filters})
	}
	cmd.Flag("format", "Print as table, json or csv.").Default(format.Table).EnumVar(&l.format, format.Table, format.JSON, format.CSV)
	cmd.Flag("from", "Read a running exporter that has --web.enable-sessions, in place of Slack.").PlaceHolder("URL").StringVar(&l.from.URL)
	cmd.Flag("from.username", "User name for the exporter's basic authentication.").PlaceHolder("NAME").StringVar(&l.from.Username)
	cmd.Flag("from.password-file", "File with that user's password.").PlaceHolder("FILE").StringVar(&l.from.PasswordFile)
	cmd.Flag("from.ca-file", "Certificate of the CA that signed the exporter's.").PlaceHolder("FILE").StringVar(&l.from.CAFile)
	cmd.Flag("from.cert-file", "Client certificate to show the exporter.").PlaceHolder("FILE").StringVar(&l.from.CertFile)
	cmd.Flag("from.key-file", "Key of that certificate.").PlaceHolder("FILE").StringVar(&l.from.KeyFile)
}

func number(flag *kingpin.FlagClause, into *int, byDefault int) {
	flag.Default(strconv.Itoa(byDefault)).IntVar(into)
}

// kingpin reads days and weeks too.
func duration(flag *kingpin.FlagClause, into *time.Duration, byDefault time.Duration) {
	text := model.Duration(byDefault).String()
	if byDefault == 24*time.Hour {
		text = "24h"
	}
	flag.Default(text).DurationVar(into)
}
