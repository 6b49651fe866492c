package query

import (
	"iter"
	"slices"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/inventory"
)

// A Param is one filter: a flag of a command, and a query parameter of the API
// and the page.
type Param struct {
	Name, Label, Help string
	// Switch is set on a filter that takes no value.
	Switch bool
	// Choices are the values that it accepts, or nil for any text.
	Choices []string
	// known is set on a filter that takes any text, commas too. It yields the values that a view has.
	known func(*inventory.View) iter.Seq[string]
	// isValid, if set, reports whether a value names something even if no view has it, as a range of IPs does.
	isValid func(value string) bool
	// NeedsDirectory is set on a filter that --collector.workspaces makes possible.
	NeedsDirectory bool
}

// The names of the filters.
const (
	Reason        = "reason"
	Unusual       = "unusual"
	New           = "new"
	Policy        = "policy"
	OS            = "os"
	Client        = "client"
	ClientVersion = "client-version"
	Release       = "release"
	User          = "user"
	Team          = "team"
	Workspace     = "workspace"
	Role          = "role"
	Country       = "country"
	Network       = "network"
	ID            = "id"
	State         = "state"
	Severity      = "severity"
	Detail        = "detail"
)

// Params are the filters of one kind of list.
type Params []Param

var shared = Params{
	{Name: Severity, Label: "Severity", Help: "Only findings of this severity.", Choices: detect.SeverityNames},
	{Name: OS, Label: "OS", Help: "Only this OS: a family, or a value as Slack spells it.", known: knownSystems, isValid: isKnownFamily},
	{Name: Client, Label: "Client", Help: "Only this class or kind of client.", Choices: detect.ClientNames()},
	{Name: ClientVersion, Label: "Client version", Help: "Only this client version; 4.51 includes 4.51.180.", known: knownVersions},
	{Name: Release, Label: "Release", Help: "Only this release of an OS or a client, as an alert names it: ios 16, desktop 4.20. A browser does not show the release of its OS."},
	{Name: User, Label: "User", Help: "Only this user: an ID or, with the directory, a whole name or an e-mail address.", known: knownUsers},
	{Name: Team, Label: "Team", Help: "Only this team ID.", known: knownTeams},
	{Name: Workspace, Label: "Workspace", Help: "Only members of this workspace: its ID or name.", NeedsDirectory: true, known: knownWorkspaces},
	{Name: Role, Label: "Role", Help: "Only users in this role.", Choices: directory.RoleNames, NeedsDirectory: true},
	{Name: Country, Label: "Country", Help: "Only with either IP in this country: a two-letter code."},
	{Name: Network, Label: "Network", Help: "Only with either IP in this network: an address, a range, an autonomous system's number or name, or a flag such as is_tor.", known: knownNetworks, isValid: isNetworkByItself},
	{Name: New, Label: "New findings only", Help: "Only new findings.", Switch: true},
	{Name: Policy, Label: "Policy violations only", Help: "Only findings that break a rule of the policy file.", Switch: true},
}

// The filters of sessions, and of incidents.
var (
	SessionParams = slices.Concat(
		Params{{Name: Reason, Label: "Reason", Help: "Only sessions with a finding of this reason.", Choices: detect.ReasonNames}},
		shared,
		Params{{Name: Unusual, Label: "Unusual only", Help: "Only sessions with a finding.", Switch: true}})
	FindingParams = slices.Concat(Params{
		{Name: ID, Label: "ID", Help: "Only the incident with this ID.", known: knownIDs},
		{Name: State, Label: "State", Help: "Only incidents in this state.", Choices: history.StateNames},
		{Name: Reason, Label: "Reason", Help: "Only incidents of this reason.", Choices: incidentReasons()},
		{Name: Detail, Label: "Detail", Help: "Only incidents with this detail, as the pages or the alerts give it.", known: knownDetails},
	}, shared)
)

func incidentReasons() (names []string) {
	for reason := range detect.ReasonCount {
		if !reason.Spec().Hygiene {
			names = append(names, reason.String())
		}
	}
	return names
}
