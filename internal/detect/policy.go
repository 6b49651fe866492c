package detect

import "strings"

// A Policy is an organisation's own rules and thresholds. It never changes.
type Policy struct {
	// Warnings name what is valid but may be a slip.
	Warnings []string

	allowedOS     map[string]bool // nil allows all
	minimumOS     map[string]version
	minimumClient [kindCount]version
	ignore        []ignoreRule
	thresholds    thresholds
}

type thresholds struct {
	minFleetUsers int
	minKindUsers  int
	rareUsers     int
	rarePercent   float64
	// year is about a year's releases of each kind, on the kind's own scale.
	// The browsers get more, as Firefox ESR and Opera trail by a dozen majors.
	year [kindCount]int
}

// DefaultPolicy has no rules, so only the fleet is the measure.
func DefaultPolicy() *Policy {
	return &Policy{thresholds: thresholds{
		minFleetUsers: 20,
		minKindUsers:  10,
		rareUsers:     3,
		rarePercent:   0.2,
		year:          [kindCount]int{Desktop: 6, IOSApp: 12, AndroidApp: 12, Chromium: 20, Firefox: 20, Safari: 2},
	}}
}

// An ignoreRule drops the findings that match all of its non-empty fields.
type ignoreRule struct {
	reason, family, user, team, client, detail string
}

func (r ignoreRule) matches(f Finding, user, team, family string, device *Profile) bool {
	is := func(want string, values ...string) bool {
		for _, value := range values {
			if strings.EqualFold(want, value) {
				return true
			}
		}
		return want == ""
	}
	return is(r.reason, string(f.Reason)) && is(r.user, user) && is(r.team, team) && is(r.detail, f.Detail) &&
		is(r.family, family, device.Family) && is(r.client, device.Kind.String(), device.Kind.Client())
}
