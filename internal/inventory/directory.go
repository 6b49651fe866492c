package inventory

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/go-kit/log/level"

	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/labelvalue"
	"slack_session_exporter/slackapi"
)

var errNoMembers = errors.New("the directory has no members, not even the token's own user; check that the app is installed on the organisation")

func (inv *Inventory) listDirectory(ctx context.Context, progress *progress) error {
	start := time.Now()
	members := &memberSink{progress, directory.New()}
	result, err := inv.cfg.Directory.ListUsers(ctx, members)
	if err != nil {
		return err
	}
	d := members.directory
	// If that were believed, every owner and admin would lose their role.
	if s := inv.data.Load().Snapshot; d.Len() == 0 && (s == nil || s.Len() > 0) {
		return errNoMembers
	}
	names := nameSink{}
	_, namesErr := inv.cfg.Directory.ListTeams(ctx, names)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	d.Info = infoOf(start, result)
	d.Names = names
	d.NamesCurrent = namesErr == nil
	inv.publish(func(data *Data) update {
		if namesErr != nil {
			level.Warn(inv.cfg.Logger).Log("msg", "Cannot list the workspaces' names; all else works without them", "err", namesErr)
			d.Names = nil
			if data.Directory != nil {
				d.Names = data.Directory.Names
			}
		}
		data.Directory = d
		return update{save: true}
	})
	level.Info(inv.cfg.Logger).Log("msg", "Directory listing complete", "users", d.Len(), "pages", d.Pages, "duration", d.Duration.Round(time.Millisecond))
	return nil
}

// DirectoryWarning says so if the directory knows under a quarter of the sessions' users. It is empty otherwise.
func (d *Data) DirectoryWarning() string {
	if d.Directory == nil || d.Snapshot == nil {
		return ""
	}
	users, known := 0, 0
	for sessions := range d.Snapshot.ByUser() {
		users++
		if d.Directory.Has(sessions[0].UserID()) {
			known++
		}
	}
	if 4*known >= users {
		return ""
	}
	return fmt.Sprintf("the directory knows only %d of the %d users with a session, so the others have no name or workspace, and none of them counts as an owner or admin; "+
		"Slack may give their IDs in two forms, one with U and one with W, or the app may be installed on a workspace and not on the organisation", known, users)
}

// warnOfDirectory logs the warning when it begins to hold, and again for each new directory. The caller holds inv.writing.
func (inv *Inventory) warnOfDirectory(data *Data) {
	switch warning := data.DirectoryWarning(); {
	case warning == "":
		inv.warnedOf = time.Time{}
	case !inv.warnedOf.Equal(data.Directory.At):
		inv.warnedOf = data.Directory.At
		level.Warn(inv.cfg.Logger).Log("msg", "The directory does not fit the sessions", "warning", warning)
	}
}

type memberSink struct {
	*progress
	directory *directory.Directory
}

func (s *memberSink) Add(page []slackapi.User) (added int) {
	before := s.directory.Len()
	for i := range page {
		s.directory.AddUser(&page[i])
		if page[i].Bot {
			added++ // no member, but a sign that the listing is getting on
		}
	}
	s.page(s.directory.Len())
	return added + s.directory.Len() - before
}

func (s *memberSink) Reset() {
	s.directory = directory.New()
	s.restart()
}

// A nameSink gathers the workspaces' names by their IDs.
type nameSink map[string]string

func (s nameSink) Add(page []slackapi.Team) (added int) {
	before := len(s)
	for _, team := range page {
		if id := labelvalue.CleanCopy(team.ID); id != "" {
			s[id] = labelvalue.CleanCopy(team.Name)
		}
	}
	return len(s) - before
}

func (s nameSink) Reset()     { clear(s) }
func (nameSink) Failed(error) {}
