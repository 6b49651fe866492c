// Command bench measures the real binary beside a naive exporter, and prints
// the tables of docs/performance.md. It hosts the simulated Slack itself, so
// each exporter's process holds nothing else. It needs Linux, for /proc.
package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"slack_session_exporter/internal/child"
)

var sizes = []int{10_000, 100_000, 1_000_000}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run() error {
	dir, err := os.MkdirTemp("", "bench")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	ours, baseline := filepath.Join(dir, "exporter"), filepath.Join(dir, "baseline")
	if err := errors.Join(child.Build(".", ours), child.Build("bench/baseline", baseline)); err != nil {
		return err
	}

	var r report
	for _, size := range sizes {
		fmt.Fprintln(os.Stderr, "measuring", size, "sessions")
		s, err := newSlack(size)
		if err != nil {
			return err
		}
		c, err := s.compare(ours, baseline)
		r.comparisons = append(r.comparisons, c)
		if err == nil && size == sizes[len(sizes)-1] {
			r.peaks, err = s.inARow(ours)
			if err == nil {
				r.peaksWithAll, err = s.inARow(ours, "--storage.path="+filepath.Join(dir, "state"), "--collector.workspaces")
			}
		}
		s.stop()
		if err != nil {
			return err
		}
	}
	return r.print(os.Stdout)
}
