// Command record records what the release at a git revision offers. It runs in
// the project's root.
package main

import (
	"fmt"
	"os"

	"slack_session_exporter/releases"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: go run ./releases/record REVISION")
		os.Exit(2)
	}
	dir, err := releases.Record(".", os.Args[1])
	if err != nil {
		fmt.Fprintln(os.Stderr, "record:", err)
		os.Exit(1)
	}
	fmt.Println("Recorded in", dir)
}
