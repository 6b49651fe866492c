package query

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/labelvalue"
)

// A set has a filter's values, so that many cost what one does. It is in upper
// case, as Slack's IDs are. The nil set passes anything.
type set map[string]bool

func newSet(values []string) (s set) {
	for _, value := range values {
		if s == nil {
			s = set{}
		}
		s[strings.ToUpper(value)] = true
	}
	return s
}

// As in a label, a missing value goes by "unknown".
func (s set) passes(value string) bool {
	return s == nil || s[strings.ToUpper(orUnknown(value))]
}

// A matcher is a filter made ready for one view.
type matcher struct {
	view *inventory.View
	// unmatched has the values that name nothing in the view, by their filter's name.
	unmatched map[string][]string

	// This is only for incidents.
	ids set

	// These go by the finding.
	reasons, severities, details set
	onlyNew, onlyPolicy          bool
	alertDetails                 labelvalue.WaveDetails

	// These go by the device.
	families, clients, versions set
	releases                    map[detect.Release]bool

	// These go by the user.
	users, teams, workspaces, roles set

	// These go by the IP.
	countries set
	networks  *networkFilter
}

// matcher prepares the filter for a view. It fails if the filter needs a directory
// or a database that is missing, since the answer would be a misleading empty list.
func (f Filter) matcher(v *inventory.View) (*matcher, error) {
	needsDirectory := f.NeedsDirectory()
	if needsDirectory != nil && v.Directory == nil {
		if v.DirectoryStatus != nil {
			return nil, fmt.Errorf("%w, which has not been listed yet", needsDirectory)
		}
		return nil, needsDirectory
	}
	f, unmatched := f.resolveIn(v)
	var families []string
	for _, os := range f.values[OS] {
		family, _ := detect.Family(os)
		families = append(families, cmp.Or(family, labelvalue.Unknown))
	}
	m := &matcher{
		view:         v,
		unmatched:    unmatched,
		ids:          newSet(f.values[ID]),
		reasons:      newSet(f.values[Reason]),
		severities:   newSet(f.values[Severity]),
		details:      newSet(f.values[Detail]),
		onlyNew:      f.values.Has(New),
		onlyPolicy:   f.values.Has(Policy),
		alertDetails: labelvalue.WaveDetails{},
		families:     newSet(families),
		clients:      newSet(f.values[Client]),
		versions:     newSet(f.values[ClientVersion]),
		releases:     newReleases(f.values[Release]),
		users:        newSet(f.values[User]),
		teams:        newSet(f.values[Team]),
		workspaces:   newSet(f.values[Workspace]),
		roles:        newSet(f.values[Role]),
		countries:    newSet(f.values[Country]),
		networks:     newNetworkFilter(f.values[Network]),
	}
	switch {
	case m.countries != nil && !v.Databases.HasCountries():
		return nil, errors.New("filtering by country needs a --geoip.database that has countries")
	case m.networks != nil && m.networks.flags&^v.Databases.Fields().Flags != 0:
		return nil, errors.New("filtering by a flag needs a --geoip.database that has it")
	case m.networks != nil && m.networks.systems != nil && !v.Databases.HasASNs():
		return nil, errors.New("filtering by a network's number or name needs a --geoip.database that has them")
	}
	return m, nil
}

func (m *matcher) finding(f *history.Finding) bool {
	return m.reasons.passes(f.Reason.String()) && m.severities.passes(f.EffectiveSeverity.String()) &&
		(!m.onlyNew || f.IsNew(m.view.Now, m.view.NewFor)) && (!m.onlyPolicy || f.ByPolicy)
}

// newReleases reads the values of a filter that has been checked. It returns nil for none.
func newReleases(values []string) (releases map[detect.Release]bool) {
	for _, value := range values {
		if releases == nil {
			releases = map[detect.Release]bool{}
		}
		release, _ := detect.ParseRelease(value)
		releases[release] = true
	}
	return releases
}

// device reports whether the device that a session is on now passes the filter.
func (m *matcher) device(s *detect.EndpointPair) bool {
	d, judge := s.To.Profile, m.view.Judge
	hasOS := m.families.passes(d.Family) || m.families.passes(judge.Resolve(d.Family))
	hasClient := m.clients.passes(d.Kind.String()) || m.clients.passes(d.Kind.Client())
	hasVersion := m.version(d.ClientVersion) || m.version(cmp.Or(d.PlainVersion(), d.ClientVersion))
	hasRelease := m.releases == nil || m.releases[judge.ReleaseOf(detect.OutdatedOS, s)] || m.releases[judge.ReleaseOf(detect.OutdatedClient, s)]
	return hasOS && hasClient && hasVersion && hasRelease
}

// version reports whether a version passes the filter, either whole or cut before any of its dots.
func (m *matcher) version(version string) bool {
	for start := range versionAndItsStarts(version) {
		if m.versions.passes(start) {
			return true
		}
	}
	return false
}

func (m *matcher) user(id string) bool {
	if m.view.Directory == nil || m.users == nil && m.workspaces == nil && m.roles == nil {
		return m.users.passes(id)
	}
	d := m.view.Directory
	member := d.Member(id)
	isUser := m.users.passes(id) || member.Email != "" && m.users.passes(member.Email) || member.Name != "" && m.users.passes(member.Name)
	isWorkspace := func(id string) bool { return m.workspaces.passes(id) || m.workspaces.passes(cmp.Or(d.Names[id], id)) }
	return isUser && m.roles.passes(member.Role.String()) && slices.ContainsFunc(member.Workspaces, isWorkspace)
}

// places reports whether either endpoint has the filter's country, and either has its network.
func (m *matcher) places(from, to detect.Endpoint) bool {
	inCountry := m.countries.passes(from.Place.Country) || m.countries.passes(to.Place.Country)
	return inCountry && (m.networks.passes(from) || m.networks.passes(to))
}
