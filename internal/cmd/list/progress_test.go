package list

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-kit/log"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/format"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/testkit/simtest"
)

func TestATerminalSeesProgressAndThenACleanLine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		sim := slacksim.New(slacksim.Data{Sessions: slacksim.NewOrg(1, 1000).Sessions()[:2000]})
		sim.SetFaults(slacksim.Script(nil, slacksim.RateLimited("30")))
		var out, terminal strings.Builder
		cmd := Command{Format: format.CSV, Out: &out, Err: &terminal, Progress: true}
		files, _ := inventory.OpenFiles("", nil, log.NewNopLogger())
		client := simtest.Connect(t, sim, simtest.Config(t))
		cfg := inventory.Config{Sessions: client, Files: files, Logger: log.NewNopLogger(), MaxAge: time.Hour}
		if err := cmd.SessionsFromSlack(t.Context(), client, cfg); err != nil {
			t.Fatal(err)
		}
		want := "\rListing: 1000 sessions after 0s" +
			"\rListing: 1000 sessions after 1s; last request: ratelimited" +
			"\rListing: 2000 sessions after 31s                          " +
			"\r                                \r"
		if terminal.String() != want {
			t.Errorf("got %q", terminal.String())
		}
		if lines := strings.Count(out.String(), "\n"); lines != 2001 {
			t.Errorf("%d lines of CSV", lines)
		}
	})
}
