package inventory

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/go-kit/log/level"

	"slack_session_exporter/slackapi"
)

// A Directory is one complete listing of the organisation's members. It never
// changes once it is published.
type Directory struct {
	Listing
	// Names gives the name of each workspace ID, if the token may read them.
	Names map[string]string
	// NamesCurrent is unset when Names are missing, or kept from an earlier listing.
	NamesCurrent bool

	*roster
}

func (inv *Inventory) listDirectory(ctx context.Context, progress *progress) error {
	start := time.Now()
	members := &memberSink{progress, newRoster()}
	listing, err := inv.cfg.Directory.ListUsers(ctx, members)
	if err != nil {
		return err
	}
	names := nameSink{}
	_, namesErr := inv.cfg.Directory.ListTeams(ctx, names)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	d := &Directory{Listing: ended(start, listing), Names: names, NamesCurrent: namesErr == nil, roster: members.roster}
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

type memberSink struct {
	*progress
	roster *roster
}

func (s *memberSink) Add(page []slackapi.User) (added int) {
	before := s.roster.Len()
	var workspaces []string
	for i := range page {
		u := &page[i]
		workspaces = workspaces[:0]
		for _, id := range u.Workspaces {
			workspaces = append(workspaces, clean(id))
		}
		if slices.Sort(workspaces); len(workspaces) == 0 {
			workspaces = append(workspaces, Unknown)
		}
		if id := clean(u.ID); id != "" {
			s.roster.add(id, Member{clean(cmp.Or(u.FullName, u.Username)), clean(u.Email), role(u), slices.Compact(workspaces)})
		}
	}
	s.page(s.roster.Len())
	return s.roster.Len() - before
}

func (s *memberSink) Reset() {
	s.roster = newRoster()
	s.restart()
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

// A nameSink gathers the workspaces' names by their IDs.
type nameSink map[string]string

func (s nameSink) Add(page []slackapi.Team) (added int) {
	before := len(s)
	for _, team := range page {
		if id := own(team.ID); id != "" {
			s[id] = own(team.Name)
		}
	}
	return len(s) - before
}

func (s nameSink) Reset()     { clear(s) }
func (nameSink) Failed(error) {}
