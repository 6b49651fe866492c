// Command dashboards writes the Grafana dashboards beside it. It is a module of
// its own so that Grafana's SDK stays out of the exporter.
package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"

	"github.com/grafana/grafana-foundation-sdk/go/dashboard"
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
	d, err := b.build()
	if err != nil {
		return fmt.Errorf("%s: %w", b.title, err)
	}
	text, err := encode(d)
	if err != nil {
		return err
	}
	return os.WriteFile(b.file(), text, 0o644)
}

func encode(d dashboard.Dashboard) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(d)
	return text.Bytes(), err
}
