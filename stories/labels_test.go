package stories

import (
	"strings"
	"testing"

	"slack_session_exporter/slackapi"
)

func TestNoLabelHoldsWhatAScraperTakesForALineEnd(t *testing.T) {
	// These are those of Python's splitlines, apart from the line feed, which is escaped.
	const lineEnds = "\r\v\f\x1c\x1d\x1e\u0085\u2028\u2029"
	play(t, func(s *scene) {
		s.list()
		for _, end := range lineEnds {
			text := "a" + string(end) + "b"
			s.signIn(macApp, home).Recent = slackapi.Device{Hardware: text, OS: text, OSVersion: text, ClientVersion: text}
		}
		data := s.data()
		data.Teams = []slackapi.Team{{ID: "T1", Name: "a\u2028b"}}
		s.listAs(data)
		s.scrape()
		want(s, "the place of a line end", strings.IndexAny(s.metrics, lineEnds), "-1")
		want(s, "the sessions are one series", strings.Contains(s.metrics, `slack_active_sessions{device_hardware="a b",os="a b",slack_client_version="a b",team="E1"} 9`), "true")
		want(s, "the workspace", s.series("slack_workspace_info"), `[{name="a b",workspace="T1"} 1]`)
	})
}
