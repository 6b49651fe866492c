package cli

import (
	"bufio"
	"context"
	"os"
	"path/filepath"
	"testing"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/child"
	"slack_session_exporter/slackapi"
)

func TestAnEventsFileThatCannotBeWrittenIsRefusedWithTheCause(t *testing.T) {
	t.Parallel()
	s, dir := newSlack(t, threeUsers()), t.TempDir()
	for path, cause := range map[string]string{filepath.Join(dir, "none", "events"): "no such file or directory", dir: "is a directory"} {
		has(t, s.run("--events.file="+path).exits(t, 1).stderr, "the events file "+path+" cannot be written: "+cause)
		has(t, s.run("check", "--events.file="+path).exits(t, 1).stdout, "FAIL  events", cause)
	}
	has(t, s.run("check", "--events.file="+filepath.Join(dir, "events")).exits(t, 0).stdout, "ok    events")
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("check has left %v", left)
	}
}

func TestEventsGoToStandardOutputWhoseReaderMayStopOrLeave(t *testing.T) {
	t.Parallel()
	for _, leaves := range []bool{false, true} {
		var data slacksim.Data
		for id := range uint64(500) {
			data.Sessions = append(data.Sessions, slackapi.Session{UserID: "U01", SessionID: 1 + id, Created: slackapi.Device{OS: "OS X"}, Recent: slackapi.Device{OS: "Windows"}})
		}
		reader, stdout, err := os.Pipe()
		must(t, err)
		cmd := newSlack(t, data).command("--events.file=-", unpaced)
		cmd.Stdout = stdout
		p, address, err := child.Serve(context.Background(), cmd)
		must(t, err)
		must(t, stdout.Close())
		e := &exporter{p, t, address}
		e.scrape()
		line, err := bufio.NewReader(reader).ReadString('\n')
		must(t, err)
		has(t, line, `{"class_uid":2004,`, `"uid":"U01"`)
		if leaves {
			must(t, reader.Close())
			e.await("Cannot write events")
		}
		has(t, e.scrape(), "slack_listing_sessions 500")
		if code := p.Stop().ExitCode(); code != 0 {
			t.Errorf("exit code %d", code)
		}
		lacks(t, p.Log(), secrets...)
		_ = reader.Close()
	}
}
