package query

import (
	"slices"
	"strconv"
	"strings"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/inventory"
)

// This file writes the ignore lines for many incidents at once. Such a line must cover no open incident that its page does not show.

// A wave whose details are made up can have any number of them.
const maxWaveLines = 20

// WaveLines are the policy lines for the open incidents that pass a filter.
type WaveLines struct {
	Lines []string
	// Covers has the number of incidents that each line covers.
	Covers []int
	// TooWide is set if a line is left out, because it would also cover incidents that do not pass the filter.
	TooWide bool
}

// A waveRule is what a line says. Its detail is in lower case, as in a policy.
type waveRule struct {
	reason          detect.Reason
	detail, network string
}

// waveRules returns the rules that would cover a sighting, the widest first.
func waveRules(v *inventory.View, reason detect.Reason, s *history.Sighting) []waveRule {
	detail := strings.ToLower(s.Detail)
	if reason.Spec().HarmlessCause != detect.OwnVPN {
		return []waveRule{{reason, detail, ""}}
	}
	// A journey's detail is two countries, which the next thief may have too. So its rule always names the network.
	network := newDevice(v, s.To()).systemOrNetwork()
	return []waveRule{{reason, "", network}, {reason, detail, network}}
}

// line returns the rule's line, with the detail in the letter case of the page.
func (r waveRule) line(detail string) string {
	keys := "reason: " + r.reason.String()
	if r.detail != "" {
		keys += ", detail: " + strconv.QuoteToASCII(detail)
	}
	if r.network != "" {
		keys += ", network: " + r.network
	}
	return ignoreLine(keys)
}

// A coverage counts the open incidents that a rule covers.
type coverage struct {
	shown, hidden int
	last          *history.Incident
}

// WaveIgnoreLines returns none unless the filter names a detail, as a wave's link does. It returns
// none either if the filter picks some users, devices or places, since a line would cover the others too.
func (f Filter) WaveIgnoreLines(v *inventory.View) (w WaveLines, err error) {
	isLikeAWavesLink := f.values.Has(Detail) && f.hasOnly(State, Reason, Severity, Detail)
	showsOpenOnes := !f.values.Has(State) || slices.Contains(f.values[State], history.Open.String())
	if !isLikeAWavesLink || !showsOpenOnes {
		return w, nil
	}
	m, err := f.matcher(v)
	if err != nil {
		return w, err
	}
	covered := m.coverageOfRules()
	for _, found := range m.incidents(f.With(State, history.Open.String())) {
		for _, s := range found.Incident().Sightings {
			isOfTheWave := s.Verdict == detect.Stands && s.EffectiveSeverity == found.EffectiveSeverity && m.detail(found, s.Detail)
			if !isOfTheWave || len(w.Lines) == maxWaveLines {
				continue
			}
			rules := waveRules(v, found.Reason, &s)
			at := slices.IndexFunc(rules, func(r waveRule) bool { return covered[r].hidden == 0 })
			if at < 0 {
				w.TooWide = true
			} else if line := rules[at].line(s.Detail); !slices.Contains(w.Lines, line) {
				w.Lines = append(w.Lines, line)
				w.Covers = append(w.Covers, covered[rules[at]].shown)
			}
		}
	}
	return w, nil
}

// coverageOfRules returns that of each rule that covers a standing sighting of an open incident.
func (m *matcher) coverageOfRules() map[waveRule]coverage {
	covered := map[waveRule]coverage{}
	for found, s := range sightings(m.view) {
		if found.State != history.Open || s.Verdict != detect.Stands || !m.reasons.passes(found.Reason.String()) {
			continue
		}
		for _, rule := range waveRules(m.view, found.Reason, s) {
			c := covered[rule]
			switch {
			case c.last == found.Incident():
			case m.incident(found):
				c.shown++
			default:
				c.hidden++
			}
			c.last = found.Incident()
			covered[rule] = c
		}
	}
	return covered
}
