package collector

import (
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/history"
)

var (
	workspaceSessions = gauge("slack_workspace_sessions",
		"Active sessions by workspace. A session counts once in each workspace of its user, so the sum is more than the sessions."+cached,
		"team", "workspace", "os", "client")
	workspaceFindings = gauge("slack_workspace_unusual_sessions",
		"Active sessions with a finding, by workspace and role. A session counts once in each workspace of its user."+cached,
		"team", "workspace", "role", "reason")
	newByRole = gauge("slack_new_unusual_sessions_by_role",
		"The findings of slack_new_unusual_sessions, by their user's role."+cached, "team", "role", "reason")
	openByRole = gauge("slack_open_findings_by_role",
		"The findings of slack_open_findings, by their user's role."+cached, "team", "role", "reason")
	workspaceInfo = gauge("slack_workspace_info",
		"The name of a workspace; absent without the scope admin.teams:read. Cached with the directory.", "workspace", "name")
	directoryUsers = gauge("slack_directory_users",
		"Members in the directory, without bots; absent when there is none to serve.")
	directoryNamesUp = gauge("slack_directory_names_up",
		"1 if the workspaces' names could be listed with the directory.")
)

func (b *batch) directory() []gathered {
	d := b.Directory
	return append(group([]sample{directoryUsers.sample(float64(d.Len())), directoryNamesUp.sample(truth(d.NamesCurrent))}),
		b.sums(workspaceInfo, func(yield func(row, int) bool) {
			for id, name := range d.Names {
				if !yield(newRow(id, name), 1) {
					return
				}
			}
		}))
}

func (b *batch) workspaces() []gathered {
	byRole := func(f *history.Finding) row {
		return newRow(f.Evidence.Team, f.Role.String(), f.Reason.String())
	}
	return []gathered{
		b.sums(workspaceSessions, b.sessionsByWorkspace),
		b.sums(workspaceFindings, b.findingsByWorkspace),
		b.sums(openByRole, b.open(func(f history.Finding) (row, bool) { return byRole(&f), true })),
		b.sums(newByRole, b.listed(func(f history.Finding) (row, bool) { return byRole(&f), f.IsNew(b.Judged, b.NewFor) })),
	}
}

func (b *batch) sessionsByWorkspace(yield func(row, int) bool) {
	var user string
	var member directory.Member
	for s := range b.Snapshot.Sessions() {
		if s.Position == 0 || s.UserID() != user {
			user, member = s.UserID(), b.Directory.Member(s.UserID())
		}
		team, device := s.TeamID(), s.Device()
		for _, workspace := range member.Workspaces {
			if !yield(newRow(team, workspace, device.OS, device.Kind.Client()), 1) {
				return
			}
		}
	}
}

func (b *batch) findingsByWorkspace(yield func(row, int) bool) {
	for f := range b.History.Findings() {
		for _, workspace := range b.Directory.Member(f.Evidence.User).Workspaces {
			if f.State == history.Open && b.isListed(&f) && !yield(newRow(f.Evidence.Team, workspace, f.Role.String(), f.Reason.String()), 1) {
				return
			}
		}
	}
}
