package cli

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"time"

	"github.com/go-kit/log"
	"github.com/go-kit/log/level"
	"github.com/prometheus/common/version"

	"slack_session_exporter/collector"
	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/geo"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/state"
	"slack_session_exporter/slackapi"
)

// This file builds the program's parts from the flags.

// orNone turns a flag's 0 into a negative duration, since 0 would mean the default to a package.
func orNone(d time.Duration) time.Duration { return cmp.Or(d, -1) }

func (f flags) pagesOn() bool { return f.web.pages || f.demo && !f.web.pagesSet }

func (f flags) databases() []string {
	if f.demo && len(f.data.GeoIPDatabases) == 0 {
		return []string{geo.Simulated}
	}
	return f.data.GeoIPDatabases
}

// connect makes the client, of Slack or of the demo's simulation. The observer may be nil.
func (f flags) connect(logger log.Logger, observer slackapi.Observer) (client *slackapi.Client, disconnect func(), err error) {
	cfg, stopDemo := f.slack, func() {}
	cfg.Logger = logger
	cfg.Observer = observer
	cfg.UserAgent = program + "/" + version.Version
	cfg.RetryFor = orNone(cfg.RetryFor)
	token, tokenFile := os.Getenv("SLACK_TOKEN"), f.tokenFile
	if f.demo {
		level.Warn(logger).Log("msg", "Demo: this organisation is simulated, and Slack is never called")
		token = slacksim.Token
		tokenFile = ""
		cfg.APIURL, stopDemo, err = slacksim.NewDemo().Listen()
		if err != nil {
			return nil, nil, err
		}
	}
	cfg.Token, err = slackapi.NewToken(token, tokenFile)
	if err == nil {
		client, err = slackapi.New(cfg)
	}
	if err != nil {
		stopDemo()
		return nil, nil, err
	}
	return client, func() { client.Close(); stopDemo() }, nil
}

func (f flags) paces() map[string]int {
	paces := map[string]int{slackapi.MethodSessions: f.slack.RequestsPerMinute}
	if f.data.Workspaces {
		paces[slackapi.MethodUsers] = f.slack.DirectoryRequestsPerMinute
		paces[slackapi.MethodTeams] = f.slack.DirectoryRequestsPerMinute
	}
	return paces
}

func (f flags) collectorOptions(client *slackapi.Client, logger log.Logger) collector.Options {
	o := f.data
	o.TTL = orNone(o.TTL)
	o.MaxWait = orNone(o.MaxWait)
	o.KeepFor = orNone(o.KeepFor)
	o.WorkspacesTTL = orNone(o.WorkspacesTTL)
	o.GeoIPDatabases = f.databases()
	o.Logger = logger
	o.Simulated = f.demo
	if f.pagesOn() {
		o.PagesURL = f.web.externalURL.String()
	}
	if f.demo && o.StoragePath != "" && !isEmptyOrOwn(o.StoragePath, client) {
		level.Warn(logger).Log("msg", "Demo: the state directory has a file that is not the demo's, so it is left alone and nothing is saved", "path", o.StoragePath)
		o.StoragePath = ""
	}
	return o
}

func isEmptyOrOwn(dir string, client *slackapi.Client) bool {
	stored, err := state.Read(dir)
	if err != nil {
		return errors.Is(err, fs.ErrNotExist)
	}
	return stored.History.Snapshot.TokenFingerprint == client.TokenFingerprint() && slacksim.IsDemo(stored.Organisation.Teams)
}

// commandConfig sets up the one listing of a command, which reports a failure
// itself. The client is nil where Slack is not asked.
func (f flags) commandConfig(client *slackapi.Client, logger log.Logger) (inventory.Config, error) {
	files, err := inventory.OpenFiles(f.data.PolicyFile, f.databases(), logger)
	cfg := inventory.Config{
		Sessions: client, Files: files, Logger: log.NewNopLogger(), StoragePath: f.data.StoragePath,
		MaxAge: f.data.MaxAge, NewFor: f.data.NewFor, KeepFor: f.data.KeepFor, DirectoryTTL: f.data.WorkspacesTTL,
	}
	if f.data.Workspaces {
		cfg.Directory = client
	}
	return cfg, err
}
