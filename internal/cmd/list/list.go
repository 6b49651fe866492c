// Package list is the sessions and findings commands: they print what passes a
// filter, from Slack, from a running exporter or from its state file.
package list

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"strings"

	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/query"
)

// A Command is one run.
type Command struct {
	Filter query.Filter
	Format string
	// Out gets the list and nothing else. Screen is nil unless that is a terminal.
	Out, Err io.Writer
	Screen   *format.Screen
	// Progress is set when Err is a terminal.
	Progress bool
}

// Once lists through the sources of cfg, and writes no state. It fails unless
// the listing is complete.
func (c Command) Once(ctx context.Context, cfg inventory.Config) (*inventory.View, error) {
	cfg.StoragePath = ""
	p := &progress{w: c.Err}
	if c.Progress {
		cfg.SessionProgress = p.tracker(&p.sessions)
		cfg.DirectoryProgress = p.tracker(&p.members)
	}
	inv, err := inventory.New(cfg)
	if err != nil {
		return nil, err
	}
	view := inv.Complete(ctx)
	inv.Close()
	p.clear()
	switch {
	case ctx.Err() != nil:
		return nil, errors.New("interrupted before the listing was complete")
	case view.Status.Err != nil:
		return nil, view.Status.Err
	case view.Status.Unconfirmed:
		return nil, errors.New("two listings ended early with no_active_sessions, and at different places; try again")
	case view.Snapshot == nil:
		return nil, errors.New("the directory took longer than --cache.max-age, and the sessions are too old to show")
	case view.DirectoryStatus != nil && view.DirectoryStatus.Err != nil:
		c.note("Names and workspaces are missing, because the directory cannot be listed: " + view.DirectoryStatus.Err.Error())
	}
	return &view, nil
}

func (c Command) stored(cfg inventory.Config) (*inventory.View, error) {
	view, err := inventory.Stored(cfg)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("there is no state file in %s: check --storage.path, and that the exporter has finished a listing", cfg.StoragePath)
	case errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("%w; run this as the exporter's user, or as root", err)
	case err != nil:
		return nil, fmt.Errorf("the state file in %s: %w", cfg.StoragePath, err)
	}
	c.noteAge(view.Status.Last.At)
	return &view, nil
}

// checkForSlack refuses, before a long listing, a filter that it cannot answer.
func (c Command) checkForSlack(cfg inventory.Config) error {
	if c.Filter.Get(query.New) != nil {
		return errors.New("only a running exporter knows which findings are new: add --from or --storage.path")
	}
	if c.Filter.Get(query.Policy) != nil && !cfg.Files.Current().HasPolicy {
		return errors.New("with no policy, nothing breaks it: add --policy.file, or the exporter's --from or --storage.path")
	}
	if cfg.Directory == nil {
		return c.Filter.NeedsDirectory()
	}
	return nil
}

func write[Row any](c Command, layout *format.Layout[Row], rows iter.Seq[*Row]) error {
	if c.Screen != nil && c.Format == format.Table {
		return layout.Show(c.Out, *c.Screen, rows)
	}
	return layout.Write(c.Out, c.Format, rows)
}

func (c Command) note(notes ...string) {
	for _, note := range notes {
		// A note names a filter as the API takes it. Here that is a flag.
		fmt.Fprintln(c.Err, format.Printable(strings.ReplaceAll(note, "filter by state=", "filter by --state=")))
	}
}
