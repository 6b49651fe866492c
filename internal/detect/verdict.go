package detect

import "slices"

// A Verdict is the result of judging an earlier finding again, by today's rules and fleet.
type Verdict uint8

// The verdicts.
const (
	// Stands means that it is still a finding.
	Stands Verdict = iota
	// Ignored means that an ignore rule covers it.
	Ignored
	// Allowed means that the policy no longer has the rule that it broke.
	Allowed
	// Ordinary means that it is no longer rare.
	Ordinary
	// Mistaken means that it never was a finding, but for instance a new spelling of an OS. That is final, unless the session offends so again.
	Mistaken
)

// VerdictNames are in the order of the verdicts' values.
var VerdictNames = []string{"stands", "ignored", "allowed", "ordinary", "mistaken"}

func (v Verdict) String() string { return VerdictNames[v] }

// ParseVerdict is the inverse of String.
func ParseVerdict(name string) (v Verdict, ok bool) {
	at := slices.Index(VerdictNames, name)
	return Verdict(max(at, 0)), at >= 0
}

// Review judges an earlier finding again by its evidence. It applies no ignore rule.
func (j *Judge) Review(earlier *Finding, evidence *EndpointPair) Verdict {
	spec := earlier.Reason.Spec()
	if spec.Subject == AboutPlace {
		if j.rules.stillForbid(earlier.Detail, &evidence.To) {
			return Stands
		}
		return Allowed
	}
	if _, found := j.FindAgain(earlier.Reason, evidence); found || spec.NeedsHistory {
		return Stands
	}
	switch {
	case earlier.ByPolicy:
		return Allowed
	case spec.Change, j.Resolve(earlier.Family) != earlier.Family:
		return Mistaken
	}
	return Ordinary
}

// FindAgain returns the finding of a reason that the devices of the evidence give today.
func (j *Judge) FindAgain(reason Reason, evidence *EndpointPair) (f Finding, found bool) {
	if reason.Spec().Change {
		from, to := &evidence.From, &evidence.To
		f, found = j.Change(from.Profile, to.Profile, DistanceBetween(from.IP, to.IP))
		return f, found && f.Reason == reason
	}
	for _, candidate := range j.Findings(evidence) {
		if candidate.Reason == reason {
			return candidate, true
		}
	}
	return f, false
}
