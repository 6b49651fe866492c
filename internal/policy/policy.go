// Package policy reads the policy file, and the lists of networks beside it,
// into the detector's rules. Its errors and warnings go to the log, so they
// repeat nothing from a file but through package privacy.
package policy

import (
	"fmt"
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
)

// A Policy is the content of the file at one time. It never changes.
type Policy struct {
	// Warnings name what is valid but may be a slip.
	Warnings []string

	// rules have only the ignore rules that never end.
	rules     detect.Rules
	temporary []temporaryRule
	// text and lists are what it was read from, the lists by their paths.
	text  string
	lists map[string]*listFile
	empty bool
}

type temporaryRule struct {
	detect.IgnoreRule
	end  time.Time
	line int
}

// At returns the rules in force at a time, and when they next change, if ever.
func (p *Policy) At(now time.Time) (rules detect.Rules, changes time.Time) {
	rules = p.rules
	rules.Ignore = slices.Clip(rules.Ignore)
	for _, rule := range p.temporary {
		if !now.Before(rule.end) {
			continue
		}
		rules.Ignore = append(rules.Ignore, rule.IgnoreRule)
		if changes.IsZero() || rule.end.Before(changes) {
			changes = rule.end
		}
	}
	return rules, changes
}

// Expired returns a warning for each ignore rule whose time is over.
func (p *Policy) Expired(now time.Time) (warnings []string) {
	for _, rule := range p.temporary {
		if !now.Before(rule.end) {
			warnings = append(warnings, fmt.Sprintf("line %d: this ignore rule has run out, and can be removed", rule.line))
		}
	}
	return warnings
}
