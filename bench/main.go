// Command bench measures the real binary beside a naive exporter and the last
// release, and prints the tables of docs/performance.md. It hosts the simulated
// Slack itself, so each exporter's process holds nothing else. It needs Linux,
// for /proc, and the project's git history.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"slack_session_exporter/internal/child"
	"slack_session_exporter/releases"
)

const million = 1_000_000

// A bench has the binaries, and a directory for what they write.
type bench struct {
	report
	dir, ours, baseline, released string
}

func main() {
	only := flag.String("only", "", "regular expression for the parts to run: baseline, memory, release, variety, places, policy, visitors")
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
	b := &bench{dir: dir, ours: filepath.Join(dir, "exporter"), baseline: filepath.Join(dir, "baseline"), released: filepath.Join(dir, "released")}
	if err := errors.Join(child.Build(".", b.ours), child.Build("bench/baseline", b.baseline), b.buildRelease()); err != nil {
		return err
	}
	for _, part := range []struct {
		name string
		run  func() error
	}{
		{"baseline", b.againstBaseline}, {"memory", b.memoryOverListings}, {"release", b.againstRelease},
		{"variety", b.endlessVariety}, {"places", b.places}, {"policy", b.largePolicies}, {"visitors", b.greedyVisitors},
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

func (b *bench) buildRelease() error {
	folders, err := releases.Folders(".")
	if err != nil {
		return err
	}
	commit, err := os.ReadFile(filepath.Join(folders[len(folders)-1], "commit"))
	if err != nil {
		return err
	}
	tree := filepath.Join(b.dir, "tree")
	if err := os.Mkdir(tree, 0o700); err != nil {
		return err
	}
	if _, err := releases.Export(".", strings.TrimSpace(string(commit)), tree); err != nil {
		return err
	}
	return child.Build(tree, b.released, "-buildvcs=false")
}
