package query

import (
	"cmp"
	"time"

	"slack_session_exporter/internal/inventory"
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
}

// Fields returns the device's values in the order of inventory.Fields.
func (d Device) Fields() [len(inventory.Fields)]string {
	return [...]string{d.Hardware, d.OS, d.OSVersion, d.ClientVersion, d.IP}
}

// A Finding is one reason that a session is unusual.
type Finding struct {
	Reason   string `json:"reason"`
	Detail   string `json:"detail"`
	ByPolicy bool   `json:"violates_policy"`
	New      bool   `json:"new"`
	// Since is the end of the listing that it was new in, if it ever was.
	Since time.Time `json:"since,omitzero"`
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

func newRow(v *inventory.View, s inventory.Session) *Row {
	listed, device := s.Slack(), s.Device()
	row := &Row{
		UserID: listed.UserID, TeamID: listed.TeamID, SessionID: listed.SessionID,
		OSFamily: cmp.Or(device.Family, inventory.Unknown), Client: device.Kind.Client(), Kind: device.Kind.String(),
		Created: Device(listed.Created), Recent: Device(listed.Recent),
	}
	for _, f := range s.Findings {
		row.Findings = append(row.Findings, Finding{string(f.Reason), f.Detail, f.ByPolicy, v.IsNew(f.Since()), f.Since().UTC().Truncate(time.Second)})
	}
	if d := v.Directory; d != nil {
		m := d.Member(row.UserID)
		row.Member = &Member{Name: m.Name, Email: m.Email, Role: m.Role}
		for _, id := range m.Workspaces {
			row.Member.Workspaces = append(row.Member.Workspaces, WorkspaceRef{id, d.Names[id]})
		}
	}
	return row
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
