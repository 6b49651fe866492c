package stories

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/testkit/simtest"
)

// This file tests one rule: a session that falls below a minimum tells someone, however many are below it already.

const minimums = "minimum_client_version: {desktop: '4.40'}\nminimum_os_version: {ios: '17'}\n"

// belowMinimum returns the release, severity and value of each series of SlackSessionBelowMinimum.
func (s *scene) belowMinimum() (alerts []string) {
	for _, line := range s.series("slack_sessions_alerting") {
		series, value, _ := strings.Cut(line, "} ")
		if labels := labelsOf(series); labels["scope"] == "new_policy" {
			alerts = append(alerts, fmt.Sprint(labels["release"], " ", labels["severity"], " ", value))
		}
	}
	slices.Sort(alerts)
	return alerts
}

func TestOnlyANewSessionBelowAMinimumRaisesItsRelease(t *testing.T) {
	play(t, func(s *scene) {
		s.signIn("OS X,26.1,4.20.1", home)
		s.signIn("OS X,26.1,4.48.1", home)
		s.setPolicy(minimums + "severity: {outdated_os: critical}")
		s.list()
		want(s, "at the baseline", s.belowMinimum(), "[]")

		second := s.signIn("OS X,26.1,4.20.2", home)
		s.signIn("iOS,15.8,26.11.10", home)
		s.list()
		const both = "[desktop 4.20 warning 1 ios 15 critical 1]"
		want(s, "two new ones", s.belowMinimum(), both)
		s.stop()
		s.setPolicy(strings.Replace(s.policy, "4.40", "4.50", 1))
		s.list()
		want(s, "after a restart with a higher minimum", s.belowMinimum(), both)

		s.signOut(second)
		s.list()
		want(s, "missing once", s.belowMinimum(), both)
		s.stop()
		s.list()
		want(s, "ended", s.belowMinimum(), "[desktop 4.20 warning 0 ios 15 critical 1]")
		s.wait(day)
		s.wait(time.Hour)
		want(s, "no longer new", s.belowMinimum(), "[]")
		want(s, "the standing counts", s.countsAbove0(), "[policy outdated_client 2 policy outdated_os 1]")
	})
}

func TestASessionThatIsOnlyBehindTheFleetIsNotBelowAMinimum(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy(minimums)
		s.list()
		behind := s.signIn("OS X,26.1,4.41.1", home)
		s.list()
		want(s, "while it is listed", s.countsAbove0(), "[new outdated_client 1]")
		s.signOut(behind)
		s.list()
		want(s, "while it is missing once", s.countsAbove0(), "[new outdated_client 1]")
	})
}

func TestAClientThatMakesUpVersionsStaysWithinTheBoundAndEndsNoAlert(t *testing.T) {
	for _, sessions := range []int{1, 30} {
		play(t, func(s *scene) {
			s.setPolicy(minimums)
			s.list()
			s.signIn("OS X,26.1,4.39.1", home)
			s.list()
			liars, releases := s.signInMany(sessions, macApp, home), map[string]bool{}
			for round := range 30 {
				for i, liar := range liars {
					liar.Created = device(fmt.Sprintf("OS X,26.1,2.%d.1", 999-round*sessions-i), home)
				}
				if round%7 == 6 {
					s.stop()
				}
				s.list()
				for _, alert := range s.belowMinimum() {
					release, _, _ := strings.Cut(alert, " warning")
					releases[release] = true
				}
				want(s, "the real one fires", slices.Contains(s.belowMinimum(), "desktop 4.39 warning 1"), "true")
			}
			want(s, "releases ever served, with other", len(releases), "21")
			want(s, "the rest", slices.Contains(s.belowMinimum(), fmt.Sprint("other warning ", sessions)), "true")

			s.signIn("iOS,15.8,26.11.10", home)
			s.list()
			want(s, "the other reason has room", slices.Contains(s.belowMinimum(), "ios 15 warning 1"), "true")
			s.signOut(liars...)
			s.wait(day)
			s.signIn("OS X,26.1,4.31.1", home)
			s.list()
			want(s, "there is room after a day", slices.Contains(s.belowMinimum(), "desktop 4.31 warning 1"), "true")
		})
	}
}

func TestAReleaseKeepsItsAlertWhileSessionsKeepComing(t *testing.T) {
	play(t, func(s *scene) {
		s.setPolicy(minimums)
		s.list()
		s.signIn("OS X,26.1,4.39.1", home)
		s.wait(20 * time.Hour)
		s.signIn("OS X,26.1,4.39.1", home)
		for minor := range 30 {
			s.signIn(fmt.Sprintf("OS X,26.1,2.%d.1", 1+minor), home)
		}
		s.wait(10 * time.Hour)
		want(s, "when its first session is no longer new", slices.Contains(s.belowMinimum(), "desktop 4.39 warning 1"), "true")
	})
}

// 0.5.0 wrote the file after one listing of this story. Its series have no label release.
func TestACountThatAlertedBeforeAnUpgradeIsOneSeriesAfterIt(t *testing.T) {
	stored, err := os.ReadFile("testdata/0.5.0-violation.state")
	if err != nil {
		t.Fatal(err)
	}
	play(t, func(s *scene) {
		s.crowd = nil
		s.setPolicy(minimums)
		s.signIn(macApp, home)
		old := s.signIn("OS X,26.1,4.20.1", home)
		simtest.Advance(10 * time.Minute)
		s.must(os.Mkdir(s.dir+"/state", 0o700))
		s.write("state/sessions.state", string(stored))
		s.list()
		want(s, "while it stands", fmt.Sprint(len(s.series("slack_sessions_alerting")), s.countsAbove0()), "1 [policy outdated_client 1]")
		use(macApp, home, old)
		s.list()
		want(s, "when it is over", fmt.Sprint(len(s.series("slack_sessions_alerting")), s.countsAbove0()), "1 []")
	})
}
