package query

import (
	"cmp"
	"regexp"
	"strings"

	"go4.org/netipx"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/policy"
)

// A networkFilter passes an IP that is in any of its networks. The nil one passes any.
type networkFilter struct {
	ranges *netipx.IPSet
	// systems are the numbers and names of ASes.
	systems set
	flags   detect.Flags
}

var leadingAS = regexp.MustCompile(`(?i)^AS\d+\b`)

func newNetworkFilter(values []string) *networkFilter {
	if values == nil {
		return nil
	}
	f := &networkFilter{}
	var ranges netipx.IPSetBuilder
	var systems []string
	for _, value := range values {
		if flag := detect.ParseFlag(strings.ToLower(value)); flag != 0 {
			f.flags |= flag
			continue
		}
		// The pages print an AS's number and its name together.
		networks, err := policy.ParseNetwork(cmp.Or(leadingAS.FindString(value), value))
		if err != nil {
			systems = append(systems, value)
		}
		for _, n := range networks {
			if n.ASN != 0 {
				systems = append(systems, detect.ASName(n.ASN))
			} else {
				ranges.AddPrefix(n.Range)
			}
		}
	}
	f.systems = newSet(systems)
	f.ranges, _ = ranges.IPSet() // fails only on an invalid range
	return f
}

func (f *networkFilter) passes(at detect.Endpoint) bool {
	if f == nil {
		return true
	}
	inSystem := f.systems != nil && (f.systems.passes(at.Place.Network) || f.systems.passes(detect.ASName(at.Place.ASN)))
	return inSystem || at.Place.Flags&f.flags != 0 || f.ranges.Contains(detect.ParseIP(at.IP))
}
