package history

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"slack_session_exporter/internal/detect"
)

const (
	laptop  = "U1/1 Mac 4.52.1 192.0.2.1"
	abroad  = laptop + " > Mac 4.52.1 203.0.113.1"
	journey = "impossible_travel (NL -> BR)"
)

func travelStory(t *testing.T) *story {
	s := newStory(t)
	s.places = map[string]detect.Place{
		"192.0.2.": {Country: "NL", ASN: 1}, "203.0.113.": {Country: "BR", ASN: 2}, "198.51.100.": {Country: "BR", ASN: 3},
		"198.18.": {Country: "BR"}, "2001:db8:": {Country: "BR", ASN: 4},
	}
	return s
}

// journey has the laptop go somewhere and come back, beside other sessions.
func (s *story) journey(ip string, others ...string) *story {
	return s.list(append(slices.Clip(others), laptop+" > Mac 4.52.1 "+ip)...).list(append(slices.Clip(others), laptop)...)
}

func TestWhatIsAReasonToBeAbroad(t *testing.T) {
	const warns = "new warning " + journey
	for name, tc := range map[string]struct {
		baseline []string
		far      string
		want     string
	}{
		"that AS in the baseline":      {[]string{"U1/2 Mac 156.0 192.0.2.1 > Mac 156.0 203.0.113.9"}, "203.0.113.1", warns},
		"another AS":                   {[]string{"U1/2 Mac 156.0 192.0.2.1 > Mac 156.0 198.51.100.9"}, "203.0.113.1", warns},
		"an AS that no database knows": {[]string{"U1/2 Mac 156.0 198.18.9.9", "U1/3 Mac 156.0 192.0.2.1 > Mac 156.0 198.18.8.8"}, "198.18.1.1", warns},
		"a phone at that very address": {[]string{"U1/2 iOS 26.11.10 198.18.1.1"}, "198.18.1.1", warns},
		"a stolen session on a phone":  {[]string{"U1/2 Windows 156.0 192.0.2.1 > iOS 26.11.10 198.51.100.9"}, "203.0.113.1", warns},
		"an office in IPv6":            {many(4, "W#/3 Mac 4.52.1 2001:db8:1:#::1"), "2001:db8:1:9::1", ""},
		"one user's many sessions":     {many(8, "W1/#0 Mac 4.52.1 203.0.113.9 > Mac 4.52.1 198.51.100.9"), "203.0.113.1", warns},
		"too few phones":               {many(3, "W#/3 iOS 26.11.10 2001:db8:#::1"), "2001:db8:99::1", warns},
		"phones beside computers":      {slices.Concat(many(7, "W#/3 iOS 26.11.10 2001:db8:#::1"), many(2, "W#/4 Mac 4.52.1 2001:db8:#::1")), "2001:db8:99::1", warns},
		"phones in no known AS":        {many(500, "W#/3 iOS 26.11.10 office"), "198.18.1.1", warns},
	} {
		s := travelStory(t)
		s.policy = "ignore: [{reason: os_changed}]"
		s.list(append(slices.Clip(tc.baseline), laptop)...).journey(tc.far, tc.baseline...)
		got := ""
		for f := range s.h.Findings() {
			if f.Reason == detect.ImpossibleTravel {
				got = fmt.Sprintf("new %s %s (%s)", f.EffectiveSeverity, f.Reason, f.Detail)
			}
		}
		want(t, name, got, tc.want)
	}
}

func TestAJourneyIsFoundThoughItsTeamChanges(t *testing.T) {
	s := travelStory(t).list(laptop).list(abroad)
	s.team = "E2"
	s.list(laptop).shows("new warning " + journey)
}

func TestEachJourneyMovesItsSightingOn(t *testing.T) {
	s := travelStory(t).list(laptop).journey("203.0.113.1").journey("203.0.113.1")
	seen := s.incident(detect.ImpossibleTravel).Sightings[0]
	want(t, "from first to last seen", seen.LastSeen.Time().Sub(seen.FirstSeen.Time()), "2h0m0s")
}

