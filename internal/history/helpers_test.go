package history

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/policy"
	"slack_session_exporter/internal/snapshot"
	"slack_session_exporter/slackapi"
)

const day = 24 * time.Hour

// A story is one organisation's listings, an hour apart. Beside the sessions that
// a test gives it, it has a hundred ordinary users.
type story struct {
	t         *testing.T
	h         *History
	now       time.Time
	policy    string
	directory *directory.Directory
	report    Report
	found     int
	// crowd is the ordinary users' client.
	crowd string
	// places is the IP database, by the start of an IP's text.
	places map[string]detect.Place
	team   string
}

func newStory(t *testing.T) *story {
	return &story{t: t, now: time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC), policy: "{}", crowd: "4.52.1", team: "E1"}
}

// session reads "user/ID OS client IP", with " > OS client IP" for a recent device.
func session(text string) *slackapi.Session {
	who, rest, _ := strings.Cut(text, " ")
	user, id, _ := strings.Cut(who, "/")
	s := &slackapi.Session{UserID: user, TeamID: "E1"}
	_, _ = fmt.Sscan(id, &s.SessionID)
	for i, device := range strings.Split(rest, " > ") {
		f := strings.Fields(device)
		*[]*slackapi.Device{&s.Created, &s.Recent}[i] = slackapi.Device{OS: f[0], ClientVersion: f[1], IP: f[2]}
	}
	return s
}

func (s *story) locate(ip string) detect.Place {
	for start, place := range s.places {
		if strings.HasPrefix(ip, start) {
			return place
		}
	}
	return detect.Place{}
}

func (s *story) snapshotOf(sessions []string) *snapshot.Snapshot {
	b := snapshot.NewBuilder()
	for _, text := range sessions {
		listed := session(text)
		listed.TeamID = s.team
		b.Add(listed)
	}
	return b.Finish(snapshot.Info{At: s.now}).Located(s.locate)
}

func (s *story) list(sessions ...string) *story {
	s.now = s.now.Add(time.Hour)
	var crowd []string
	for i := range 100 {
		crowd = append(crowd,
			fmt.Sprintf("W%d/1 %s %s office", i, []string{"Mac", "Windows", "Linux"}[i%3], s.crowd),
			fmt.Sprintf("W%d/2 %s 26.11.10 office", i, []string{"iOS", "Android"}[i%2]))
	}
	return s.step(s.snapshotOf(append(crowd, sessions...)), nil)
}

// page plays a partial listing a minute later. With no running listing, it is one that has failed.
func (s *story) page(running *RunningListing, sessions ...string) *story {
	s.now = s.now.Add(time.Minute)
	return s.step(s.h.Snapshot, &PartialListing{s.snapshotOf(sessions), running})
}

// after lets time pass with no listing.
func (s *story) after(d time.Duration) *story {
	s.now = s.now.Add(d)
	return s.step(s.h.Snapshot, nil)
}

func (s *story) under(policy string) *story {
	s.policy = policy
	return s.after(0)
}

func (s *story) step(next *snapshot.Snapshot, partial *PartialListing) *story {
	p, err := policy.Parse(s.policy, "", detect.PlaceFields{Countries: s.places != nil})
	if err != nil {
		s.t.Fatal(err)
	}
	rules, _ := p.At(s.now)
	before, was := s.h, s.String()
	s.h, s.report = s.h.Step(Input{
		Snapshot: next, Partial: partial, Rules: rules, Locate: s.locate, HasCountries: s.places != nil,
		Directory: s.directory, Now: s.now, NewFor: day, KeepFor: 30 * day,
	})
	if old := (&story{h: before, now: s.now}); old.String() != was {
		s.t.Errorf("the step changed the history before it, from %q to %q", was, old)
	}
	for _, n := range s.report.Found {
		s.found += n
	}
	return s
}

// String gives each finding of the test's own users.
func (s *story) String() string {
	if s.h == nil {
		return ""
	}
	var all []string
	for f := range s.h.Findings() {
		if strings.HasPrefix(f.Evidence.User, "W") {
			continue
		}
		text := fmt.Sprintf("%s %s %s (%s)", f.State, f.EffectiveSeverity, f.Reason, f.Detail)
		if f.IsNew(s.now, day) {
			text = "new " + text
		}
		if f.Reason.Spec().Change {
			text += " " + f.Evidence.From.IP + "/" + f.Evidence.To.IP
		}
		all = append(all, strings.Replace(text, "open ", "", 1))
	}
	return strings.Join(all, "; ")
}

func (s *story) shows(want string) *story {
	s.t.Helper()
	if got := s.String(); got != want {
		s.t.Errorf("at %s:\n got %s\nwant %s", s.now.Format(time.Stamp), got, want)
	}
	return s
}

func (s *story) counted(want int) *story {
	s.t.Helper()
	if s.found != want {
		s.t.Errorf("%d new findings were counted, want %d", s.found, want)
	}
	return s
}

// incident returns the only one of a reason.
func (s *story) incident(reason detect.Reason) *Incident {
	s.t.Helper()
	var all []*Incident
	for f := range s.h.Findings() {
		if f.Reason == reason {
			all = append(all, f.Incident())
		}
	}
	if len(all) != 1 {
		s.t.Fatalf("%d incidents are %s: %s", len(all), reason, s)
	}
	return all[0]
}

// many returns this many sessions, with each one's number for a # in the text.
func many(n int, text string) (sessions []string) {
	for i := range n {
		sessions = append(sessions, strings.ReplaceAll(text, "#", fmt.Sprint(i+1)))
	}
	return sessions
}

func want[T any](t *testing.T, what string, got T, want string) {
	t.Helper()
	if text := fmt.Sprint(got); text != want {
		t.Errorf("%s: got %s, want %s", what, text, want)
	}
}
