// Command dashboards writes the Grafana dashboards beside it. It is a module of
// its own so that Grafana's SDK stays out of the exporter.
package main

import (
	"encoding/json"
	"fmt"
	"os"
)

func main() {
	for _, b := range boards() {
		if err := write(b); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
	}
}

func boards() []board { return []board{sessionsBoard(), exporterBoard()} }

func write(b board) error {
	text, err := b.encode()
	if err != nil {
		return err
	}
	return os.WriteFile(b.file(), text, 0o644)
}

// encode returns the text of the board's file.
func (b board) encode() ([]byte, error) {
	d, err := b.build()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", b.title, err)
	}
	text, err := json.MarshalIndent(d, "", "  ")
	return append(text, '\n'), err
}
