package slackapi

import (
	"context"
	"strconv"
)

// A Session is one sign-in. Whatever Slack leaves out is zero, and strings are
// as Slack sent them: possibly long, and possibly not UTF-8.
type Session struct {
	UserID string
	// TeamID is often the organisation's ID and not a workspace's.
	TeamID    string
	SessionID uint64
	Created   Device
	// Recent is set only when the session has changed since it was created.
	Recent Device
}

// A Device is what Slack saw of a client at one time.
type Device struct {
	Hardware      string
	OS            string
	OSVersion     string
	ClientVersion string
	IP            string
}

// ListSessions feeds sink every session of the organisation.
func (c *Client) ListSessions(ctx context.Context, sink Sink[Session]) (Listing, error) {
	return sessionPage().list(ctx, c, limit(c.cfg.PageSize), sink)
}

// ListUserSessions feeds sink the sessions of one user on one team.
func (c *Client) ListUserSessions(ctx context.Context, userID, teamID string, sink Sink[Session]) (Listing, error) {
	form := limit(c.cfg.PageSize)
	form.Set("user_id", userID)
	form.Set("team_id", teamID)
	return sessionPage().list(ctx, c, form, sink)
}

func sessionPage() *page[Session] {
	return &page[Session]{method: MethodSessions, key: "active_sessions", member: (*Session).decode}
}

func (s *Session) decode(d *decoder, name string) error {
	switch name {
	case "user_id":
		return d.text(&s.UserID)
	case "team_id":
		return d.text(&s.TeamID)
	case "session_id":
		var digits string
		err := d.text(&digits)
		if err == nil && digits != "" {
			s.SessionID, err = strconv.ParseUint(digits, 10, 64)
		}
		return err
	case "created":
		return s.Created.decode(d)
	case "recent":
		return s.Recent.decode(d)
	}
	return d.SkipValue()
}

func (v *Device) decode(d *decoder) error {
	if d.PeekKind() != '{' {
		return d.SkipValue()
	}
	return d.object(func(name string) error {
		switch name {
		case "device_hardware":
			return d.text(&v.Hardware)
		case "os":
			return d.text(&v.OS)
		case "os_version":
			return d.text(&v.OSVersion)
		case "slack_client_version":
			return d.text(&v.ClientVersion)
		case "ip":
			return d.text(&v.IP)
		}
		return d.SkipValue()
	})
}
