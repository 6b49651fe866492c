package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/go-kit/log"
	"golang.org/x/term"

	"slack_session_exporter/internal/cmd/check"
	"slack_session_exporter/internal/cmd/fleet"
	"slack_session_exporter/internal/cmd/health"
	"slack_session_exporter/internal/cmd/list"
	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/query"
	"slack_session_exporter/internal/redact"
	"slack_session_exporter/slackapi"
)

// Someone is waiting for the check's answer.
const checkRetryFor = 3 * time.Second

func listSessions(ctx context.Context, f flags, stderr io.Writer) error {
	cmd := f.listCommand(stderr)
	if f.list.from.URL != "" {
		return cmd.SessionsFromExporter(ctx, f.list.from)
	}
	// A fresh listing has no new findings, and knows the policy only from --policy.file.
	needsPolicy := cmd.Filter.Get(query.Policy) != nil && f.data.PolicyFile == ""
	if f.data.StoragePath != "" && (needsPolicy || cmd.Filter.Get(query.New) != nil) {
		cfg, err := f.commandConfig(nil, f.commandLogger(stderr))
		if err != nil {
			return err
		}
		return cmd.SessionsFromStorage(cfg)
	}
	if f.data.StoragePath != "" {
		fmt.Fprintln(stderr, "This asks Slack and does not read --storage.path, since the state file lacks some findings. "+
			"A large organisation can take an hour. For an answer at once, read the running exporter with --from.")
	}
	return f.withSlack(stderr, func(client *slackapi.Client, cfg inventory.Config) error {
		return cmd.SessionsFromSlack(ctx, client, cfg)
	})
}

func listFindings(ctx context.Context, f flags, stderr io.Writer) error {
	cmd := f.listCommand(stderr)
	switch {
	case f.list.from.URL != "":
		return cmd.FindingsFromExporter(ctx, f.list.from)
	case f.data.StoragePath != "":
		cfg, err := f.commandConfig(nil, f.commandLogger(stderr))
		if err != nil {
			return err
		}
		return cmd.FindingsFromStorage(cfg)
	case !f.demo && f.tokenFile+os.Getenv("SLACK_TOKEN") == "":
		return errors.New("say where the findings are: --from for a running exporter, --storage.path for its state file, or a token to list afresh")
	}
	return f.withSlack(stderr, func(_ *slackapi.Client, cfg inventory.Config) error { return cmd.FindingsFromSlack(ctx, cfg) })
}

func checkSetup(ctx context.Context, f flags, stderr io.Writer) error {
	stdout := redact.Tokens(os.Stdout)
	if f.fleet {
		return f.withSlack(stderr, func(_ *slackapi.Client, cfg inventory.Config) error {
			view, err := f.listCommand(stderr).Once(ctx, cfg)
			if err != nil {
				return err
			}
			return fleet.Report(stdout, view)
		})
	}
	f.slack.RetryFor = min(f.slack.RetryFor, checkRetryFor)
	client, disconnect, err := f.connect(f.commandLogger(stderr), nil)
	if err == nil {
		defer disconnect()
	}
	return check.Run(ctx, stdout, check.Setup{
		Client: client, ClientErr: err, TokenFile: f.tokenFile, PolicyFile: f.data.PolicyFile, Databases: f.databases(),
		WebConfigFile: *f.web.listen.WebConfigFile, StoragePath: f.data.StoragePath, EventsFile: f.data.EventsFile,
		Workspaces: f.data.Workspaces, SessionsPage: f.pagesOn(),
	})
}

func checkHealth(ctx context.Context, f flags, _ io.Writer) error {
	return health.Run(ctx, (*f.web.listen.WebListenAddresses)[0])
}

func (f flags) withSlack(stderr io.Writer, run func(*slackapi.Client, inventory.Config) error) error {
	logger := f.commandLogger(stderr)
	client, disconnect, err := f.connect(logger, nil)
	if err != nil {
		return err
	}
	defer disconnect()
	cfg, err := f.commandConfig(client, logger)
	if err != nil {
		return err
	}
	return run(client, cfg)
}

func (f flags) commandLogger(stderr io.Writer) log.Logger {
	logger, _ := newLoggers(stderr, f.logLevel, f.logFormat)
	return logger
}

func (f flags) listCommand(stderr io.Writer) list.Command {
	filter, _ := f.filter() // check has seen to it
	cmd := list.Command{Filter: filter, Format: f.list.format, Out: os.Stdout, Err: stderr, Progress: term.IsTerminal(int(os.Stderr.Fd()))}
	if width, _, err := term.GetSize(int(os.Stdout.Fd())); err == nil {
		// A terminal that was never given a size says 0.
		cmd.Screen = &format.Screen{Width: cmp.Or(width, 80), Colour: os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"}
	}
	return cmd
}
