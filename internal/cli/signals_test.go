//go:build unix

package cli

import (
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/slackapi"
)

func TestSIGTERMInTheMiddleOfAListingExitsCleanly(t *testing.T) {
	t.Parallel()
	s := newSlack(t, threeUsers())
	midway := make(chan struct{})
	s.SetFaults(func(r slacksim.Request) slacksim.Fault {
		if r.N == 1 {
			return nil
		}
		close(midway)
		return slacksim.Hang
	})
	dir := t.TempDir()
	e := s.serve(unpaced, "--slack.page-size=1", "--slack.timeout=1h", "--scrape.max-wait=0s", "--storage.path="+dir)
	e.scrape()
	<-midway
	if state := e.Stop(); !state.Success() {
		t.Errorf("%v:\n%s", state, e.Log())
	}
	lacks(t, e.Log(), "level=error")
	if left, _ := filepath.Glob(filepath.Join(dir, "*state*")); len(left) > 0 {
		t.Errorf("part of a listing was stored: %v", left)
	}
}

func TestSIGHUPReloadsThePolicyAndABadOneKeepsTheOld(t *testing.T) {
	t.Parallel()
	const violation = `slack_policy_violating_sessions{detail="ios",os="iOS",reason="disallowed_os",team="E1"} 1`
	path := tempFile(t, "")
	e := newSlack(t, threeUsers()).serve("--policy.file=" + path)
	reload := func(policy, logged string) string {
		must(t, os.WriteFile(path, []byte(policy), 0o600))
		e.Signal(syscall.SIGHUP)
		e.await(logged)
		return e.scrape()
	}
	lacks(t, e.scrape(), violation)
	has(t, reload("allowed_os: [macos, windows]", "Policy reloaded"), violation, "\nslack_policy_last_reload_successful 1\n")
	has(t, reload("\nallowed: []", "Cannot reload.*line 2"), violation, "\nslack_policy_last_reload_successful 0\n")
}

func TestSIGHUPWithNoPolicySaysSo(t *testing.T) {
	t.Parallel()
	e := newSlack(t, threeUsers()).serve()
	e.scrape()
	e.Signal(syscall.SIGHUP)
	e.await("No policy is set.*restart")
	lacks(t, e.Log(), "Policy reloaded")
}

// Each round replaces a state file by one with another number of sessions, and
// is killed when a seeded share of it is written: from none to all, and after.
func TestSIGKILLAroundTheWriteLeavesTheOldStateOrTheNew(t *testing.T) {
	t.Parallel()
	sessions, dir, rng := slacksim.NewOrg(1, 5000).Sessions(), t.TempDir(), rand.New(rand.NewPCG(1, 1))
	path := filepath.Join(dir, "sessions.state")
	temporaries := func() []string {
		names, _ := filepath.Glob(filepath.Join(dir, ".*"))
		return names
	}
	s := newSlack(t, slacksim.Data{})
	list := func(n int) *exporter {
		s.SetData(slacksim.Data{Sessions: sessions[n:]})
		e := s.serve(unpaced, "--storage.path="+dir, "--cache.ttl=0s", "--scrape.max-wait=0s")
		e.scrape()
		e.await("Listing complete")
		return e
	}
	list(0).Stop()

	stored, midWrite := len(sessions), 0
	for round := 1; round <= 8 || midWrite < 2; round++ {
		if round > 100 {
			t.Fatal("the kills never landed within a write")
		}
		old, err := os.Stat(path)
		must(t, err)
		moment := int64((rng.Float64()*1.4 - 0.2) * float64(old.Size()))
		e := list(round)
		for written := int64(0); written < moment; {
			if now, err := os.Stat(path); err != nil || !os.SameFile(old, now) || strings.Contains(e.Log(), "level=error") {
				break
			}
			for _, name := range temporaries() {
				if info, err := os.Stat(name); err == nil {
					written = info.Size()
				}
			}
		}
		e.Signal(syscall.SIGKILL)
		e.Stop()
		midWrite += len(temporaries())

		before := len(s.Requests(slackapi.MethodSessions))
		restarted := s.serve("--storage.path=" + dir)
		text := restarted.scrape()
		restarted.Stop()
		if !strings.Contains(text, fmt.Sprintf("\nslack_listing_sessions %d\n", stored)) {
			stored = len(sessions) - round
		}
		has(t, text, fmt.Sprintf("\nslack_listing_sessions %d\n", stored), "\nslack_state_files_set_aside_total 0\n")
		if len(s.Requests(slackapi.MethodSessions)) != before || len(temporaries()) > 0 {
			t.Fatalf("round %d: the restart called Slack, or left %v", round, temporaries())
		}
	}
}

// listenAsSystemd returns the socket to which the exporters of s say that they are ready.
func (s *slack) listenAsSystemd() net.PacketConn {
	// A test's own directory is too long a name for a socket on some systems.
	socket := filepath.Join(os.TempDir(), fmt.Sprint("notify", rand.Uint64()))
	conn, err := net.ListenPacket("unixgram", socket)
	must(s.t, err)
	s.t.Cleanup(func() { _, _ = conn.Close(), os.Remove(socket) })
	must(s.t, conn.SetDeadline(time.Now().Add(time.Minute)))
	s.env = []string{"NOTIFY_SOCKET=" + socket}
	return conn
}

func TestSystemdHearsThatTheExporterIsReadyOnlyOnceItListens(t *testing.T) {
	t.Parallel()
	s := newSlack(t, threeUsers())
	conn := s.listenAsSystemd()
	e := s.serve()
	message := make([]byte, 100)
	n, _, err := conn.ReadFrom(message)
	must(t, err)
	has(t, string(message[:n]), "READY=1")

	s.run("--web.listen-address="+e.address).exits(t, 1)
	_, err = conn.WriteTo([]byte("nothing came before this"), conn.LocalAddr())
	must(t, err)
	n, _, _ = conn.ReadFrom(message)
	has(t, string(message[:n]), "nothing came")
}
