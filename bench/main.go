// Command bench measures the real binary beside a naive exporter, and holds each
// figure to its target. It hosts the simulated Slack itself, so each exporter's
// process holds nothing else. It needs Linux, for /proc.
//
// CPU and memory move by about a tenth from run to run, so a figure near its target can miss it.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"

	"slack_session_exporter/internal/testkit/child"
)

const million = 1_000_000

// A bench has the binaries, and a directory for what they write.
type bench struct {
	report
	dir, ours, baseline string
}

func main() {
	only := flag.String("only", "", "regular expression for the parts to run: baseline, later, memory, flood, travel, restart, variety, places, policy, campaign, visitors")
	flag.Parse()
	if err := run(*only); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(only string) error {
	chosen, err := regexp.Compile(only)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "bench")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	b := &bench{dir: dir, ours: filepath.Join(dir, "exporter"), baseline: filepath.Join(dir, "baseline")}
	if err := errors.Join(child.Build(".", b.ours), child.Build("bench/baseline", b.baseline)); err != nil {
		return err
	}
	for _, part := range []struct {
		name string
		run  func() error
	}{
		{"baseline", b.againstBaseline}, {"later", b.laterListings}, {"memory", b.memoryOverListings}, {"flood", b.incidentOnEverySession}, {"travel", b.travellers}, {"restart", b.restart},
		{"variety", b.endlessVariety}, {"places", b.places}, {"policy", b.largePolicies}, {"campaign", b.patchCampaign}, {"visitors", b.greedyVisitors},
	} {
		if chosen.MatchString(part.name) {
			fmt.Fprintln(os.Stderr, "measuring:", part.name)
			if err := part.run(); err != nil {
				return errors.Join(fmt.Errorf("%s: %w", part.name, err), b.print(os.Stdout))
			}
		}
	}
	return b.print(os.Stdout)
}
