package stories

import (
	"context"
	"encoding/json"
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-kit/log"
	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/goleak"

	"slack_session_exporter/collector"
	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/internal/web"
	"slack_session_exporter/slackapi"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const day = 24 * time.Hour

// Devices are "OS,OS version,client version".
const (
	macApp     = "OS X,26.1,4.52.1"
	oldMacApp  = "OS X,26.1,4.50.1"
	macChrome  = "OS X,10.15.7,156.0.0.0"
	macFirefox = "OS X,10.15,156.0"
	winApp     = "Windows,10.0.26100,4.52.1"
	winChrome  = "Windows,10.0,156.0.0.0"
	iPhoneApp  = "iOS,26.1,26.11.10"
	freeBSD    = "FreeBSD,,156.0"
	script     = ",,python-requests/2.32.3"
)

// Each of these is in a network of its own.
const (
	home   = "192.0.2.1"
	office = "198.51.100.1"
	away   = "203.0.113.66"
	cafe   = "2001:db8:1::1"
	torIP  = "2001:db8:2::1"
)

func device(text, ip string) slackapi.Device {
	f := strings.Split(text, ",")
	return slackapi.Device{OS: f[0], OSVersion: f[1], ClientVersion: f[2], IP: ip}
}

// A scene is an organisation and its exporter, inside a synctest bubble.
type scene struct {
	*pager
	t   *testing.T
	sim *slacksim.Server
	// cast are the story's own sessions. They are on the first page, and the crowd fills several more.
	cast, crowd []*slackapi.Session
	members     []slackapi.User
	teams       []slackapi.Team
	team        string
	dir         string
	policy      string
	databases   []string
	pageSize    int
	retryFor    time.Duration
	timeout     time.Duration
	// newFor is 0 for the default.
	newFor time.Duration
	// eventsFile is empty unless the story is about events.
	eventsFile string

	sessions *collector.Sessions
	handler  http.Handler
	metrics  string
}

// play runs a story, beside 120 ordinary users.
func play(t *testing.T, story func(*scene)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		s := &scene{pager: newPager(), t: t, sim: slacksim.New(slacksim.Data{}), team: "E1", dir: t.TempDir(), pageSize: 100, retryFor: -1, timeout: day}
		s.addCrowd(120)
		s.write("tor.txt", torIP+"\n")
		s.write("policy.yml", "{}")
		defer func() { s.stop() }()
		story(s)
	})
}

func (s *scene) addCrowd(users int) {
	for range users {
		user := len(s.crowd) / 2
		for i, text := range []string{[]string{macApp, winApp, macChrome, winChrome}[user%4], iPhoneApp} {
			s.crowd = append(s.crowd, &slackapi.Session{UserID: fmt.Sprint("W", user), SessionID: uint64(1 + i), Created: device(text, office)})
		}
	}
}

func (s *scene) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *scene) write(name, text string) {
	s.must(os.WriteFile(filepath.Join(s.dir, name), []byte(text), 0o600))
}

// setPolicy writes the policy file, which the next listing reads.
func (s *scene) setPolicy(text string) {
	s.policy = text
	s.write("policy.yml", text)
}

// ignore pastes the lines that an incident's page offers.
func (s *scene) ignore(id string) { s.paste(s.ignoreLines("/findings/" + id)) }

func (s *scene) paste(lines string) {
	if !strings.Contains(s.policy, "ignore:") {
		s.policy += "\nignore:\n"
	}
	s.setPolicy(s.policy + lines + "\n")
}

var ignoreBox = regexp.MustCompile(`(?s)id="ignore".*?<textarea[^>]*>(.*?)</textarea>`)

func (s *scene) ignoreLines(page string) string {
	s.t.Helper()
	box := ignoreBox.FindStringSubmatch(s.get(page))
	if box == nil {
		s.t.Fatalf("%s offers no ignore line", page)
	}
	return html.UnescapeString(box[1])
}

// signIn gives a new user a session.
func (s *scene) signIn(text, ip string) *slackapi.Session {
	n := len(s.members) + 1
	session := &slackapi.Session{UserID: fmt.Sprint("U", n), SessionID: uint64(n), Created: device(text, ip)}
	s.cast, s.members = append(s.cast, session), append(s.members, slackapi.User{ID: session.UserID})
	return session
}

func (s *scene) signInMany(n int, text, ip string) (sessions []*slackapi.Session) {
	for range n {
		sessions = append(sessions, s.signIn(text, ip))
	}
	return sessions
}

func (s *scene) signOut(sessions ...*slackapi.Session) {
	s.cast = slices.DeleteFunc(s.cast, func(other *slackapi.Session) bool { return slices.Contains(sessions, other) })
}

func use(text, ip string, sessions ...*slackapi.Session) {
	for _, session := range sessions {
		session.Recent = device(text, ip)
	}
}

func (s *scene) data() slacksim.Data {
	data := slacksim.Data{Users: append([]slackapi.User{{ID: "W0"}}, s.members...), Teams: s.teams}
	for _, session := range slices.Concat(s.cast, s.crowd) {
		data.Sessions = append(data.Sessions, *session)
		data.Sessions[len(data.Sessions)-1].TeamID = s.team
	}
	return data
}