func TestJourneysToTwoNetworksOfNoKnownASInOneCountryAreNewsOnce(t *testing.T) {
	travelStory(t).list(laptop).journey("198.18.1.1").after(day).journey("198.18.2.1").shows("warning " + journey).counted(1)
}

func TestWithNoASTheCountryOfTheSignInIsNoFarEnd(t *testing.T) {
	const signedInAbroad = "U1/1 Mac 4.52.1 198.18.9.9 > Mac 4.52.1 "
	travelStory(t).list(signedInAbroad + "192.0.2.1").list(signedInAbroad + "198.18.1.1").list(signedInAbroad + "192.0.2.1").shows("")
}

func TestAJourneyIsClearedWhenItsNetworkHasBecomeAnOffice(t *testing.T) {
	office := append(many(21, "W#/3 Mac 4.52.1 203.0.113.9"), laptop)
	travelStory(t).list(laptop).journey("203.0.113.1").list(office...).shows("new warning " + journey).
		after(day).list(office...).shows("cleared warning " + journey)
}

func TestASightingKeepsThePlaceThatItFirstHad(t *testing.T) {
	const stolen = laptop + " > Windows 4.52.1 203.0.113.1"
	s := newStory(t).list(laptop).list(stolen)
	for _, country := range []string{"BR", "US"} {
		s.places = map[string]detect.Place{"203.": {Country: country}}
		want(t, "with a database that says "+country, s.after(0).incident(detect.OSChanged).Sightings[0].To().Place.Country, "BR")
	}
}

func TestTrailsAreForgottenWithoutADatabase(t *testing.T) {
	s := travelStory(t).list(laptop).list(abroad)
	want(t, "trails", len(s.h.Travel.Trails), "1")
	s.places = nil
	want(t, "with none", len(s.after(0).h.Travel.Trails), "0")
}

func TestATrailHasOnlyWhatCanBeAJourney(t *testing.T) {
	stops := func(s *story) (ips []string) {
		for _, trail := range s.h.Travel.Trails {
			for _, stop := range trail {
				ips = append(ips, stop.IP)
			}
		}
		return ips
	}
	s := travelStory(t).list(laptop).list(laptop + " > Mac 4.52.1 192.0.2.2")
	want(t, "in its own country", stops(s), "[]")
	s.list(abroad).list(laptop + " > Mac 4.52.1 10.0.0.1").list(abroad)
	want(t, "abroad, and once in no known place", stops(s), "[192.0.2.2 203.0.113.1]")
	want(t, "back", stops(s.list(laptop+" > Mac 4.52.1 192.0.2.2")), "[192.0.2.2 203.0.113.1 192.0.2.2]")
	for _, hop := range many(200, laptop+" > Mac 4.52.1 198.18.0.#") {
		s.now = s.now.Add(-59 * time.Minute)
		s.list(hop)
		if len(stops(s)) > 150 {
			t.Fatal("the trail has over 150 stops")
		}
	}
	want(t, "once it is all in one country", stops(s), "[]")
}

func TestAJourneyThatWasOnlyInfoExcusesNoLaterOne(t *testing.T) {
	const inOffice = "U1/2 Mac 156.0 192.0.2.9"
	others := append(many(4, "W#/3 Mac 4.52.1 192.0.2.9"), inOffice)
	s := travelStory(t).list(append(others, laptop)...).list(append(others, laptop, inOffice+" > Mac 156.0 203.0.113.1")...)
	s.list(append(others, laptop)...).shows("new info " + journey)
	s.journey("203.0.113.1", others...).shows("new warning " + journey + "; new info " + journey)
}

func TestOnlyAJourneyIsExcusedByAnOffice(t *testing.T) {
	sessions := append(many(4, "W#/3 Mac 4.52.1 192.0.2.9"), laptop+" > Windows 4.52.1 192.0.2.9")
	travelStory(t).list(sessions...).shows("critical os_changed (macos -> windows) 192.0.2.1/192.0.2.9")
}
