package stories

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/testkit/simtest"
)

// eventfulDays leaves incidents in each state, of each age and with evidence that Slack no longer shows.
func (s *scene) eventfulDays(list func()) {
	s.crowd = s.crowd[:60]
	s.setPolicy(forbidTor)
	s.write("tor.txt", torIP+"\n"+cafe+"\n")
	robbed, exported, ended, excused := s.signIn(macApp, home), s.signIn(macChrome, home), s.signIn(macApp, home), s.signIn(macChrome, home)
	use(macApp, home, exported)
	rolledBack, scripted := s.signInMany(4, macApp, home), s.signInMany(4, macChrome, home)
	s.signIn(freeBSD, home)
	list()

	use(winChrome, away, robbed, ended, excused)
	use(macChrome, away, exported)
	use(oldMacApp, office, rolledBack...)
	use(script, away, scripted[0])
	use(macApp, home, s.signIn(macApp, torIP))
	s.signIn(macApp, cafe)
	list()

	s.write("tor.txt", torIP+"\n")
	s.paste("- {user: " + excused.UserID + "}")
	use(macApp, home, robbed, exported)
	use(script, away, scripted...)
	s.signOut(ended)
	list()
	list()
}

func (s *scene) summary() string {
	var lines []string
	for _, i := range s.incidents("") {
		lines = append(lines, fmt.Sprintln(i.ID, i.State, i.New, i.Severity, i.Reason, i.Detail, i.Evidence.From.IP))
	}
	return strings.Join(lines, "")
}

// 0.2.0 wrote both files after eventfulDays: its state, and a summary of what its API gave.
func TestNothingChangesWithAnUpgradeFromFormat2(t *testing.T) {
	read := func(name string) string {
		content, err := os.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		return string(content)
	}
	play(t, func(s *scene) {
		s.eventfulDays(func() { simtest.Advance(10*time.Minute + time.Second) })
		s.must(os.Mkdir(filepath.Join(s.dir, "state"), 0o700))
		s.write("state/sessions.state", read("0.2.0.state"))
		want(s, "at the start", s.summary(), read("0.2.0.txt"))
		for _, when := range []string{"after a listing", "from the new format"} {
			s.list()
			want(s, when, s.summary(), read("0.2.0.txt"))
			want(s, "none is counted as new", strings.Contains(s.metrics, `slack_unusual_sessions_found_total{reason="os_changed",team="E1"} 0`), "true")
			s.stop()
		}
		want(s, "the forbidden IP of a sign-in", s.incidents("state=open&reason=disallowed_network")[0].ips(), "["+torIP+"]")
	})
}
