package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"slack_session_exporter/slackapi"
)

// incidentOnEverySession has each of a million sessions stolen at once. They stay
// so for a listing, and then their owners come back.
func (b *bench) incidentOnEverySession() error {
	return withSlack(million, func(s *slack) error {
		dir := filepath.Join(b.dir, "flood")
		defer func() { _ = os.RemoveAll(dir) }()
		peakMiB, err := s.listThefts(b.ours, dir)
		if err != nil {
			return err
		}
		b.bound("Peak MiB with an incident on every session, over four listings", peakMiB, 2048)
		_, restartMiB, err := s.restart(b.ours, dir)
		b.bound("The same after a restart", restartMiB, 2048)
		if err := errors.Join(err, os.RemoveAll(dir)); err != nil {
			return err
		}

		events := filepath.Join(b.dir, "events.jsonl")
		defer func() { _ = os.Remove(events) }()
		withEventsMiB, err := s.listThefts(b.ours, dir, "--events.file="+events)
		b.bound("The same four listings with --events.file, to those without", withEventsMiB/peakMiB, 1.1)
		return err
	})
}

func (s *slack) listThefts(binary, dir string, more ...string) (peakMiB float64, err error) {
	p, err := start(binary, s.url, unpaced(append(more, "--storage.path="+dir, waitForListing, "--cache.ttl=1ms")...)...)
	if err != nil {
		return 0, err
	}
	defer p.Stop()
	ordinary, stolen := s.data(), s.data()
	stolen.Sessions = slices.Clone(stolen.Sessions)
	for i := range stolen.Sessions {
		session := &stolen.Sessions[i]
		session.Recent = slackapi.Device{OS: "Windows", OSVersion: "10.0", ClientVersion: "156.0.0.0", IP: fmt.Sprintf("11.%d.%d.%d", i>>16, i>>8&255, i&255)}
		if session.Created.OS == "Windows" {
			session.Recent.OS = "Linux"
		}
	}
	for n := range 4 {
		if s.SetData(ordinary); n == 1 || n == 2 {
			s.SetData(stolen)
		}
		got, err := s.list(p)
		if open := got.sum("slack_open_findings"); err == nil && n > 0 && open < s.size {
			err = fmt.Errorf("only %d findings are open", open)
		}
		if written := got.sum("slack_events_written_total"); err == nil && len(more) > 0 && n > 1 && written < s.size {
			err = fmt.Errorf("only %d events were written", written)
		}
		// At Slack's pace, a write is long over when the next listing ends.
		if err := errors.Join(err, p.rest()); err != nil {
			return 0, err
		}
	}
	return p.peakMiB()
}
