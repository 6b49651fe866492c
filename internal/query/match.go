package query

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"go4.org/netipx"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/labelvalue"
	"slack_session_exporter/internal/policy"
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
	return s == nil || s[strings.ToUpper(cmp.Or(value, labelvalue.Unknown))]
}

// A matcher is a filter made ready for one view.
type matcher struct {
	view *inventory.View

	reasons, severities, families, clients, versions, users, teams, workspaces, roles, countries, networks set
	flags                                                                                                  detect.Flags
	details                                                                                                set
	labels                                                                                                 labelvalue.WaveDetails
	ranges                                                                                                 *netipx.IPSet
	onlyNew, onlyPolicy, needsDirectory                                                                    bool
}

// matcher fails where the answer would be an empty list for want of the
// directory or a database.
func (f Filter) matcher(v *inventory.View) (*matcher, error) {
	needsDirectory := f.NeedsDirectory()
	if needsDirectory != nil && v.Directory == nil {
		if v.DirectoryStatus != nil {
			return nil, fmt.Errorf("%w, which has not been listed yet", needsDirectory)
		}
		return nil, needsDirectory
	}
	var families, systems []string
	for _, os := range f.values[OS] {
		family, _ := detect.Family(os)
		families = append(families, cmp.Or(family, labelvalue.Unknown))
	}
	var ranges netipx.IPSetBuilder
	var flags detect.Flags
	for _, value := range f.values[Network] {
		networks, err := policy.ParseNetwork(value)
		if flag := detect.ParseFlag(strings.ToLower(value)); flag != 0 {
			flags |= flag
		} else if err != nil {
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
	m := &matcher{
		view: v, reasons: newSet(f.values[Reason]), severities: newSet(f.values[Severity]), families: newSet(families),
		clients: newSet(f.values[Client]), versions: newSet(f.values[ClientVersion]), users: newSet(f.values[User]),
		teams: newSet(f.values[Team]), workspaces: newSet(f.values[Workspace]), roles: newSet(f.values[Role]),
		countries: newSet(f.values[Country]), networks: newSet(systems), flags: flags, details: newSet(f.values[Detail]), labels: labelvalue.WaveDetails{},
		onlyNew: f.values.Has(New), onlyPolicy: f.values.Has(Policy), needsDirectory: needsDirectory != nil,
	}
	if f.values.Has(Network) {
		m.ranges, _ = ranges.IPSet() // fails only on an invalid range
	}
	switch {
	case m.countries != nil && !v.Databases.HasCountries():
		return nil, errors.New("filtering by country needs a --geoip.database that has countries")
	case flags&^v.Databases.Fields().Flags != 0:
		return nil, errors.New("filtering by a flag needs a --geoip.database that has it")
	case m.networks != nil && !v.Databases.HasASNs():
		return nil, errors.New("filtering by a network's number or name needs a --geoip.database that has them")
	}
	return m, nil
}

func (m *matcher) finding(f *history.Finding) bool {
	return m.reasons.passes(f.Reason.String()) && m.severities.passes(f.EffectiveSeverity.String()) &&
		(!m.onlyNew || f.IsNew(m.view.Now, m.view.NewFor)) && (!m.onlyPolicy || f.ByPolicy)
}

func (m *matcher) device(d *detect.Profile) bool {
	return m.families.passes(d.Family) && (m.clients.passes(d.Kind.String()) || m.clients.passes(d.Kind.Client())) && m.version(d.ClientVersion)
}

// version tries each start of the version that ends before a dot.
func (m *matcher) version(version string) bool {
	for !m.versions.passes(version) {
		end := strings.LastIndexByte(version, '.')
		if end <= 0 {
			return false
		}
		version = version[:end]
	}
	return true
}

func (m *matcher) user(id string) bool {
	if !m.needsDirectory {
		return m.users.passes(id)
	}
	d := m.view.Directory
	member := d.Member(id)
	return (m.users.passes(id) || member.Email != "" && m.users.passes(member.Email)) && m.roles.passes(member.Role.String()) &&
		slices.ContainsFunc(member.Workspaces, func(id string) bool { return m.workspaces.passes(id) || m.workspaces.passes(cmp.Or(d.Names[id], id)) })
}

func (m *matcher) hasPlaces() bool { return m.countries != nil || m.ranges != nil }

// places passes a session if either endpoint has the country, and either the network.
func (m *matcher) places(s *detect.Session) bool {
	inNetwork := func(at *detect.Endpoint) bool {
		return m.ranges == nil || m.ranges.Contains(detect.ParseIP(at.IP)) || at.Place.Flags&m.flags != 0 ||
			m.networks != nil && (m.networks.passes(at.Place.Network) || m.networks[detect.ASName(at.Place.ASN)])
	}
	return (m.countries.passes(s.From.Place.Country) || m.countries.passes(s.To.Place.Country)) && (inNetwork(&s.From) || inNetwork(&s.To))
}

// notes name the first teams of the filter that no session has.
func (m *matcher) notes(teams []string) (notes []string) {
	const most = 3
	s := m.view.History.Snapshot
	if len(teams) == 0 || s.Len() == 0 {
		return nil
	}
	unseen := newSet(teams)
	for i := range s.Totals.Teams {
		delete(unseen, strings.ToUpper(cmp.Or(s.Totals.Teams[i].Team, labelvalue.Unknown)))
	}
	for _, team := range teams {
		if unseen.passes(team) && len(notes) < most {
			notes = append(notes, fmt.Sprintf("No session has the team %q. Slack often gives the organisation's ID there; to find a workspace's members, filter by workspace.", team))
		}
	}
	return notes
}
