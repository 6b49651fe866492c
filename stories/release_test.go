package stories

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/url"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/go-kit/log"

	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/query"
	"slack_session_exporter/slackapi"
)

// This file tests one rule: what an alert prints can be typed back, and means the same sessions.

// A sessionList is what the API gives.
type sessionList struct {
	Notes    []string
	Sessions []struct {
		User     string `json:"user_id"`
		Findings []struct{ Reason, Release, Minimum string }
	}
}

func (s *scene) sessionsAt(query string) (list sessionList) {
	s.t.Helper()
	s.must(json.Unmarshal([]byte(s.get("/api/v1/sessions?limit=0&"+query)), &list))
	return list
}

func (l sessionList) users() (users []string) {
	for _, session := range l.Sessions {
		users = append(users, session.User)
	}
	return users
}

// A releaseAlert is a series of SlackSessionBelowMinimum that is above 0.
type releaseAlert struct {
	release, query string
	count          int
}

func (s *scene) releaseAlerts() (alerts []releaseAlert) {
	for _, line := range s.series("slack_sessions_alerting") {
		series, value, _ := strings.Cut(line, "} ")
		count, err := strconv.Atoi(value)
		s.must(err)
		if labels := labelsOf(series); labels["scope"] == "new_policy" && count > 0 {
			alerts = append(alerts, releaseAlert{labels["release"], strings.TrimPrefix(labels["url"], "http://exporter/sessions?"), count})
		}
	}
	return alerts
}

func (s *scene) usersBehindEachLink() map[string][]string {
	users := map[string][]string{}
	for _, alert := range s.releaseAlerts() {
		users[alert.release] = s.sessionsAt(alert.query).users()
	}
	return users
}

// storedSessions is the sessions command with --storage.path, and no policy of its own.
func (s *scene) storedSessions(filters string) []*query.Row {
	s.t.Helper()
	files, err := inventory.OpenFiles("", nil, log.NewNopLogger())
	s.must(err)
	view, err := inventory.Stored(inventory.Config{StoragePath: filepath.Join(s.dir, "state"), Files: files, NewFor: day})
	s.must(err)
	values, err := url.ParseQuery(filters)
	s.must(err)
	filter, err := query.SessionParams.Parse(values)
	s.must(err)
	result, err := filter.Sessions(&view)
	s.must(err)
	return slices.Collect(result.Rows(0, 0))
}

func TestTheLinkOfAReleaseShowsItsNewSessions(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy("minimum_client_version: {desktop: '4.40'}\nminimum_os_version: {ios: '17', android: '13'}")
		s.signIn("OS X,26.1,4.20.1", home)
		s.list()
		for _, version := range []string{"12.5", "15.7", "15.8", "16.7"} {
			s.signIn("iOS,"+version+",26.11.10", home)
		}
		s.signIn("OS X,26.1,v4.20.1-beta", home)
		s.signIn("OS X,26.1,4.2.0", home)
		use("Linux,12,", home, s.signIn("Android,12,", home))
		s.list()
		want(s, "the users behind each link", s.usersBehindEachLink(), "map[desktop 4.2:[U7] desktop 4.20:[U6] ios 12:[U2] ios 15:[U3 U4] ios 16:[U5]]")

		want(s, "a link of 0.6.0", s.sessionsAt("reason=outdated_client&new=true&policy=true&client=desktop&client-version=4.20").users(), "[U6]")
		want(s, "a patch", s.sessionsAt("client-version=4.20.1").users(), "[U1 U6]")
		want(s, "the release that desktop site mode claims", s.sessionsAt("release=linux+12").users(), "[]")
		want(s, "the note on an OS", s.sessionsAt("os=iOS+12").Notes, `[The OS "iOS 12" stands for all of ios. For that release alone, filter by release=ios 12.]`)
		want(s, "the note on a family", s.sessionsAt("os=iOS,OS+X").Notes, "[]")
	})
}

func TestALinkKnowsASpellingThatOnlyAListingAtNightShows(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy(minimums)
		phones := s.signInMany(3, iPhoneApp, home)
		s.list()
		s.crowd = slices.DeleteFunc(s.crowd, func(session *slackapi.Session) bool { return session.Created.OS != "iOS" })
		s.wait(0)
		use("Apple Phone,26.1,26.11.10", home, phones...)
		s.signIn("Apple Phone,15.8,26.11.10", home)
		s.wait(0)
		want(s, "the users behind each link", s.usersBehindEachLink(), "map[ios 15:[U4]]")
		want(s, "a link of 0.6.0", s.sessionsAt("reason=outdated_os&new=true&policy=true&os=ios").users(), "[U4]")
		want(s, "the alert's command", len(s.storedSessions(s.releaseAlerts()[0].query)), "1")
	})
}

