package detect

// The ages of a client.
const (
	Current    = "current"
	Behind     = "behind"
	Outdated   = "outdated"
	UnknownAge = "unknown"
)

// Age returns how old a client is, compared with the reference of its kind. No ignore rule changes that.
func (j *Judge) Age(p *Profile) string {
	switch r := j.scales[p.Kind]; {
	case j.compareClient(p) == Below, r.outdated(p.version):
		return Outdated
	case r == nil, r.farAhead(p.version):
		return UnknownAge
	case r.steps(p.Kind.ordinal(p.version), r.Median) > quarter[p.Kind]:
		return Behind
	}
	return Current
}
