package slackapi

import (
	"context"
	"fmt"
	"net/url"
)

// An Identity is what Slack says of the token.
type Identity struct {
	TeamID string
	// EnterpriseID is empty outside an Enterprise organisation.
	EnterpriseID string
	// OrgWide is set when the app is installed on the organisation.
	OrgWide bool
	Bot     bool
}

// AuthTest asks Slack whose token this is.
func (c *Client) AuthTest(ctx context.Context) (Identity, error) {
	var id Identity
	err := c.once(ctx, methodAuthTest, nil, &id)
	return id, err
}

// Probe reads one entry from a listing method, to learn whether the token may.
func (c *Client) Probe(ctx context.Context, method string) error {
	into, ok := map[string]payload{MethodSessions: sessionPage(), MethodUsers: userPage(), MethodTeams: teamPage()}[method]
	if !ok {
		return fmt.Errorf("%s is not a listing method", method)
	}
	return c.once(ctx, method, limit(1), into)
}

func (c *Client) once(ctx context.Context, method string, form url.Values, into payload) error {
	call, err := c.newCall(method)
	if err == nil {
		_, err = call.fetch(ctx, form, into)
	}
	return err
}

func (id *Identity) reset() { *id = Identity{} }

func (id *Identity) lacks() string {
	if id.TeamID == "" && id.EnterpriseID == "" {
		return "team_id"
	}
	return ""
}

func (id *Identity) field(d *decoder, name string) error {
	switch name {
	case "team_id":
		return d.text(&id.TeamID)
	case "enterprise_id":
		return d.text(&id.EnterpriseID)
	case "is_enterprise_install":
		return d.flag(&id.OrgWide)
	case "bot_id":
		var bot string
		err := d.text(&bot)
		id.Bot = bot != ""
		return err
	}
	return d.SkipValue()
}
