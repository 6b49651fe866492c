// Command slack_session_exporter is a Prometheus exporter for the login
// sessions of a Slack Enterprise organisation.
package main

import (
	_ "embed"
	"os"

	"slack_session_exporter/internal/cli"
)

// A plain go install has no linker flags to give it a version.
//
//go:embed VERSION
var release string

func main() { os.Exit(cli.Run(os.Args[1:], release)) }
