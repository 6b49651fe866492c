package directory

import (
	"slices"

	"slack_session_exporter/internal/labelvalue"
	"slack_session_exporter/slackapi"
)

// A Role is a member's rank in the organisation. The zero value is unknown.
type Role uint8

const (
	owner Role = iota + 1
	admin
	member
	guest
)

// RoleNames are in the order of the roles' values.
var RoleNames = []string{labelvalue.Unknown, "owner", "admin", "member", "guest"}

func (r Role) String() string { return RoleNames[r] }

// ParseRole is the inverse of String. Any other text is the unknown role.
func ParseRole(name string) Role { return Role(max(slices.Index(RoleNames, name), 0)) }

// Privileged reports whether the role is owner or admin, whose session can change the whole organisation.
func (r Role) Privileged() bool { return r == owner || r == admin }

func roleOf(u *slackapi.User) Role {
	switch {
	case u.Owner:
		return owner
	case u.Admin:
		return admin
	case u.Guest:
		return guest
	}
	return member
}
