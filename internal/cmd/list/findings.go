package list

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/query"
	"slack_session_exporter/internal/web"
)

// FindingsFromExporter prints the incidents of a running exporter. It prints nothing unless the answer is complete.
func (c Command) FindingsFromExporter(ctx context.Context, remote Remote) error {
	c.Filter = c.Filter.OpenUnlessAsked()
	rows, err := fetch(ctx, c, remote, web.FindingsAPI, format.Incidents)
	if err != nil {
		return err
	}
	return c.writeIncidents(len(rows), slices.Values(rows))
}

// FindingsFromStorage reads the state file, which an exporter may be using.
func (c Command) FindingsFromStorage(cfg inventory.Config) error {
	view, err := c.stored(cfg)
	if err != nil {
		return err
	}
	return c.incidents(view)
}

// FindingsFromSlack prints the incidents in a fresh listing, for an exporter that has neither
// pages nor a state file. The IDs are the same, but it finds only what the sessions show now.
func (c Command) FindingsFromSlack(ctx context.Context, cfg inventory.Config) error {
	if err := c.checkForSlack(cfg); err != nil {
		return err
	}
	c.note("Listing afresh, which finds only what the sessions show now. For all that an exporter remembers, give --from or --storage.path.")
	view, err := c.Once(ctx, cfg)
	if err != nil {
		return err
	}
	return c.incidents(view)
}

func (c Command) incidents(view *inventory.View) error {
	result, err := c.Filter.OpenUnlessAsked().Incidents(view)
	if err != nil {
		return err
	}
	c.note(result.NotesInWords()...)
	return c.writeIncidents(result.Total, result.Rows(0, 0))
}

func (c Command) writeIncidents(total int, rows iter.Seq[*query.Incident]) error {
	ids := c.Filter.Get(query.ID)
	if ids != nil && total == 0 {
		return fmt.Errorf("there is no incident %q here: it may have ended over --findings.keep-for ago, or be another replica's", strings.Join(ids, ","))
	}
	if ids != nil {
		for incident := range rows {
			c.note(incident.Summary())
			c.note(format.Timeline(incident)...)
		}
	}
	return write(c, format.Incidents, rows)
}

func (c Command) noteAge(listed time.Time) {
	c.note(fmt.Sprintf("Listed %s ago.", max(time.Since(listed), 0).Round(time.Second)))
}
