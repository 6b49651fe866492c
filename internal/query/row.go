package query

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/labelvalue"
	"slack_session_exporter/internal/snapshot"
)

// A Row is one session as the command, the API and the page show it. Its JSON
// names are a public interface.
type Row struct {
	UserID    string `json:"user_id"`
	TeamID    string `json:"team_id"`
	SessionID uint64 `json:"session_id"`
	// These three describe the device that the session is counted under.
	OSFamily string `json:"os_family"`
	Client   string `json:"client"`
	Kind     string `json:"client_kind"`

	Created  Device    `json:"created"`
	Recent   Device    `json:"recent,omitzero"`
	Findings []Finding `json:"findings"`
	// Ignored are the findings that an ignore rule covers.
	Ignored []Finding `json:"ignored,omitempty"`
	// Member is nil without the directory.
	Member *Member `json:"member,omitzero"`
}

// A Device has Slack's own field names.
type Device struct {
	Hardware      string `json:"device_hardware,omitzero"`
	OS            string `json:"os,omitzero"`
	OSVersion     string `json:"os_version,omitzero"`
	ClientVersion string `json:"slack_client_version,omitzero"`
	IP            string `json:"ip,omitzero"`
	// These say where the IP is, as far as the databases know.
	Country string `json:"country,omitzero"`
	ASN     uint32 `json:"asn,omitzero"`
	Network string `json:"network,omitzero"`
	Flags   Flags  `json:"flags,omitzero"`
}

// Flags are a list of names in JSON.
type Flags struct{ detect.Flags }

// MarshalJSON writes the names.
func (f Flags) MarshalJSON() ([]byte, error) { return json.Marshal(f.Names()) }

// UnmarshalJSON passes over a name that only a later release knows.
func (f *Flags) UnmarshalJSON(text []byte) error {
	var names []string
	err := json.Unmarshal(text, &names)
	for _, name := range names {
		f.Flags |= detect.ParseFlag(name)
	}
	return err
}

// Fields returns the device's values in the order of snapshot.Fields.
func (d Device) Fields() [len(snapshot.Fields)]string {
	return [...]string{d.Hardware, d.OS, d.OSVersion, d.ClientVersion, d.IP}
}

// Place says in a few words where the IP is, or is empty.
func (d Device) Place() string {
	network := d.Network
	if d.ASN != 0 {
		network = strings.TrimSpace(detect.ASName(d.ASN) + " " + network)
	}
	parts := append([]string{d.Country, network}, d.Flags.Names()...)
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}

// Where returns the IP with its place, as in "203.0.113.66 (BR)".
func (d Device) Where() string {
	if place := d.Place(); place != "" {
		return d.IP + " (" + place + ")"
	}
	return d.IP
}

// placed looks an IP up, unless its place was recorded with it.
func placed(v *inventory.View, e detect.Endpoint) detect.Endpoint {
	if e.Place == (detect.Place{}) {
		e.Place = v.Databases.Locate(e.IP)
	}
	return e
}

func newDevice(v *inventory.View, s detect.Endpoint) Device {
	place := placed(v, s).Place
	return Device{s.Hardware, s.OS, s.OSVersion, s.ClientVersion, s.IP, place.Country, place.ASN, place.Network, Flags{place.Flags & detect.PolicyFlags}}
}

// A Finding is one reason that a session is unusual.
type Finding struct {
	Reason   string `json:"reason"`
	Detail   string `json:"detail"`
	ByPolicy bool   `json:"violates_policy"`
	New      bool   `json:"new"`
	// Since is the end of the listing that it was new in, if it ever was.
	Since time.Time `json:"since,omitzero"`
	// ID is that of an incident. A hygiene finding has none.
	ID       string `json:"id,omitzero"`
	Severity string `json:"severity"`
	// Release is the one that a hygiene finding is about. Minimum is the version that it needs, if it is below one.
	Release string `json:"release,omitzero"`
	Minimum string `json:"minimum,omitzero"`
}

// Needs says which version a finding below a minimum needs, as in "ios 18 needs 18.7.3". It is empty for any other.
func (f Finding) Needs() string {
	if f.Minimum == "" {
		return ""
	}
	return cmp.Or(f.Release, "the OS") + " needs " + f.Minimum
}

func newFinding(v *inventory.View, f history.Finding) Finding {
	release := v.Judge.ReleaseOf(f.Reason, &f.Evidence)
	row := Finding{
		Reason: f.Reason.String(), Detail: f.Detail, ByPolicy: f.ByPolicy, New: f.IsNew(v.Now, v.NewFor), Since: toSecond(f.NewsAt),
		ID: f.ID(), Severity: f.EffectiveSeverity.String(), Release: release.String(),
	}
	if f.ByPolicy {
		row.Minimum = v.Judge.Minimums().For(release).Text
	}
	return row
}

// A Member is what the directory says of the session's user.
type Member struct {
	Name       string         `json:"name"`
	Email      string         `json:"email"`
	Role       string         `json:"role"`
	Workspaces []WorkspaceRef `json:"workspaces"`
}

// A WorkspaceRef has no name unless the token may read workspaces' names.
type WorkspaceRef struct {
	ID   string `json:"id"`
	Name string `json:"name,omitzero"`
}

func (w WorkspaceRef) String() string { return cmp.Or(w.Name, w.ID) }

func newRow(v *inventory.View, s history.JudgedSession) *Row {
	device := s.Device()
	row := &Row{
		UserID: s.UserID(), TeamID: s.TeamID(), SessionID: s.ID(),
		OSFamily: cmp.Or(device.Family, labelvalue.Unknown), Client: device.Kind.Client(), Kind: device.Kind.String(),
		Created: newDevice(v, s.Created()), Recent: newDevice(v, s.Recent()), Member: newMember(v, s.UserID()),
	}
	for f := range s.Findings {
		row.Findings = append(row.Findings, newFinding(v, f))
	}
	for f := range s.Ignored(v.Judge, v.Now) {
		row.Ignored = append(row.Ignored, newFinding(v, f))
	}
	return row
}

func toSecond(t time.Time) time.Time { return t.UTC().Truncate(time.Second) }

func newMember(v *inventory.View, userID string) *Member {
	if v.Directory == nil {
		return nil
	}
	m := v.Directory.Member(userID)
	member := &Member{Name: m.Name, Email: m.Email, Role: m.Role.String()}
	for _, id := range m.Workspaces {
		member.Workspaces = append(member.Workspaces, WorkspaceRef{id, v.Directory.Names[id]})
	}
	return member
}

// A Header is what the API says of a list before its rows.
type Header struct {
	// ListedAt is the end of the listing. Pages with different ones are from
	// different listings.
	ListedAt time.Time `json:"listed_at"`
	SlackUp  bool      `json:"slack_up"`
	Total    int       `json:"total"`
	Offset   int       `json:"offset"`
	Limit    int       `json:"limit"`
	// Next is the next page's address, relative to this one's.
	Next  string   `json:"next,omitzero"`
	Notes []string `json:"notes,omitempty"`
}