func (s *scene) start() {
	api := simtest.Config(s.t)
	api.PageSize, api.RequestsPerMinute, api.DirectoryRequestsPerMinute, api.RetryFor, api.Timeout = s.pageSize, 60_000, 60_000, s.retryFor, s.timeout
	sessions, err := collector.NewSessions(simtest.Connect(s.t, s.sim, api), collector.Options{
		PolicyFile: filepath.Join(s.dir, "policy.yml"), StoragePath: filepath.Join(s.dir, "state"),
		EventsFile: s.eventsFile, GeoIPDatabases: s.databases, Workspaces: true, WorkspacesTTL: 5 * time.Minute, PagesURL: "http://exporter",
		NewFor: s.newFor,
	})
	s.must(err)
	s.sessions = sessions
	s.handler, err = web.NewHandler(web.Config{
		Scrape: sessions.Inventory().Scrape, Logger: log.NewNopLogger(), TelemetryPath: "/metrics", Sessions: true,
		Gatherer: func(ctx context.Context) prometheus.Gatherer { return sessions.Gatherer(ctx, nil) },
	})
	s.must(err)
}

// stop ends the exporter. The next scrape starts another.
func (s *scene) stop() {
	if s.sessions != nil {
		s.sessions.Close()
	}
	s.sessions = nil
}

func (s *scene) get(target string) string {
	s.t.Helper()
	if s.sessions == nil {
		s.start()
	}
	w := httptest.NewRecorder()
	s.handler.ServeHTTP(w, httptest.NewRequest(http.MethodGet, target, nil))
	if w.Code != http.StatusOK {
		s.t.Fatalf("%s: HTTP %d: %.300s", target, w.Code, w.Body)
	}
	synctest.Wait()
	return w.Body.String()
}

func (s *scene) scrape() {
	s.t.Helper()
	s.metrics = s.get("/metrics")
	s.hear(s.metrics)
}

// list lets ten minutes pass, and scrapes a listing.
func (s *scene) list() { s.t.Helper(); s.listAs(s.data()) }

func (s *scene) listAs(data slacksim.Data) {
	s.t.Helper()
	s.sim.SetData(data)
	simtest.Advance(10 * time.Minute)
	s.scrape()
}

// listAndFail has Slack answer the first page alone.
func (s *scene) listAndFail() {
	s.t.Helper()
	s.afterFirstPage(slacksim.SlackError("internal_error"))
	s.list()
	s.sim.SetFaults(nil)
}

func (s *scene) afterFirstPage(fault slacksim.Fault) {
	s.sim.SetFaults(func(r slacksim.Request) slacksim.Fault {
		if r.Method == slackapi.MethodSessions && r.Form.Has("cursor") {
			return fault
		}
		return nil
	})
}

// listCut has Slack say after the first page that there are no more.
func (s *scene) listCut() {
	s.t.Helper()
	data := s.data()
	data.Sessions, data.EndsInError = data.Sessions[:min(s.pageSize, len(data.Sessions))], true
	s.listAs(data)
}

// wait lets time pass, with a listing at each end.
func (s *scene) wait(d time.Duration) {
	s.t.Helper()
	s.list()
	simtest.Advance(d)
	s.list()
}

func (s *scene) stateFile() string {
	content, err := os.ReadFile(filepath.Join(s.dir, "state", "sessions.state"))
	s.must(err)
	return string(content)
}

// An incident is what the API gives.
type incident struct {
	ID, Reason, Detail, Severity, State string
	New                                 bool
	Evidence                            struct{ From, To struct{ OS, IP string } }
	Sightings                           []struct {
		Detail, Severity string
		Ignored          bool
		FirstSeen        time.Time `json:"first_seen"`
		LastSeen         time.Time `json:"last_seen"`
		Device           struct{ OS, IP string }
	}
}

func (i incident) ips() (ips []string) {
	for _, seen := range i.Sightings {
		ips = append(ips, seen.Device.IP)
	}
	return ips
}

func (s *scene) incidents(query string) []incident {
	s.t.Helper()
	var answer struct{ Findings []incident }
	s.must(json.Unmarshal([]byte(s.get("/api/v1/findings?limit=0&"+query)), &answer))
	return answer.Findings
}

func (s *scene) incidentsOf(session *slackapi.Session) []incident {
	s.t.Helper()
	return s.incidents("user=" + session.UserID)
}

func (s *scene) onlyIncidentOf(session *slackapi.Session) incident {
	s.t.Helper()
	all := s.incidentsOf(session)
	if len(all) != 1 {
		s.t.Fatalf("the session has the incidents %+v", all)
	}
	return all[0]
}

func want[T any](s *scene, what string, got T, want string) {
	s.t.Helper()
	if text := fmt.Sprint(got); text != want {
		s.t.Errorf("%s: got %s, want %s", what, text, want)
	}
}
