package main

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"strconv"
	"strings"
	"time"

	"slack_session_exporter/internal/child"
	"slack_session_exporter/internal/slacksim"
)

// A process is a running exporter, ours or the baseline.
type process struct {
	*child.Process
	url string
}

func start(binary, apiURL string, args ...string) (*process, error) {
	ctx := context.Background()
	p, address, err := child.Serve(ctx, child.Exporter(ctx, binary, apiURL, slacksim.Token, args...))
	return &process{p, "http://" + address + "/metrics"}, err
}

// A scrape is timed as Prometheus would: with gzip, up to the last byte unpacked.
type scrape struct {
	text string
	took time.Duration
}

func (p *process) scrape() (scrape, error) {
	began := time.Now()
	resp, err := http.Get(p.url)
	if err != nil {
		return scrape{}, err
	}
	defer resp.Body.Close()
	var text strings.Builder
	if _, err = io.Copy(&text, resp.Body); err == nil && resp.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s: %s", resp.Status, text.String())
	}
	return scrape{text.String(), time.Since(began)}, err
}

// sum adds up the series of one family.
func (s scrape) sum(name string) (sum int) {
	for line := range strings.Lines(s.text) {
		if strings.HasPrefix(line, name+"{") || strings.HasPrefix(line, name+" ") {
			value, _ := strconv.ParseFloat(strings.TrimSpace(line[strings.LastIndexByte(line, ' '):]), 64)
			sum += int(value)
		}
	}
	return sum
}

func (s scrape) series() int {
	return strings.Count(s.text, "\n") - strings.Count("\n"+s.text, "\n#")
}

// peakMiB is the highest resident memory so far. The figure in rusage will not
// do, since it starts at the parent's.
func (p *process) peakMiB() (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.PID()))
	if err != nil {
		return 0, err
	}
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kib float64
	if _, err := fmt.Sscan(rest, &kib); err != nil {
		return 0, fmt.Errorf("reading VmHWM: %w", err)
	}
	return kib / 1024, nil
}
