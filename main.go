// Command slack_session_exporter is a Prometheus exporter for the login
// sessions of a Slack Enterprise organisation.
package main

import (
	"cmp"
	"context"
	_ "embed"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/prometheus/common/version"

	"slack_session_exporter/internal/logging"
)

const program = "slack_session_exporter"

// A plain go install has no linker flags to give it a version.
//
//go:embed VERSION
var release string

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	version.Version = cmp.Or(version.Version, strings.TrimSpace(release))
	if os.Getenv("GOGC") == "" {
		// Most of the heap holds no pointers, so collecting often is cheap.
		debug.SetGCPercent(40)
	}
	stderr := logging.WithoutTokens(os.Stderr)
	o, command, err := parseFlags(args)
	if err != nil {
		fmt.Fprintf(stderr, "%s: %v; try --help\n", program, err)
		return 2
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A second signal kills, should the clean exit hang on a dead disk.
	context.AfterFunc(ctx, stop)

	if err := command(ctx, o, stderr); err != nil {
		fmt.Fprintf(stderr, "%s: %v\n", program, err)
		return 1
	}
	return 0
}
