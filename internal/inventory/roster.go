package inventory

import (
	"maps"
	"slices"
	"strings"
)

// Unknown stands for a value that Slack does not give, in labels and filters alike.
const Unknown = "unknown"

// Roles lists every role that a member can have.
var Roles = []string{"owner", "admin", "member", "guest", Unknown}

// A Member is what the directory says of one user.
type Member struct {
	Name, Email, Role string
	// Workspaces has at least one entry, if only Unknown.
	Workspaces []string
}

var stranger = Member{Role: Unknown, Workspaces: []string{Unknown}}

// A roster holds members compactly, since as plain structs they would take more
// room than their sessions do.
type roster struct {
	entries map[string]rosterEntry
	// text is each member's name and address, one after another.
	text strings.Builder
	// standings are the distinct pairs of a role and workspaces.
	standings       []Member
	standingNumbers map[string]uint32
}

type rosterEntry struct{ nameAt, emailAt, end, standing uint32 }

func newRoster() *roster {
	return &roster{entries: map[string]rosterEntry{}, standingNumbers: map[string]uint32{}}
}

// add keeps none of the strings that it is given.
func (r *roster) add(id string, m Member) {
	// No valid UTF-8 has this byte.
	key := m.Role + "\xff" + strings.Join(m.Workspaces, "\xff")
	standing, ok := r.standingNumbers[key]
	if !ok {
		standing = uint32(len(r.standings))
		r.standingNumbers[key] = standing
		copied := Member{Role: strings.Clone(m.Role)}
		for _, workspace := range m.Workspaces {
			copied.Workspaces = append(copied.Workspaces, strings.Clone(workspace))
		}
		r.standings = append(r.standings, copied)
	}
	nameAt := r.text.Len()
	r.text.WriteString(m.Name)
	r.text.WriteString(m.Email)
	r.entries[strings.Clone(id)] = rosterEntry{uint32(nameAt), uint32(nameAt + len(m.Name)), uint32(r.text.Len()), standing}
}

// Len is the number of members.
func (r *roster) Len() int { return len(r.entries) }

// Member returns a user's entry, or one that is unknown in role and workspace.
func (r *roster) Member(userID string) Member {
	e, ok := r.entries[userID]
	if !ok {
		return stranger
	}
	m, text := r.standings[e.standing], r.text.String()
	m.Name, m.Email = text[e.nameAt:e.emailAt], text[e.emailAt:e.end]
	return m
}

func (r *roster) sortedIDs() []string { return slices.Sorted(maps.Keys(r.entries)) }
