package cli

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"slack_session_exporter/internal/query"
	"slack_session_exporter/internal/web"
	"slack_session_exporter/slackapi"
)

func parse(args []string) (flags, error) {
	if slices.ContainsFunc(args, slackapi.ContainsToken) {
		return flags{}, errors.New("a token is never taken as an argument, where every process can read it: set SLACK_TOKEN or --slack.token-file")
	}
	app, f := newApp()
	command, err := app.Parse(withDashesJoined(args))
	if err != nil {
		return flags{}, err
	}
	f.command = command
	return *f, f.check()
}

// withDashesJoined turns "--flag -" into "--flag=-". kingpin would give the flag an empty text.
func withDashesJoined(args []string) (joined []string) {
	for i, arg := range args {
		followsFlag := i > 0 && longFlag.MatchString(args[i-1])
		if arg == "-" && followsFlag {
			joined[len(joined)-1] += "=-"
		} else {
			joined = append(joined, arg)
		}
	}
	return joined
}

var longFlag = regexp.MustCompile(`^--[^=]+$`)

// check validates the flags. It also refuses 0 and empty values, which the packages would replace by their defaults.
func (f flags) check() error {
	switch d, s := f.data, f.slack; {
	case min(d.TTL, d.MaxWait, d.WorkspacesTTL, d.KeepFor, s.RetryFor) < 0:
		return errors.New("--cache.ttl, --scrape.max-wait, --slack.retry-for, --findings.keep-for and --collector.workspaces.ttl cannot be negative")
	case d.MaxAge <= 0, d.MaxAge < d.TTL:
		return errors.New("--cache.max-age must be over 0 and at least --cache.ttl, or the gauges would vanish between listings")
	case d.NewFor <= 0:
		return errors.New("--findings.new-for must be over 0, or no finding would ever be new")
	case d.MaxSeries < 1:
		return errors.New("--metrics.max-series must be at least 1")
	case s.APIURL == "":
		return errors.New("--slack.api-url is empty")
	case s.RequestsPerMinute < 1, s.DirectoryRequestsPerMinute < 1:
		return errors.New("requests per minute must be at least 1")
	case s.PageSize < 1:
		return errors.New("--slack.page-size must be from 1 to 1000")
	case s.Timeout <= 0:
		return errors.New("--slack.timeout must be over 0")
	}
	if err := web.CheckTelemetryPath(f.web.telemetryPath); err != nil {
		return fmt.Errorf("--web.telemetry-path: %w", err)
	}
	_, err := f.filter()
	return err
}

func (f flags) filter() (query.Filter, error) {
	if f.command == "findings" {
		return query.FindingParams.Parse(f.list.filters)
	}
	return query.SessionParams.Parse(f.list.filters)
}

// A filterValue gathers a filter's values as the API would get them.
type filterValue struct {
	query.Param
	into url.Values
}

func (f filterValue) String() string     { return "" }
func (f filterValue) IsBoolFlag() bool   { return f.Switch }
func (f filterValue) IsCumulative() bool { return !f.Switch }

func (f filterValue) Set(value string) error {
	// An unset shell variable must not turn one user's sessions into everyone's.
	if strings.Trim(value, ", ") == "" {
		return fmt.Errorf("--%s is empty", f.Name)
	}
	f.into.Add(f.Name, value)
	return nil
}

// A urlValue is --web.external-url. Its URL is nil while that is not given.
type urlValue struct{ url *url.URL }

func (u *urlValue) String() string {
	if u.url == nil {
		return ""
	}
	return u.url.String()
}

func (u *urlValue) Set(text string) (err error) {
	if u.url, err = web.ParseExternalURL(text); err != nil {
		return fmt.Errorf("--web.external-url: %w", err)
	}
	return nil
}
