package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/child"
)

// A process is a running exporter, ours or the baseline.
type process struct {
	*child.Process
	address string
}

func start(binary, apiURL string, args ...string) (*process, error) {
	ctx := context.Background()
	p, address, err := child.Serve(ctx, child.Exporter(ctx, binary, apiURL, slacksim.Token, args...))
	return &process{p, address}, err
}

// A scrape is timed as Prometheus would: with gzip, up to the last byte unpacked.
type scrape struct {
	status int
	text   string
	took   time.Duration
}

func (p *process) scrape() (scrape, error) { return p.get("/metrics") }

func (p *process) get(path string) (scrape, error) {
	began := time.Now()
	resp, err := http.Get("http://" + p.address + path)
	if err != nil {
		return scrape{}, err
	}
	defer resp.Body.Close()
	var text strings.Builder
	_, err = io.Copy(&text, resp.Body)
	if err == nil && resp.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s: %s", resp.Status, text.String())
	}
	return scrape{resp.StatusCode, text.String(), time.Since(began)}, err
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

func (p *process) finish() (cost, error) {
	peak, err := p.peakMiB()
	state := p.Stop()
	return cost{cpu: state.UserTime() + state.SystemTime(), peakMiB: peak}, err
}

// cpu is what the process has used so far.
func (p *process) cpu() (time.Duration, error) {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", p.PID()))
	if err != nil {
		return 0, err
	}
	// Linux gives these in hundredths of a second.
	var user, system int
	_, err = fmt.Sscan(strings.Join(strings.Fields(string(stat))[13:15], " "), &user, &system)
	return time.Duration(user+system) * 10 * time.Millisecond, err
}

// rest waits until the process has used no CPU for half a second, and is not waiting for the disk.
func (p *process) rest() error {
	var before time.Duration
	for range 600 {
		used, err := p.cpu()
		if err != nil {
			return err
		}
		if used == before && !p.waitsForDisk() {
			return nil
		}
		before = used
		time.Sleep(500 * time.Millisecond) //nolint:forbidigo // this measures time
	}
	return errors.New("the process never came to rest")
}

// waitsForDisk reports whether a thread is in Linux's state D. Syncing a large file can take seconds, and uses no CPU.
func (p *process) waitsForDisk() bool {
	threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/status", p.PID()))
	return slices.ContainsFunc(threads, func(path string) bool {
		status, _ := os.ReadFile(path) // a thread that has ended waits for nothing
		return strings.Contains(string(status), "State:\tD")
	})
}

// restingHeapMiB is the heap after a forced collection, once nothing is being listed or written.
func (p *process) restingHeapMiB() (float64, error) {
	restErr := p.rest()
	profile, err := p.get("/debug/pprof/heap?gc=1&debug=1")
	_, rest, _ := strings.Cut(profile.text, "# HeapAlloc =")
	var bytes float64
	_, scanErr := fmt.Sscan(rest, &bytes)
	return bytes / (1 << 20), errors.Join(restErr, err, scanErr)
}
