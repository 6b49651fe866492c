// Package policy reads the policy file, and the lists of networks beside it,
// into the detector's rules. Its errors and warnings go to the log, so they
// repeat nothing from a file but through package redact.
package policy

import (
	"fmt"
	"time"

	"slack_session_exporter/internal/detect"
)

// A Policy is the content of the file at one time. It never changes.
type Policy struct {
	// Warnings name what is valid but may be a mistake.
	Warnings []string
	// MinimumKeys are those that have a minimum version, in the order of the file.
	MinimumKeys []MinimumKey

	rules detect.Rules
	// ends are those of the ignore rules that have one.
	ends []ruleEnd
	// bareFindings are the lines of the rules that name an incident and no network.
	bareFindings []int
	// countryPairs are the lines of the rules that ignore every journey between two countries.
	countryPairs []int
	// text and lists are what it was read from, the lists by their paths.
	text  string
	lists map[string]*listFile
	empty bool
}

type ruleEnd struct {
	at   time.Time
	line int
}

// At returns the rules, and when the next ignore rule ends after a time, if any does.
func (p *Policy) At(now time.Time) (rules detect.Rules, changes time.Time) {
	for _, end := range p.ends {
		if now.Before(end.at) && (changes.IsZero() || end.at.Before(changes)) {
			changes = end.at
		}
	}
	return p.rules, changes
}

// Advice says which ignore rules may not do what their author thinks.
func (p *Policy) Advice(now time.Time) (advice []string) {
	for _, end := range p.ends {
		if !now.Before(end.at) {
			advice = append(advice, fmt.Sprintf("line %d: this ignore rule has run out; what happened before then is ignored only while the rule stays, so remove it when those sessions have ended", end.line))
		}
	}
	for _, line := range p.bareFindings {
		advice = append(advice, fmt.Sprintf("line %d: a finding rule with no network excuses a thief too, anywhere, for as long as the session lasts; the incident's page has a rule for just what was seen", line))
	}
	for _, line := range p.countryPairs {
		advice = append(advice, fmt.Sprintf("line %d: a rule for two countries excuses every thief in the second; name the far AS as its network, in place of the detail", line))
	}
	return advice
}
