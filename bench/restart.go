package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// restart gives the figures for sizing a disk and a probe. They have no target.
func (b *bench) restart() error {
	return withSlack(million, func(s *slack) error {
		dir := filepath.Join(b.dir, "restart")
		defer func() { _ = os.RemoveAll(dir) }()
		if _, err := s.oneListing(b.ours, unpaced("--storage.path="+dir, waitForListing)...)(); err != nil {
			return err
		}
		file, err := os.Stat(filepath.Join(dir, "sessions.state"))
		if err != nil {
			return err
		}
		took, _, err := s.restart(b.ours, dir)
		b.note(fmt.Sprintf("A million sessions have a state file of %.0f MB, and a restart serves them in %.1f s.", float64(file.Size())/1e6, took.Seconds()))
		return err
	})
}

// restart measures from the start of a process on a state file to the end of its first scrape.
func (s *slack) restart(binary, dir string) (took time.Duration, peakMiB float64, err error) {
	began := time.Now()
	p, err := start(binary, s.url, "--storage.path="+dir, "--cache.ttl=1h")
	if err != nil {
		return 0, 0, err
	}
	_, listErr := s.list(p)
	took = time.Since(began)
	c, err := p.finish()
	return took, c.peakMiB, errors.Join(listErr, err)
}
