package stories

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"slack_session_exporter/internal/testkit/simtest"
	"slack_session_exporter/slackapi"
)

// This file tests one rule: in every firm a full listing comes, so what is known of the fleet follows it.

func crowdOf(prefix string, users int, id uint64, text, ip string) (crowd []*slackapi.Session) {
	for user := range users {
		crowd = append(crowd, &slackapi.Session{UserID: fmt.Sprint(prefix, user), SessionID: id, Created: device(text, strings.ReplaceAll(ip, "#", fmt.Sprint(user)))})
	}
	return crowd
}

func (s *scene) reference(kind string) string {
	for _, line := range s.series("slack_reference_client_info") {
		if strings.Contains(line, `"`+kind+`"`) {
			return labelsOf(line)["version"]
		}
	}
	return "none"
}

func TestTheReferenceFollowsAnOfficeThatIsNeverInWithTheWeekendStaff(t *testing.T) {
	t.Parallel()
	play(t, func(s *scene) {
		s.pageSize = 1000
		for week := range uint64(57) {
			s.crowd = crowdOf("W", 150, 1+week, fmt.Sprintf("OS X,26.1,4.%d.1", 52+week/7), office)
			s.wait(5*day - 20*time.Minute)
			if week == 56 {
				break
			}
			s.crowd = crowdOf("WP", 250, 1+week, iPhoneApp, office)
			s.wait(2*day - 20*time.Minute)
			if week == 0 {
				s.pages() // the baseline had no phones
			}
		}
		s.signIn(macApp, home)
		s.list()
		want(s, "the reference, pages and outdated clients", fmt.Sprint(s.reference("desktop"), s.pages(), s.countsAbove0()), "4.60[] [new outdated_client 1]")
	})
}

func TestAFewLaptopsDoNotHoldBackTheReferenceOfAFirmOfPhones(t *testing.T) {
	play(t, func(s *scene) {
		s.crowd = crowdOf("W", 123, 1, iPhoneApp, office)
		s.cast = crowdOf("W", 3, 2, macApp, office)
		s.list()
		s.cast = s.cast[1:]
		use("iOS,26.1,26.12.10", office, s.crowd...)
		s.list()
		want(s, "the reference", s.reference("ios_app"), "26.12")
		s.crowd = s.crowd[:15]
		use("iOS,26.1,27.01.10", office, s.crowd...)
		s.wait(time.Hour)
		want(s, "when few phones are in", s.reference("ios_app"), "26.12")
	})
}

func TestACarrierStaysOneWhileAFirmShrinks(t *testing.T) {
	t.Parallel()
	play(t, func(s *scene) {
		s.pageSize = 1000
		s.writeDatabase("NL")
		laptop := s.signIn(macApp, home)
		phones, computers := crowdOf("W", 30, 1, iPhoneApp, "198.18.7.#"), crowdOf("W", 400, 2, macApp, office)
		s.crowd = slices.Concat(phones, computers)
		s.list()
		// The 30th day is a Saturday.
		for today := 1; today <= 31; today++ {
			s.crowd = phones
			if isWeekend := today%7 == 2 || today%7 == 3; !isWeekend {
				s.crowd = slices.Concat(phones, computers[:240])
			}
			simtest.Advance(day - 20*time.Minute)
			s.wait(0)
		}
		s.visit([]string{"198.18.8.1", home}, laptop)
		want(s, "a tethered laptop", s.pages(), "[info impossible_travel]")
	})
}
