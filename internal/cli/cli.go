// Package cli is the command line: it parses the flags into values, builds each
// part from them, and handles signals.
package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"slack_session_exporter/internal/redact"

	"github.com/prometheus/common/version"
)

const program = "slack_session_exporter"

var commands = map[string]func(ctx context.Context, f flags, stderr io.Writer) error{
	"serve": serve, "sessions": listSessions, "findings": listFindings, "check": checkSetup, "health": checkHealth,
}

// Run runs the program of a release, and returns its exit code.
func Run(args []string, release string) int {
	version.Version = cmp.Or(version.Version, strings.TrimSpace(release))
	if os.Getenv("GOGC") == "" {
		// Most of the heap holds no pointers, so collecting often is cheap.
		debug.SetGCPercent(20)
	}
	stderr := redact.Tokens(os.Stderr)
	f, err := parse(args)
	if err != nil {
		fmt.Fprintf(stderr, "%s: %v; try --help\n", program, err)
		return 2
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A second signal kills, should the clean exit hang on a dead disk.
	context.AfterFunc(ctx, stop)
	if err := commands[f.command](ctx, f, stderr); err != nil {
		fmt.Fprintf(stderr, "%s: %v\n", program, err)
		return 1
	}
	return 0
}
