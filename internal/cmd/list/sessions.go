package list

import (
	"context"
	"slices"
	"strings"

	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/query"
	"slack_session_exporter/internal/web"
	"slack_session_exporter/slackapi"
)

// SessionsFromSlack lists the sessions through client, with the policy and the
// directory of cfg. It prints nothing unless the listing is complete.
func (c Command) SessionsFromSlack(ctx context.Context, client *slackapi.Client, cfg inventory.Config) error {
	if err := c.checkForSlack(cfg); err != nil {
		return err
	}
	users, teams := c.Filter.Get(query.User), c.Filter.Get(query.Team)
	if len(users) == 1 && len(teams) == 1 && c.Filter.NeedsDirectory() == nil {
		c.note("Looking up one user. Fleet-relative findings (rare_os, unrecognized_client, and outdated_client without a policy) need the listing: leave out --team to get them.")
		if cfg.Directory != nil {
			c.note("So do names and workspaces.")
		}
		cfg.Sessions = lookup{client, strings.ToUpper(users[0]), strings.ToUpper(teams[0])}
		cfg.Directory = nil
		cfg.SkipConfirmation = true
		// Slack has chosen the sessions, and may give the organisation's IDs in them.
		c.Filter = c.Filter.Without(query.User, query.Team)
	}
	view, err := c.Once(ctx, cfg)
	if err != nil {
		return err
	}
	return c.sessions(view)
}

// SessionsFromStorage reads the state file. Of hygiene findings, that has only those that are new or break the policy.
func (c Command) SessionsFromStorage(cfg inventory.Config) error {
	view, err := c.stored(cfg)
	if err != nil {
		return err
	}
	return c.sessions(view)
}

func (c Command) sessions(view *inventory.View) error {
	result, err := c.Filter.Sessions(view)
	if err != nil {
		return err
	}
	c.note(result.NotesInWords()...)
	return write(c, format.Sessions, result.Rows(0, 0))
}

// SessionsFromExporter prints the sessions of a running exporter. It prints nothing unless the answer is complete.
func (c Command) SessionsFromExporter(ctx context.Context, remote Remote) error {
	rows, err := fetch(ctx, c, remote, web.SessionsAPI, format.Sessions)
	if err != nil {
		return err
	}
	return write(c, format.Sessions, slices.Values(rows))
}

// A lookup is a source of one user's sessions.
type lookup struct {
	*slackapi.Client
	user, team string
}

func (l lookup) ListSessions(ctx context.Context, sink slackapi.Sink[slackapi.Session]) (slackapi.Listing, error) {
	return l.ListUserSessions(ctx, l.user, l.team, sink)
}
