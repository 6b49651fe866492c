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

// others are sessions that numbered does not have.
func others(n int) slacksim.Data {
	data := numbered(n)
	for i := range data.Sessions {
		data.Sessions[i].SessionID += 1_000_000
	}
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
		"over 5% of the lost are back":    {{numbered(200), "400 unconfirmed"}, {numbered(211), "400 unconfirmed"}, {numbered(211), "211"}},
		"a fall that goes on":             {{numbered(299), "400 unconfirmed"}, {numbered(230), "230"}},
		"a fall that gets steeper":        {{numbered(299), "400 unconfirmed"}, {numbered(12), "12"}},
		"a fall, and then none":           {{numbered(200), "400 unconfirmed"}, {numbered(0), "400 unconfirmed"}, {numbered(0), "0"}},
		"a small fall, and then a blip":   {{numbered(9), "400 unconfirmed"}, {numbered(0), "400 unconfirmed"}, {numbered(9), "9"}},
		"all out, and some in again":      {{others(10), "400 unconfirmed"}, {others(60), "60"}},
		"as many, but others":             {{numbered(200), "400 unconfirmed"}, {sessions(numbered(400).Sessions[200:]...), "400 unconfirmed"}},
		"a blip after a fall":             {{numbered(200), "400 unconfirmed"}, {numbered(0), "400 unconfirmed"}, {numbered(200), "200"}},
		"a blip, and then a cut":          {{numbered(0), "400 unconfirmed"}, {cutAt(10), "400 unconfirmed"}, {numbered(400), "400"}},
		"a fall, and then a cut":          {{numbered(250), "400 unconfirmed"}, {cutAt(200), "400 unconfirmed"}, {numbered(250), "250"}},
		"three losses of a fifth":         {{numbered(320), "320"}, {numbered(256), "320 unconfirmed"}, {numbered(205), "205"}},
		"a confirmed fall is the measure": {{numbered(200), "400 unconfirmed"}, {numbered(200), "200"}, {numbered(160), "160"}, {numbered(140), "160 unconfirmed"}},
		"no doubt outlives a sound one":   {{numbered(200), "400 unconfirmed"}, {numbered(400), "400"}, {numbered(200), "400 unconfirmed"}},
		"a small organisation loses few":  {{numbered(9), "400 unconfirmed"}, {numbered(9), "9"}, {numbered(0), "0"}, {numbered(12), "12"}, {numbered(2), "12 unconfirmed"}},
	} {
		for _, restarts := range []bool{false, true} {
			synctest.Test(t, func(t *testing.T) {
				r := newRig(t, numbered(400), pagesOf(100), stored)
				r.complete()
				for i, s := range steps {
					if restarts {
						r.restart()
					}
					want(t, fmt.Sprint(name, ", step ", i+1, ", restarts ", restarts), outcome(r.next(s.data)), s.want)
				}
			})
		}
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
