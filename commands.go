package main

import (
	"context"
	"io"
	"os"
	"time"

	"github.com/go-kit/log"
	"github.com/go-kit/log/level"
	"github.com/prometheus/common/version"
	"golang.org/x/term"

	"slack_session_exporter/internal/cmd/check"
	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/logging"
	"slack_session_exporter/internal/slacksim"
	"slack_session_exporter/slackapi"
)

// Someone is waiting for the check's answer.
const checkRetryFor = 3 * time.Second

func listSessions(ctx context.Context, o *options, stderr io.Writer) error {
	cmd := o.sessions
	cmd.Out, cmd.Err, cmd.Progress = os.Stdout, stderr, term.IsTerminal(int(os.Stderr.Fd()))
	if o.from.URL != "" {
		return cmd.FromExporter(ctx, o.from)
	}
	logger := o.commandLogger(stderr)
	policy, err := o.loadPolicy(logger)
	if err != nil {
		return err
	}
	client, disconnect, err := o.connect(logger)
	if err != nil {
		return err
	}
	defer disconnect()
	// The command reports a failed listing itself.
	o.inventory.Policy, o.inventory.Logger = policy, log.NewNopLogger()
	return cmd.FromSlack(ctx, client, o.inventory)
}

func checkSetup(ctx context.Context, o *options, stderr io.Writer) error {
	o.slack.RetryFor = min(o.slack.RetryFor, checkRetryFor)
	client, disconnect, err := o.connect(o.commandLogger(stderr))
	if err == nil {
		defer disconnect()
	}
	return check.Run(ctx, logging.WithoutTokens(os.Stdout), check.Setup{
		Client: client, ClientErr: err, PolicyFile: o.policyFile, WebConfigFile: *o.listen.WebConfigFile,
		Workspaces: o.workspaces, SessionsPage: o.routes.Sessions,
	})
}

func (o *options) commandLogger(stderr io.Writer) log.Logger {
	logger, _ := logging.New(stderr, o.logLevel, o.logFormat)
	return logger
}

// connect makes the client, of Slack or of the demo's simulation, and has the
// inventory's config use it.
func (o *options) connect(logger log.Logger) (client *slackapi.Client, disconnect func(), err error) {
	cfg, stopDemo := o.slack, func() {}
	if cfg.RetryFor == 0 {
		cfg.RetryFor = -1
	}
	cfg.Logger, cfg.UserAgent = logger, program+"/"+version.Version
	token, tokenFile := os.Getenv("SLACK_TOKEN"), o.tokenFile
	if o.demo {
		level.Warn(logger).Log("msg", "Demo: this organisation is simulated, and Slack is never called")
		token, tokenFile = slacksim.Token, ""
		if cfg.APIURL, stopDemo, err = slacksim.NewDemo().Listen(); err != nil {
			return nil, nil, err
		}
	}
	if cfg.Token, err = slackapi.NewToken(token, tokenFile); err == nil {
		client, err = slackapi.New(cfg)
	}
	if err != nil {
		stopDemo()
		return nil, nil, err
	}
	if o.inventory.Sessions = client; o.workspaces {
		o.inventory.Directory = client
	}
	return client, func() { client.Close(); stopDemo() }, nil
}

func (o *options) loadPolicy(logger log.Logger) (*detect.Policy, error) {
	policy, err := detect.LoadPolicy(o.policyFile)
	if err != nil {
		return nil, err
	}
	for _, warning := range policy.Warnings {
		level.Warn(logger).Log("msg", "The policy file may hold a slip", "path", o.policyFile, "warning", warning)
	}
	return policy, nil
}
