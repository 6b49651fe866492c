package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"slack_session_exporter/internal/slacksim"
)

func (b *bench) againstRelease() error {
	return withSlack(million, func(s *slack) error {
		days := []slacksim.Data{s.data()}
		s.org.NextDay()
		days = append(days, s.data())
		costs, err := inTurns(b.aLife(s, b.ours, days), b.aLife(s, b.released, days))
		if err != nil {
			return err
		}
		for i, whose := range []string{"Now", "The last release"} {
			c := costs[i]
			b.note(fmt.Sprintf("%s, over two listings: %.2f s of CPU, a peak of %.0f MiB, a state file of %.0f MB, a restart in %.2f s",
				whose, c.cpu.Seconds(), c.peakMiB, c.fileMB, c.restart.Seconds()))
		}
		ours, theirs := costs[0], costs[1]
		b.bound("CPU, to the last release's", ratio(ours.cpu, theirs.cpu), 1.2)
		b.bound("Peak memory, to the last release's", ours.peakMiB/theirs.peakMiB, 1.2)
		b.bound("State file, to the last release's", ours.fileMB/theirs.fileMB, 1.2)
		b.bound("Restart, to the last release's", ratio(ours.restart, theirs.restart), 1.2)
		return nil
	})
}

// aLife is the cost of a process with a state file that lists each day's data,
// and the time from the start of the next process to the end of its first scrape.
func (b *bench) aLife(s *slack, binary string, days []slacksim.Data) func() (cost, error) {
	return func() (cost, error) {
		dir := filepath.Join(b.dir, "life")
		defer func() { _ = os.RemoveAll(dir) }()
		p, err := start(binary, s.url, unpaced("--storage.path="+dir, waitForListing, "--cache.ttl=1ms")...)
		if err != nil {
			return cost{}, err
		}
		for _, data := range days {
			s.SetData(data)
			_, listErr := s.list(p)
			// At Slack's pace, a write is long over when the next listing ends.
			err = errors.Join(err, listErr, p.rest())
		}
		c, finishErr := p.finish()
		file, statErr := os.Stat(filepath.Join(dir, "sessions.state"))
		if err := errors.Join(err, finishErr, statErr); err != nil {
			return c, err
		}

		began := time.Now()
		if p, err = start(binary, s.url, "--storage.path="+dir, "--cache.ttl=1h"); err != nil {
			return c, err
		}
		defer p.Stop()
		_, err = s.list(p)
		c.restart, c.fileMB = time.Since(began), float64(file.Size())/1e6
		return c, err
	}
}
