package e2e

import (
	"fmt"
	"html"
	"io"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/slackapi"
)

// withSessions returns an organisation's data with this many more users, who each have one session.
func withSessions(org *slacksim.Org, users int, created slackapi.Device) (data slacksim.Data, added []slackapi.Session) {
	data = org.Data()
	for i := range users {
		data.Sessions = append(data.Sessions, slackapi.Session{UserID: fmt.Sprintf("U9%08d", i), TeamID: org.ID(), SessionID: 1, Created: created})
	}
	return data, data.Sessions[len(data.Sessions)-users:]
}

// serve hands Slack a copy, so that the test can go on changing the data.
func (s slack) serve(data slacksim.Data) {
	data.Sessions = slices.Clone(data.Sessions)
	s.SetData(data)
}

var (
	linuxChrome = slackapi.Device{OS: "Linux", ClientVersion: "156.0.0.0", IP: "192.0.2.1"}
	chromebook  = slackapi.Device{OS: "Chrome OS", ClientVersion: "156.0.0.0", IP: "192.0.2.2"}
	thief       = slackapi.Device{OS: "Windows", ClientVersion: "156.0.0.0", IP: "203.0.113.66"}
)

func TestAWaveResolvesNoTheftAndOneLineEndsIt(t *testing.T) {
	t.Parallel()
	data, users := withSessions(slacksim.NewOrg(7, 300), 102, linuxChrome)
	slack, policy := startSlack(t, slacksim.Data{}), tempFile(t, "{}")
	slack.serve(data)
	exporter, _ := slack.linkedExporter(t, "http", "--policy.file="+policy)
	s := startStack(t, stackConfig{exporters: []string{exporter}, signals: signals{"baseline": "slack_listing_sessions"}})
	s.awaitSignal("baseline")
	change := func(sessions []slackapi.Session, to slackapi.Device) {
		for i := range sessions {
			sessions[i].Recent = to
		}
		slack.serve(data)
	}

	change(users[100:101], thief)
	thefts := []alert{s.await(1, "SlackSessionOSChanged", "firing")}
	change(users[:50], chromebook)
	wave := s.await(1, "SlackFindingsNotShown", "firing")
	equal(t, "linux to chromeos", wave.Labels["detail"])
	s.await(21, "SlackSessionOSChanged", "firing")
	users[101].Recent = thief
	change(users[50:100], chromebook)
	thefts = append(thefts, s.await(22, "SlackSessionOSChanged", "firing"))
	for _, theft := range thefts {
		if !strings.Contains(theft.Annotations["description"], "(linux to windows)") {
			t.Errorf("this is no theft: %v", theft)
		}
	}

	_, link, _ := strings.Cut(wave.Annotations["description"], "ignore them all: ")
	page := get(t, link)
	line := regexp.MustCompile(`(?s)id="ignore".*?<textarea[^>]*>(.*?)</textarea>`).FindStringSubmatch(page)
	if line == nil || !strings.Contains(page, "1 to 100 of 100") {
		t.Fatalf("%s gives %s", link, page)
	}
	must(t, os.WriteFile(policy, []byte("ignore:\n"+html.UnescapeString(line[1])), 0o600))
	s.await(1, "SlackFindingsNotShown", "resolved")
	s.await(20, "SlackSessionOSChanged", "resolved")
	for _, theft := range thefts {
		equal(t, "firing", s.status[fmt.Sprint(theft.Labels)])
	}
	equal(t, 2+20+1, len(s.groupsOf("page")))
}

func get(t *testing.T, url string) string {
	t.Helper()
	resp, err := http.Get(url)
	must(t, err)
	defer resp.Body.Close()
	page, err := io.ReadAll(resp.Body)
	must(t, err)
	return string(page)
}

func TestEachStolenSessionIsOnePageThatSaysWhatHappened(t *testing.T) {
	t.Parallel()
	data, users := withSessions(slacksim.NewOrg(7, 300), 3, linuxChrome)
	data.Users = append(data.Users, slackapi.User{ID: users[0].UserID, Admin: true})
	slack := startSlack(t, slacksim.Data{})
	slack.serve(data)
	exporter, _ := slack.linkedExporter(t, "http", "--collector.workspaces", "--collector.workspaces.ttl=1ms", "--policy.file="+tempFile(t, slacksim.OddPolicy))
	s := startStack(t, stackConfig{exporters: []string{exporter}, signals: signals{
		"baseline": "slack_listing_sessions and slack_directory_users", "demoted": "slack_directory_users offset 6s == 300",
	}})
	s.awaitSignal("baseline")

	users[0].Recent = slackapi.Device{OS: "FreeBSD", ClientVersion: "python-requests/2.32.3", IP: "2001:db8:0:bad::1"}
	users[1].Recent, users[2].Recent = thief, thief
	slack.serve(data)
	s.await(3, "SlackSessionOSChanged", "firing")
	s.await(4, "SlackSessionOfOwnerOrAdmin", "firing")
	// The member who leaves shows when the directory has been listed again.
	data.Users = append(slices.Clone(data.Users[:299]), slackapi.User{ID: users[0].UserID})
	slack.serve(data)
	s.awaitSignal("demoted")

	var incidents []int
	for _, page := range s.groupsOf("page") {
		incidents = append(incidents, strings.Count(page.CommonAnnotations["description"], "\nEvidence: http://"))
	}
	slices.Sort(incidents)
	equal(t, []int{1, 1, 5}, incidents)
	equal(t, false, slices.ContainsFunc(s.heard, func(a alert) bool { return a.Status == "resolved" }))
}
