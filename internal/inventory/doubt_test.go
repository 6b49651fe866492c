package inventory

import (
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	"slack_session_exporter/internal/demo/slacksim"
	"slack_session_exporter/internal/testkit/simtest"
)

func cutAt(n int) slacksim.Data {
	data := numbered(n)
	data.EndsInError = true
	return data
}

func outcome(v View) string {
	return fmt.Sprint(size(v), map[bool]string{true: " unconfirmed"}[v.Status.Unconfirmed], map[bool]string{false: " down"}[v.Status.Up()])
}

func TestAListingIsConfirmedBeforeItIsBelieved(t *testing.T) {
	type step struct {
		data slacksim.Data
		want string
	}
	for name, steps := range map[string][]step{
		"cut once":                        {{cutAt(100), "400 unconfirmed"}, {numbered(400), "400"}},
		"cut before its last page":        {{cutAt(300), "400 unconfirmed"}},
		"a true end in that way":          {{cutAt(390), "390"}},
		"cut twice at one place":          {{cutAt(100), "400 unconfirmed"}, {cutAt(100), "100"}},
		"empty once":                      {{numbered(0), "400 unconfirmed"}, {numbered(401), "401"}},
		"empty twice":                     {{numbered(0), "400 unconfirmed"}, {numbered(0), "0"}},
		"a quarter lost":                  {{numbered(300), "300"}},
		"more lost, and then 5% off":      {{numbered(200), "400 unconfirmed"}, {numbered(210), "210"}},
		"more lost, and then further":     {{numbered(299), "400 unconfirmed"}, {numbered(283), "400 unconfirmed"}, {numbered(283), "283"}},
		"three losses of a fifth":         {{numbered(320), "320"}, {numbered(256), "320 unconfirmed"}, {numbered(205), "320 unconfirmed"}},
		"a confirmed fall is the measure": {{numbered(200), "400 unconfirmed"}, {numbered(200), "200"}, {numbered(160), "160"}, {numbered(140), "160 unconfirmed"}},
		"no doubt outlives a sound one":   {{numbered(200), "400 unconfirmed"}, {numbered(400), "400"}, {numbered(200), "400 unconfirmed"}},
		"a small organisation loses few":  {{numbered(9), "400 unconfirmed"}, {numbered(9), "9"}, {numbered(0), "0"}, {numbered(12), "12"}, {numbered(2), "12 unconfirmed"}},
	} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, numbered(400), pagesOf(100))
			r.complete()
			for i, s := range steps {
				want(t, fmt.Sprint(name, ", step ", i+1), outcome(r.next(s.data)), s.want)
			}
		})
	}
}

func TestADoubtOutlastsAFailedListing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(40))
		r.complete()
		r.next(numbered(0))
		r.sim.SetToken("another")
		want(t, "after the failure", outcome(r.complete()), "40 unconfirmed down")
	})
}

// A cut baseline would make every standing finding in the rest new.
func TestAFirstListingThatIsCutOrEmptyIsConfirmedAtOnce(t *testing.T) {
	none := slacksim.SlackError("no_active_sessions")
	for result, faults := range map[string][]slacksim.Fault{
		"4, 7 requests":              {nil, none, none},
		"4, 5 requests":              {none},
		"1, 6 requests":              {nil, none, none, nil, none, none},
		"-1 unconfirmed, 7 requests": {nil, none, none, nil, nil, none, none},
	} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, numbered(4), pagesOf(1))
			r.sim.SetFaults(slacksim.Script(faults...))
			want(t, "outcome", fmt.Sprint(outcome(r.complete()), ", ", r.requests(), " requests"), result)
		})
	}
}

func TestADoubtIsConfirmedOnlyByAListingThatBeginsATTLLater(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(40))
		r.complete()
		r.sim.SetData(numbered(0))
		r.Expire()
		doubted := r.complete().Now
		for _, after := range []time.Duration{time.Second, time.Minute, r.conf.TTL - 2*time.Second} {
			simtest.Advance(time.Until(doubted.Add(after)))
			want(t, fmt.Sprint("after ", after), outcome(r.complete()), "40 unconfirmed")
		}
		simtest.Advance(time.Until(doubted.Add(r.conf.TTL)))
		want(t, "after the ttl, requests", fmt.Sprint(outcome(r.complete()), " ", r.requests()), "0 6")
	})
}

func TestALongListingIsNotRepeatedTooSoonToConfirmIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRig(t, numbered(400), pagesOf(1))
		r.complete()
		r.next(numbered(200))
		want(t, "at once, requests", fmt.Sprint(outcome(r.complete()), " ", r.requests()), "400 unconfirmed 600")
		want(t, "a ttl later, requests", fmt.Sprint(outcome(r.next(numbered(200))), " ", r.requests()), "200 800")
	})
}

func TestLossIsMeasuredOverAnHourAndAcrossARestart(t *testing.T) {
	for pause, result := range map[time.Duration]string{45 * time.Minute: "320 unconfirmed", 55 * time.Minute: "256"} {
		synctest.Test(t, func(t *testing.T) {
			r := newRig(t, numbered(400), stored)
			r.complete()
			r.next(numbered(320))
			r.restart()
			simtest.Advance(pause)
			want(t, fmt.Sprint("after ", pause), outcome(r.next(numbered(256))), result)
		})
	}
}