func TestEachLinkFindsExactlyTheSessionsThatItsAlertCounts(t *testing.T) {
	devices := []string{
		"iOS,17.7,26.11.10", "iOS,18.7.2,24.01.10", "iPadOS,18.7,26.11.10", "iOS,18.7.3,24.01.20", "iOS,26.1,26.11.10", "iOS,18.6,17.6", "iOS,16.7,1.0.0.18D52",
		"Android,12,", "Linux,12,", "Android,12,24.01.10.0.1", "OS X,10.15.7,4.20.1", "OS X,10.15.7,13.0.3", "macOS,13.1,v4.20-beta", "OS X,26.1,4.2.0",
		"Windows,10.0.19045,4.31.1", "Windows,10.0,4.31.2", "Windows,6.1,109.0.0.0", "Windows,10.0.22621,115.0", "Pear,1.0,4.31.1", macApp,
	}
	links, notes := 0, 0
	for seed := range uint64(5) {
		play(t, func(s *scene) {
			rng := rand.New(rand.NewPCG(seed, 44))
			s.setPolicy(`minimum_os_version: {ios: ["18.7.3", "26.2"], android: "13", macos: "14", windows: "10.0.22631"}
minimum_client_version: {desktop: "4.40", mobile: "25.06", chromium: "120", firefox: ["128", "140"], safari: "18"}
ignore: [{release: macos 13}]`)
			s.list()
			for range 15 {
				for range 4 {
					s.signIn(devices[rng.IntN(len(devices))], home)
				}
				use(devices[rng.IntN(len(devices))], home, s.cast[rng.IntN(len(s.cast))])
				s.signOut(s.cast[rng.IntN(len(s.cast))])
				if rng.IntN(4) == 0 {
					s.stop()
				}
				s.wait(0)
				if rng.IntN(2) == 0 {
					s.signOut(s.cast[rng.IntN(len(s.cast))])
					s.list()
				}
				for _, alert := range s.releaseAlerts() {
					list, missing := s.sessionsAt(alert.query), 0
					for _, note := range list.Notes {
						_, err := fmt.Sscanf(note, "%d more session(s)", &missing)
						s.must(err)
						notes++
					}
					links++
					want(s, alert.query, len(list.Sessions)+missing, strconv.Itoa(alert.count))
					want(s, "its command", len(s.storedSessions(alert.query)), strconv.Itoa(len(list.Sessions)))
					for _, session := range list.Sessions {
						want(s, "its row names the release", strings.Contains(fmt.Sprint(session.Findings), " "+alert.release+" "), "true")
					}
				}
			}
		})
	}
	if links < 300 || notes == 0 {
		t.Errorf("only %d links were followed, %d of them with a missing session", links, notes)
	}
}

func TestAFindingBelowAMinimumSaysWhichVersionItNeeds(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy(`{minimum_os_version: {ios: ["18.7.3", "26.1"]}, minimum_client_version: {mobile: "25.06"}}`)
		s.signIn("iOS,18.7.2,24.01.10", home)
		s.signIn("iOS,26.0,26.11.10", home)
		s.signIn("OS X,26.1,4.20.1", home)
		s.list()
		want(s, "the JSON", s.sessionsAt("unusual").Sessions,
			"[{U1 [{outdated_client ios_app 24.01 25.06} {outdated_os ios 18 18.7.3}]} {U2 [{outdated_os ios 26 26.1}]} {U3 [{outdated_client desktop 4.20 }]}]")
		rows, err := csv.NewReader(strings.NewReader(s.get("/api/v1/sessions?unusual&format=csv"))).ReadAll()
		s.must(err)
		var last []string
		for _, row := range rows {
			last = append(last, row[len(row)-1])
		}
		want(s, "the CSV", strings.Join(last, "|"), "below_minimum|ios_app 24.01 needs 25.06, ios 18 needs 18.7.3|ios 26 needs 26.1|")
		want(s, "the page", strings.Contains(s.get("/sessions?release=ios+18"), "ios 18 needs 18.7.3"), "true")
	})
}

func TestATheftOnAnIgnoredReleaseStillPages(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy(minimums + "ignore: [{release: ios 16}, {release: desktop 4.20}]")
		first, second := s.signIn(macApp, home), s.signIn(macApp, home)
		s.list()
		use("iOS,16.7.15,26.11.10", away, first)
		use("OS X,26.1,4.20.1", away, second)
		s.list()
		want(s, "pages", fmt.Sprint(s.pages(), s.belowMinimum()), "[critical os_changed warning client_downgraded] []")
	})
}
