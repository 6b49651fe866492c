package inventory

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/go-kit/log/level"

	"slack_session_exporter/slackapi"
)

// Unknown stands for a workspace or role that the directory does not give.
const Unknown = "unknown"

// Roles lists every role that a member can have.
var Roles = []string{"owner", "admin", "member", "guest", Unknown}

// A Directory is one complete listing of the organisation's members. It never
// changes once it is published.
type Directory struct {
	Listing
	// Names gives the name of each workspace ID, if the token may read them.
	Names map[string]string
	// NamesCurrent is unset when Names are missing, or kept from an earlier listing.
	NamesCurrent bool

	members map[string]Member
}

// A Member is what the directory says of one user.
type Member struct {
	Name, Email, Role string
	// Workspaces has at least one entry, if only Unknown.
	Workspaces []string
}

var stranger = Member{Role: Unknown, Workspaces: []string{Unknown}}

// Len is the number of members.
func (d *Directory) Len() int { return len(d.members) }

// Member returns a user's entry, or one that is unknown in role and workspace.
func (d *Directory) Member(userID string) Member {
	if m, ok := d.members[userID]; ok {
		return m
	}
	return stranger
}

func (inv *Inventory) listDirectory(ctx context.Context, progress *progress) error {
	start := time.Now()
	members := &mapSink[slackapi.User, Member]{progress: progress, entry: memberEntry(), all: map[string]Member{}}
	listing, err := inv.cfg.Directory.ListUsers(ctx, members)
	if err != nil {
		return err
	}
	names := &mapSink[slackapi.Team, string]{all: map[string]string{}, entry: func(t *slackapi.Team) (string, string) { return own(t.ID), own(t.Name) }}
	_, namesErr := inv.cfg.Directory.ListTeams(ctx, names)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	d := &Directory{Listing: ended(start, listing), Names: names.all, NamesCurrent: namesErr == nil, members: members.all}
	inv.publish(func(data *Data) {
		if namesErr != nil {
			level.Warn(inv.cfg.Logger).Log("msg", "Cannot list the workspaces' names; all else works without them", "err", namesErr)
			if d.Names = nil; data.Directory != nil {
				d.Names = data.Directory.Names
			}
		}
		data.Directory = d
	})
	inv.saveSoon()
	level.Info(inv.cfg.Logger).Log("msg", "Directory listing complete", "users", d.Len(), "pages", d.Pages, "duration", d.Duration.Round(time.Millisecond))
	return nil
}

func memberEntry() func(*slackapi.User) (string, Member) {
	var ids []string
	numbers := map[string]uint32{}
	return func(u *slackapi.User) (string, Member) {
		m := Member{Name: own(cmp.Or(u.FullName, u.Username)), Email: own(u.Email), Role: role(u), Workspaces: stranger.Workspaces}
		if len(u.Workspaces) > 0 {
			m.Workspaces = make([]string, len(u.Workspaces))
			for i, id := range u.Workspaces {
				n := intern(numbers, &ids, id)
				m.Workspaces[i] = ids[n]
			}
			slices.Sort(m.Workspaces)
			m.Workspaces = slices.Compact(m.Workspaces)
		}
		return own(u.ID), m
	}
}

func role(u *slackapi.User) string {
	switch {
	case u.Owner:
		return "owner"
	case u.Admin:
		return "admin"
	case u.Guest:
		return "guest"
	}
	return "member"
}

// A mapSink gathers a listing of Ts as a map of Vs by ID.
type mapSink[T, V any] struct {
	*progress
	entry func(*T) (id string, value V)
	all   map[string]V
}

func (s *mapSink[T, V]) Add(page []T) int {
	before := len(s.all)
	for i := range page {
		if id, value := s.entry(&page[i]); id != "" {
			s.all[id] = value
		}
	}
	s.page(len(s.all))
	return len(s.all) - before
}

func (s *mapSink[T, V]) Reset() {
	clear(s.all)
	s.restart()
}

func (d *Directory) sortedIDs() []string { return slices.Sorted(maps.Keys(d.members)) }
