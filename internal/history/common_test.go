package history

import (
	"slices"
	"testing"
	"time"

	"slack_session_exporter/internal/detect"
)

// only lists these sessions, with no crowd.
func (s *story) only(sessions ...[]string) *story {
	s.now = s.now.Add(time.Hour)
	return s.step(s.snapshotOf(slices.Concat(sessions...)), nil)
}

func TestAllUsersMakeAListingFullOnlyInAFirmWithHardlyAnyComputers(t *testing.T) {
	phones := func(users int, chrome string) []string { return many(users, "W#/1 Android "+chrome+".0.0.0 office") }
	for _, tc := range []struct {
		usualComputers, computers, phones int
		reference                         string
	}{{19, 0, 75, "157"}, {19, 19, 74, "156"}, {20, 0, 100, "156"}, {20, 15, 20, "157"}} {
		s := newStory(t).only(many(tc.usualComputers, "W#/2 Mac 4.52.1 office"), phones(100, "156"))
		s.only(many(tc.computers, "W#/2 Mac 4.52.1 office"), phones(tc.phones, "157"))
		want(t, "the reference of a browser", s.h.Picture.References[detect.Chromium].Median, tc.reference)
	}
}

func TestThreeQuartersOfTheUsersWithAPhoneReplaceItsReference(t *testing.T) {
	computers := many(30, "W#/2 Mac 4.52.1 office")
	for phones, isReplaced := range map[int]string{74: "false", 75: "true"} {
		s := newStory(t).only(computers, many(100, "W#/1 iOS 26.11.10 office"))
		before := s.h.Picture.References[detect.IOSApp]
		// A second phone does not count twice.
		s.only(computers, many(phones, "W#/1 iOS 26.12.10 office"), many(10, "W#/3 iOS 26.12.10 office"))
		want(t, "replaced", s.h.Picture.References[detect.IOSApp] != before, isReplaced)
	}
}
