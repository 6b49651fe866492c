// Package sessions is the sessions command: it prints the sessions that pass a
// filter, from Slack or from a running exporter.
package sessions

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/query"
	"slack_session_exporter/slackapi"
)

// A Command is one run.
type Command struct {
	Filter query.Filter
	Format string
	// Out gets the list and nothing else.
	Out, Err io.Writer
	// Progress is set when Err is a terminal.
	Progress bool
}

var errInterrupted = errors.New("interrupted before the listing was complete")

// FromSlack lists the sessions through client, with the policy and the
// directory of cfg. It prints nothing unless the listing is complete.
func (c Command) FromSlack(ctx context.Context, client *slackapi.Client, cfg inventory.Config) error {
	if c.Filter.Get(query.New) != nil {
		return errors.New("only a running exporter knows which findings are new: add --from")
	}
	cfg.Sessions, cfg.StoragePath = client, ""
	needsDirectory := c.Filter.NeedsDirectory()
	if needsDirectory != nil && cfg.Directory == nil {
		return needsDirectory
	}
	if users, teams := c.Filter.Get(query.User), c.Filter.Get(query.Team); len(users) == 1 && len(teams) == 1 && needsDirectory == nil {
		c.note("Looking up one user. Fleet-relative findings (rare_os, unrecognized_client, and outdated_client without a policy) need the listing: leave out --team to get them.")
		if cfg.Directory != nil {
			c.note("So do names and workspaces.")
		}
		cfg.Sessions, cfg.Directory = lookup{client, strings.ToUpper(users[0]), strings.ToUpper(teams[0])}, nil
		// Slack has chosen the sessions, and may give the organisation's IDs in them.
		c.Filter = c.Filter.Without(query.User, query.Team)
	}

	view := c.list(ctx, cfg)
	switch {
	case ctx.Err() != nil:
		return errInterrupted
	case view.Status.Err != nil:
		return view.Status.Err
	case view.Snapshot == nil:
		return errors.New("the directory took longer than --cache.max-age, and the sessions are too old to show")
	case view.DirectoryStatus != nil && view.DirectoryStatus.Err != nil:
		c.note("Names and workspaces are missing, because the directory cannot be listed: " + view.DirectoryStatus.Err.Error())
	}
	result, err := c.Filter.Select(&view)
	if err != nil {
		return err
	}
	c.note(result.Notes...)
	return format.Write(c.Out, c.Format, result.Rows(0, 0))
}

func (c Command) list(ctx context.Context, cfg inventory.Config) inventory.View {
	if c.Progress {
		p := &progress{w: c.Err}
		defer p.clear()
		cfg.SessionProgress, cfg.DirectoryProgress = p.tracker(&p.sessions), p.tracker(&p.members)
	}
	inv := inventory.New(cfg)
	defer inv.Close()
	return inv.Complete(ctx)
}

func (c Command) note(notes ...string) {
	for _, note := range notes {
		fmt.Fprintln(c.Err, format.Printable(note))
	}
}

// A lookup is a source of one user's sessions.
type lookup struct {
	*slackapi.Client
	user, team string
}

func (l lookup) ListSessions(ctx context.Context, sink slackapi.Sink[slackapi.Session]) (slackapi.Listing, error) {
	return l.ListUserSessions(ctx, l.user, l.team, sink)
}
