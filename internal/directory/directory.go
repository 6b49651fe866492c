// Package directory holds an organisation's members and workspaces.
package directory

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strings"

	"slack_session_exporter/internal/labelvalue"
	"slack_session_exporter/internal/snapshot"
	"slack_session_exporter/slackapi"
)

// A Member is what the directory says of one user.
type Member struct {
	Name, Email string
	Role        Role
	// Workspaces has at least one entry, if only labelvalue.Unknown.
	Workspaces []string
}

var unknownMember = Member{Workspaces: []string{labelvalue.Unknown}}

// A Directory is one complete listing of the members. It never changes once it
// is published. It is compact, since as plain structs the members would take
// more room than their sessions do.
type Directory struct {
	snapshot.Info
	// Names gives the name of each workspace ID, if the token may read them.
	Names map[string]string
	// NamesCurrent is unset when Names are missing, or kept from an earlier listing.
	NamesCurrent bool

	entries map[string]entry
	// text is each member's name and address, one after another.
	text strings.Builder
	// memberships are the distinct pairs of a role and workspaces.
	memberships       []Member
	membershipNumbers map[string]uint32
}

type entry struct{ nameAt, emailAt, end, membership uint32 }

// New returns a directory with no members.
func New() *Directory {
	return &Directory{entries: map[string]entry{}, membershipNumbers: map[string]uint32{}}
}

// AddUser adds a user as Slack lists them, unless it is a bot.
func (d *Directory) AddUser(u *slackapi.User) {
	id := labelvalue.Clean(u.ID)
	if id == "" || u.Bot {
		return
	}
	workspaces := make([]string, 0, 4)
	for _, workspace := range u.Workspaces {
		workspaces = append(workspaces, labelvalue.Clean(workspace))
	}
	slices.Sort(workspaces)
	d.Add(id, Member{labelvalue.Clean(cmp.Or(u.FullName, u.Username)), labelvalue.Clean(u.Email), roleOf(u), slices.Compact(workspaces)})
}

// Add adds a member. It copies the strings that it keeps.
func (d *Directory) Add(id string, m Member) {
	if len(m.Workspaces) == 0 {
		m.Workspaces = unknownMember.Workspaces
	}
	// No valid UTF-8 has this byte.
	key := m.Role.String() + "\xff" + strings.Join(m.Workspaces, "\xff")
	membership, ok := d.membershipNumbers[key]
	if !ok {
		membership = uint32(len(d.memberships))
		d.membershipNumbers[key] = membership
		d.memberships = append(d.memberships, Member{Role: m.Role, Workspaces: strings.Split(key, "\xff")[1:]})
	}
	nameAt := d.text.Len()
	d.text.WriteString(m.Name)
	d.text.WriteString(m.Email)
	d.entries[strings.Clone(id)] = entry{uint32(nameAt), uint32(nameAt + len(m.Name)), uint32(d.text.Len()), membership}
}

// Len is the number of members.
func (d *Directory) Len() int { return len(d.entries) }

// Member returns a user's entry, or one that is unknown in role and workspace.
// A nil directory knows nobody.
func (d *Directory) Member(userID string) Member {
	if d == nil {
		return unknownMember
	}
	e, ok := d.entries[userID]
	if !ok {
		return unknownMember
	}
	m, text := d.memberships[e.membership], d.text.String()
	m.Name = text[e.nameAt:e.emailAt]
	m.Email = text[e.emailAt:e.end]
	return m
}

// Only returns a directory of those users who are in this one. It keeps none of this one's memory in use.
func (d *Directory) Only(userIDs iter.Seq[string]) *Directory {
	if d == nil {
		return nil
	}
	few := New()
	for id := range userIDs {
		_, isMember := d.entries[id]
		_, isAdded := few.entries[id]
		if isMember && !isAdded {
			few.Add(id, d.Member(id))
		}
	}
	return few
}

// Members yields each member by their ID, in no order. A nil directory has none.
func (d *Directory) Members(yield func(string, Member) bool) {
	if d == nil {
		return
	}
	for id := range d.entries {
		if !yield(id, d.Member(id)) {
			return
		}
	}
}

// Has reports whether a user is a member.
func (d *Directory) Has(userID string) bool {
	_, has := d.entries[userID]
	return has
}

// IDs returns the members' user IDs, sorted.
func (d *Directory) IDs() []string { return slices.Sorted(maps.Keys(d.entries)) }
