package e2e

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/child"
)

// A shipment is an exporter, rsyslog with the manual's recipe, and a SIEM on loopback.
type shipment struct {
	t        *testing.T
	org      *slacksim.Org
	slack    slack
	exporter string
	// logDir stands for /var/log/slack_session_exporter, and spoolDir for rsyslog's own.
	logDir, spoolDir string
	thefts           int

	siemAddress string
	stopSIEM    func()
	lines       chan string
	received    []string
}

const packageLogDir = "/var/log/slack_session_exporter"

func newShipment(t *testing.T) *shipment {
	s := &shipment{t: t, org: slacksim.NewOrg(7, 300), logDir: t.TempDir(), spoolDir: t.TempDir()}
	s.siemAddress = "127.0.0.1:0"
	s.lines = make(chan string, 1000)
	s.slack = startSlack(t, s.org.Data())
	s.exporter = s.slack.exporter(t, "--collector.workspaces", "--events.file="+s.logDir+"/events.jsonl")
	s.startSIEM()
	return s
}

// startSIEM accepts any number of connections, since rsyslog sends what it has kept on disk over one of its own.
func (s *shipment) startSIEM() {
	listener, err := net.Listen("tcp", s.siemAddress)
	must(s.t, err)
	s.siemAddress = listener.Addr().String()
	running, stop := context.WithCancel(context.Background())
	var readers sync.WaitGroup
	readers.Go(func() {
		for {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			context.AfterFunc(running, func() { _ = conn.Close() })
			readers.Go(func() {
				for lines := bufio.NewScanner(conn); lines.Scan(); {
					s.lines <- lines.Text()
				}
			})
		}
	})
	s.stopSIEM = func() {
		_ = listener.Close()
		stop()
		readers.Wait()
	}
	s.t.Cleanup(s.stopSIEM)
}

func (s *shipment) startRsyslog() *child.Process {
	_, port, _ := net.SplitHostPort(s.siemAddress)
	here := strings.NewReplacer(packageLogDir, s.logDir, `target="siem.example.com" port="514"`, `target="127.0.0.1" port="`+port+`"`)
	recipe := here.Replace(example(s.t, "rsyslog"))
	if !strings.Contains(recipe, `target="127.0.0.1"`) {
		s.t.Fatal("rsyslog was not pointed at the test's own listener")
	}
	// Debian's rsyslog.conf sets the work directory too.
	config := tempFile(s.t, fmt.Sprintf("global(workDirectory=%q)\n%s", s.spoolDir, recipe))
	cmd := exec.Command(program(s.t, "rsyslogd", "/usr/sbin/rsyslogd"), "-n", "-iNONE", "-f", config)
	p, err := child.Start(cmd)
	must(s.t, err)
	adopt(s.t, p, cmd, "")
	return p
}

// steal has the exporter find one more theft, beside a session whose event is as long as one can be.
func (s *shipment) steal() {
	s.thefts++
	stolen := s.org.Plant(slacksim.OSChanged, 2+s.thefts)
	odd, oddUser := hostile(s.org.ID())
	data := s.org.Data()
	data.Sessions = append(slices.Clip(data.Sessions), odd)
	data.Users = append(slices.Clip(data.Users), oddUser)
	s.slack.SetData(data)
	for ctx := patiently(s.t); !strings.Contains(s.written(), stolen.UserID); {
		must(s.t, ctx.Err())
		get(s.t, "http://"+s.exporter+"/metrics")
	}
}

// written returns the events file, which does not exist before the first event.
func (s *shipment) written() string {
	text, _ := os.ReadFile(s.logDir + "/events.jsonl")
	return string(text)
}

// rsyslog sends what it has parsed, in its own spacing.
var eventUID = regexp.MustCompile(`"uid": ?"(\w{10}-\w{12})"`)

// receiveAll reads until the SIEM has each event of the file.
func (s *shipment) receiveAll() {
	s.t.Helper()
	timeIsUp := patiently(s.t).Done()
	for _, written := range eventUID.FindAllStringSubmatch(s.written(), -1) {
		for !slices.Contains(s.received, written[1]) {
			select {
			case line := <-s.lines:
				if !json.Valid([]byte(line)) || !strings.Contains(line, `"class_uid": 2004`) {
					s.t.Fatalf("this is no event: %q", line)
				}
				s.received = append(s.received, eventUID.FindStringSubmatch(line)[1])
			case <-timeIsUp:
				s.t.Fatalf("%s is not among %v", written[1], s.received)
			}
		}
	}
}

func TestRsyslogFollowsTheFileAcrossALogrotate(t *testing.T) {
	t.Parallel()
	me, err := user.Current()
	must(t, err)
	group, err := user.LookupGroupId(me.Gid)
	must(t, err)
	s := newShipment(t)
	here := strings.NewReplacer(packageLogDir, s.logDir, "su slack-session-exporter slack-session-exporter", "su "+me.Username+" "+group.Name)
	rule := tempFile(t, here.Replace(readFile(t, "../deploy/debian/logrotate")))
	s.startRsyslog()
	written := 0
	for range 3 {
		s.steal()
		s.receiveAll()
		written += strings.Count(s.written(), "\n")
		if out, err := exec.Command(program(t, "logrotate", "/usr/sbin/logrotate"), "--force", "--state="+t.TempDir()+"/status", rule).CombinedOutput(); err != nil {
			t.Fatalf("logrotate: %v\n%s", err, out)
		}
		equal(t, "", readFile(t, s.logDir+"/events.jsonl"))
	}
	equal(t, written, len(s.received))
}

func TestRsyslogDeliversWhatCameWhileTheSIEMWasDown(t *testing.T) {
	t.Parallel()
	for _, rsyslogRestarts := range []bool{false, true} {
		t.Run(fmt.Sprint("rsyslog restarts too: ", rsyslogRestarts), func(t *testing.T) {
			s := newShipment(t)
			rsyslog := s.startRsyslog()
			s.steal()
			s.receiveAll()

			s.stopSIEM()
			s.steal()
			_, err := rsyslog.Await(patiently(t), "cannot connect")
			must(t, err)
			beingRetried := eventUID.FindAllStringSubmatch(s.written(), -1)[len(s.received)][1]
			s.steal()
			s.steal()
			if rsyslogRestarts {
				// The manual warns that rsyslog loses this one.
				s.received = append(s.received, beingRetried)
				rsyslog.Stop()
				s.startRsyslog()
			}
			s.startSIEM()
			s.steal()
			s.receiveAll()
		})
	}
}
