package detect

// Rules are an organisation's own. They never change once a judge has them.
type Rules struct {
	// These two allow all when they are nil.
	AllowedOS, AllowedCountries map[string]bool
	// DisallowedASNs are the AS numbers that are written in the policy itself, and not in a list.
	DisallowedASNs     map[uint32]bool
	DisallowedNetworks []*NetworkList
	DisallowedFlags    Flags
	Minimums           Minimums
	// Severity, where it is set, replaces that of each finding of the reason.
	Severity   [ReasonCount]Severity
	Ignore     []Exception
	Thresholds Thresholds
}

// Thresholds say what is rare and what is old.
type Thresholds struct {
	MinFleetUsers int
	MinKindUsers  int
	RareUsers     int
	RarePercent   float64
	// Year is about a year's releases of each kind, as a difference of ordinals.
	// Chromium and Firefox are measured in time unless theirs is set.
	Year [kindCount]int
}

// DefaultRules forbid nothing, so only the fleet is the measure.
func DefaultRules() Rules {
	return Rules{Thresholds: Thresholds{
		MinFleetUsers: 20,
		MinKindUsers:  10,
		RareUsers:     3,
		RarePercent:   0.2,
		Year:          [kindCount]int{Desktop: 6, IOSApp: 12, AndroidApp: 12, Safari: 2},
	}}
}
