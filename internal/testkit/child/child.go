// Package child runs real programs for tests and benchmarks, and lets them wait
// on what a program logs and not on the clock.
package child

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"syscall"
)

// A Process is a running program.
type Process struct {
	cmd  *exec.Cmd
	done chan struct{}

	mu   sync.Mutex
	log  []byte
	grew chan struct{}
}

// Serve runs a server built on exporter-toolkit on a free loopback port, and
// waits for its address. On an error, nothing is left running.
func Serve(ctx context.Context, cmd *exec.Cmd) (p *Process, address string, err error) {
	const flag = "--web.listen-address="
	if !slices.ContainsFunc(cmd.Args, func(arg string) bool { return strings.HasPrefix(arg, flag) }) {
		cmd.Args = append(cmd.Args, flag+"127.0.0.1:0")
	}
	if p, err = Start(cmd); err != nil {
		return nil, "", err
	}
	if address, err = p.Await(ctx, `msg="Listening on" address=(\S+)\n`); err != nil {
		p.Stop()
		return nil, "", err
	}
	return p, address, nil
}

// Start runs cmd and keeps all that it prints, but for a standard output that the caller has taken.
func Start(cmd *exec.Cmd) (*Process, error) {
	p := &Process{cmd: cmd, done: make(chan struct{}), grew: make(chan struct{})}
	if cmd.Stdout == nil {
		cmd.Stdout = p
	}
	cmd.Stderr = p
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = cmd.Wait() // the exit code is in the process's state
		close(p.done)
	}()
	return p, nil
}

func (p *Process) Write(text []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.log = append(p.log, text...)
	close(p.grew)
	p.grew = make(chan struct{})
	return len(text), nil
}

// Log returns what the program has printed so far.
func (p *Process) Log() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return string(p.log)
}

// Await waits until the log matches pattern, and returns the match's last group.
func (p *Process) Await(ctx context.Context, pattern string) (string, error) {
	re := regexp.MustCompile(pattern)
	for ended := false; ; {
		p.mu.Lock()
		grew := p.grew
		p.mu.Unlock()
		if match := re.FindStringSubmatch(p.Log()); match != nil {
			return match[len(match)-1], nil
		}
		if ended {
			return "", fmt.Errorf("%s never logged %s:\n%s", p.cmd.Path, pattern, p.Log())
		}
		select {
		case <-grew:
		case <-p.done:
			ended = true
		case <-ctx.Done():
			ended = true
		}
	}
}

// PID is the process's ID.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Signal sends a signal, unless the process has ended.
func (p *Process) Signal(s os.Signal) { _ = p.cmd.Process.Signal(s) }

// Stop sends SIGTERM, and waits for the process to end.
func (p *Process) Stop() *os.ProcessState {
	p.Signal(syscall.SIGTERM)
	<-p.done
	return p.cmd.ProcessState
}

// Build compiles the package in dir to the file out.
func Build(dir, out string, flags ...string) error {
	cmd := exec.Command("go", slices.Concat([]string{"build", "-o", out}, flags, []string{"."})...)
	cmd.Dir = dir
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("building %s: %w\n%s", dir, err, output)
	}
	return nil
}

// WithExporter builds the exporter in dir, and calls run with the binary, which
// is gone afterwards. It returns an exit code, for TestMain.
func WithExporter(dir string, run func(binary string) int, flags ...string) int {
	temp, err := os.MkdirTemp("", "exporter")
	binary := filepath.Join(temp, "slack_session_exporter.exe")
	if err == nil {
		defer func() { _ = os.RemoveAll(temp) }()
		err = Build(dir, binary, flags...)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	return run(binary)
}

// Exporter returns the command for an exporter that cannot reach Slack: it is
// pointed at apiURL, and gets neither the user's token nor a proxy.
func Exporter(ctx context.Context, binary, apiURL, token string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, binary, append([]string{"--slack.api-url=" + apiURL}, args...)...)
	cmd.Env = append(slices.DeleteFunc(os.Environ(), func(entry string) bool {
		name, _, _ := strings.Cut(strings.ToUpper(entry), "=")
		return strings.HasPrefix(name, "SLACK_") || strings.HasSuffix(name, "_PROXY")
	}), "SLACK_TOKEN="+token, "GORACE=atexit_sleep_ms=0")
	return cmd
}
