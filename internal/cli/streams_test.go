//go:build linux

package cli

import (
	"bufio"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/slackapi"
)

// This file tests the events and the log on pipes, sockets and shared files.

// stolenSessions has so many thefts. Their events are longer than the 4,096 bytes that a pipe takes in one piece.
func stolenSessions(n uint64) (data slacksim.Data) {
	long := strings.Repeat("\x01", 100)
	for id := range n {
		data.Sessions = append(data.Sessions, slackapi.Session{
			UserID: "U01" + long, TeamID: long, SessionID: 1 + id,
			Created: slackapi.Device{OS: "Mac " + long, Hardware: long, OSVersion: long, ClientVersion: long},
			Recent:  slackapi.Device{OS: "Windows " + long, Hardware: long, OSVersion: long, ClientVersion: long},
		})
	}
	return data
}

var listeningOn = regexp.MustCompile(`msg="Listening on" address=(\S+)`)

// serveOn starts an exporter whose standard output and standard error are one stream, as with 2>&1.
func (s *slack) serveOn(stream *os.File, lines *bufio.Scanner, args ...string) (e *exporter, stop func() error) {
	cmd := s.command(append(args, unpaced, "--web.listen-address=127.0.0.1:0")...)
	cmd.Stdout, cmd.Stderr = stream, stream
	must(s.t, cmd.Start())
	must(s.t, stream.Close())
	for lines.Scan() {
		if match := listeningOn.FindStringSubmatch(lines.Text()); match != nil {
			return &exporter{t: s.t, address: match[1]}, func() error {
				must(s.t, cmd.Process.Signal(syscall.SIGTERM))
				return cmd.Wait()
			}
		}
	}
	s.t.Fatalf("the exporter never listened: %v", cmd.Wait())
	return nil, nil
}

// countEvents reads until it has this many, or the stream ends. Any other line must be the log's.
func countEvents(t *testing.T, lines *bufio.Scanner, most int) (n int) {
	t.Helper()
	for n < most && lines.Scan() {
		switch line := lines.Text(); {
		case json.Valid(lines.Bytes()):
			n++
		case !strings.HasPrefix(line, "level=") && !strings.HasPrefix(line, "ts="), strings.Contains(line, `"uid"`):
			t.Errorf("this line is neither an event nor the log's: %.200s", line)
		}
	}
	return n
}

func socketPair() (reader, writer *os.File, err error) {
	ends, err := syscall.Socketpair(syscall.AF_UNIX, syscall.SOCK_STREAM|syscall.SOCK_CLOEXEC, 0)
	return os.NewFile(uintptr(ends[0]), "reader"), os.NewFile(uintptr(ends[1]), "writer"), err
}

func TestEventsAndTheLogShareAStreamAndStayWhole(t *testing.T) {
	t.Parallel()
	link := filepath.Join(t.TempDir(), "link")
	must(t, os.Symlink("/dev/stdout", link))
	for _, args := range [][]string{{"--events.file=-"}, {"--events.file", "-"}, {"--events.file=/dev/stdout"}, {"--events.file=/dev/stderr"}, {"--events.file", link}} {
		for kind, open := range map[string]func() (*os.File, *os.File, error){"pipe": os.Pipe, "socket": socketPair} {
			t.Run(strings.Join(args, " ")+" on a "+kind, func(t *testing.T) {
				reader, writer, err := open()
				must(t, err)
				defer reader.Close()
				lines := bufio.NewScanner(reader)
				e, stop := newSlack(t, stolenSessions(150)).serveOn(writer, lines, append(args, "--cache.ttl=1ms", "--scrape.max-wait=0s")...)
				// Each listing logs, while the events of the first fill the stream.
				read := make(chan int, 1)
				go func() { read <- countEvents(t, lines, 150); _, _ = io.Copy(io.Discard, reader) }()
				for scrapes := 0; len(read) == 0 && scrapes < 5000; scrapes++ {
					e.get("/metrics")
				}
				must(t, stop())
				if n := <-read; n != 150 {
					t.Errorf("%d events came", n)
				}
			})
		}
	}
}

func TestTheLogWritesOverNoEventInAFileThatTheyShare(t *testing.T) {
	t.Parallel()
	for _, path := range []string{"/dev/stdout", "/dev/stderr", "/dev/fd/1"} {
		out, err := os.Create(filepath.Join(t.TempDir(), "out"))
		must(t, err)
		defer out.Close()
		s := newSlack(t, slacksim.Data{})
		systemd := s.listenAsSystemd()
		cmd := s.command("--demo", "--events.file="+path, "--web.listen-address=127.0.0.1:0")
		cmd.Stdout, cmd.Stderr = out, out
		must(t, cmd.Start())
		_, _, err = systemd.ReadFrom(make([]byte, 100))
		must(t, err)
		must(t, cmd.Process.Signal(syscall.SIGTERM))
		must(t, cmd.Wait())
		text := readFile(t, out.Name())
		if n := countEvents(t, bufio.NewScanner(strings.NewReader(text)), 1000); n < 10 || n != strings.Count(text, `"title":"Simulated: `) {
			t.Errorf("%s has %d events, each of which should say that it is simulated", path, n)
		}
	}
}

func TestTheExporterOutlivesTheReaderOfItsLog(t *testing.T) {
	t.Parallel()
	reader, writer, err := os.Pipe()
	must(t, err)
	e, stop := newSlack(t, threeUsers()).serveOn(writer, bufio.NewScanner(reader))
	must(t, reader.Close())
	has(t, e.scrape(), "slack_listing_sessions 4")
	must(t, stop())
}

func TestNoFlagTakesALoneDashForAnEmptyValue(t *testing.T) {
	t.Parallel()
	s := newSlack(t, threeUsers())
	has(t, s.run("check", "--events.file", "-").exits(t, 0).stdout, "ok    events")
	for _, flag := range []string{"--policy.file", "--slack.token-file", "--geoip.database", "--web.config.file"} {
		has(t, s.run("check", flag, "-").exits(t, 1).stdout, "FAIL", " -: no such file")
	}
	has(t, s.run("check", "--demo", "-").exits(t, 2).stderr, "unexpected -")
}

func TestCheckFollowsALinkAndOpensNoPipe(t *testing.T) {
	t.Parallel()
	s, dir := newSlack(t, threeUsers()), t.TempDir()
	must(t, os.Symlink("none/events", dir+"/dangling"))
	must(t, os.Symlink("dangling", dir+"/twice"))
	must(t, os.Symlink("events", dir+"/sound"))
	must(t, syscall.Mkfifo(dir+"/pipe", 0o600))
	for _, name := range []string{"dangling", "twice"} {
		has(t, s.run("check", "--events.file="+dir+"/"+name).exits(t, 1).stdout, "FAIL  events", "no such file or directory")
		has(t, s.run("--events.file="+dir+"/"+name).exits(t, 1).stderr, "cannot be written: no such file or directory")
	}
	for _, name := range []string{"sound", "pipe"} {
		has(t, s.run("check", "--events.file="+dir+"/"+name).exits(t, 0).stdout, "ok    events")
	}
}
