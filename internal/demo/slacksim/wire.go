package slacksim

import (
	"encoding/json"

	"slack_session_exporter/slackapi"
)

// The wire types share no code with the client's decoder, so a mistake in one
// is not mirrored in the other.
type wireReply struct {
	OK           bool          `json:"ok"`
	Error        string        `json:"error,omitempty"`
	Sessions     []wireSession `json:"active_sessions,omitzero"`
	Users        []wireUser    `json:"users,omitzero"`
	Teams        []wireTeam    `json:"teams,omitzero"`
	TeamID       string        `json:"team_id,omitempty"`
	EnterpriseID string        `json:"enterprise_id,omitempty"`
	OrgWide      bool          `json:"is_enterprise_install,omitempty"`
	Metadata     struct {
		NextCursor string `json:"next_cursor"`
	} `json:"response_metadata"`
}

type wireSession struct {
	UserID    string     `json:"user_id"`
	TeamID    string     `json:"team_id"`
	SessionID uint64     `json:"session_id"`
	Recent    wireDevice `json:"recent,omitzero"`
	Created   wireDevice `json:"created"`
}

type wireDevice struct {
	Hardware      string `json:"device_hardware,omitempty"`
	OS            string `json:"os,omitempty"`
	OSVersion     string `json:"os_version,omitempty"`
	ClientVersion string `json:"slack_client_version,omitempty"`
	IP            string `json:"ip,omitempty"`
}

type wireUser struct {
	ID         string   `json:"id"`
	Username   string   `json:"username"`
	FullName   string   `json:"full_name"`
	Email      string   `json:"email"`
	Owner      bool     `json:"is_owner"`
	Admin      bool     `json:"is_admin"`
	Guest      bool     `json:"is_restricted"`
	Workspaces []string `json:"workspaces"`
	Bot        bool     `json:"is_bot"`
}

type wireTeam struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

func toWireSession(s slackapi.Session) wireSession {
	return wireSession{s.UserID, s.TeamID, s.SessionID, wireDevice(s.Recent), wireDevice(s.Created)}
}

func toWireUser(u slackapi.User) wireUser { return wireUser(u) }

func encode(r wireReply) []byte {
	body, err := json.Marshal(r)
	if err != nil {
		panic(err) // strings, numbers and booleans always encode
	}
	return body
}
