package slackapi

import "context"

// The largest pages that Slack allows.
const (
	usersPageSize = 100
	teamsPageSize = 1000
)

// A User is a member of the organisation.
type User struct {
	ID       string
	Username string
	FullName string
	Email    string
	// Owner includes the primary owner, and Guest both kinds of guest.
	Owner, Admin, Guest bool
	Workspaces          []string
	Bot                 bool
}

// A Team is a workspace.
type Team struct {
	ID   string
	Name string
}

// ListUsers feeds sink every member of the organisation.
func (c *Client) ListUsers(ctx context.Context, sink Sink[User]) (Listing, error) {
	return userPage().list(ctx, c, limit(usersPageSize), sink)
}

// ListTeams feeds sink every workspace. It needs the scope admin.teams:read.
func (c *Client) ListTeams(ctx context.Context, sink Sink[Team]) (Listing, error) {
	return teamPage().list(ctx, c, limit(teamsPageSize), sink)
}

func userPage() *page[User] {
	return &page[User]{method: MethodUsers, key: "users", member: (*User).decode}
}

func teamPage() *page[Team] {
	return &page[Team]{method: MethodTeams, key: "teams", member: (*Team).decode}
}

func (u *User) decode(d *decoder, name string) error {
	switch name {
	case "id":
		return d.text(&u.ID)
	case "username":
		return d.text(&u.Username)
	case "full_name":
		return d.text(&u.FullName)
	case "email":
		return d.text(&u.Email)
	case "is_owner", "is_primary_owner":
		return eitherFlag(d, &u.Owner)
	case "is_admin":
		return d.flag(&u.Admin)
	case "is_restricted", "is_ultra_restricted":
		return eitherFlag(d, &u.Guest)
	case "is_bot":
		return d.flag(&u.Bot)
	case "workspaces":
		return d.texts(&u.Workspaces)
	}
	return d.SkipValue()
}

func eitherFlag(d *decoder, into *bool) error {
	was := *into
	err := d.flag(into)
	*into = *into || was
	return err
}

func (t *Team) decode(d *decoder, name string) error {
	switch name {
	case "id":
		return d.text(&t.ID)
	case "name":
		return d.text(&t.Name)
	}
	return d.SkipValue()
}
