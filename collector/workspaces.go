package collector

import (
	"slices"

	"github.com/prometheus/client_golang/prometheus"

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

func (b *builder) directory() []prometheus.Metric {
	d := b.Directory
	return append([]prometheus.Metric{directoryUsers.metric(float64(d.Len())), directoryNamesUp.metric(boolToFloat(d.NamesCurrent))},
		b.sums(workspaceInfo, func(yield func(row, int) bool) {
			for id, name := range d.Names {
				if !yield(newRow(id, name), 1) {
					return
				}
			}
		})...)
}

func (b *builder) workspaces() []prometheus.Metric {
	byRole := func(f history.Finding) row { return newRow(f.Evidence.Team, f.Role.String(), f.Reason.String()) }
	return slices.Concat(
		b.sums(workspaceSessions, b.sessionsByWorkspace),
		b.sums(workspaceFindings, b.findingsByWorkspace),
		b.countFindings(openByRole, byRole, func(history.Finding) bool { return true }),
		b.countFindings(newByRole, byRole, b.isNewInListing),
	)
}

func (b *builder) sessionsByWorkspace(yield func(row, int) bool) {
	for s := range b.Snapshot.Sessions() {
		device := s.Device()
		for _, workspace := range b.Directory.Member(s.UserID()).Workspaces {
			if !yield(newRow(s.TeamID(), workspace, device.OS, device.Kind.Client()), 1) {
				return
			}
		}
	}
}

func (b *builder) findingsByWorkspace(yield func(row, int) bool) {
	for f := range b.History.Findings() {
		if f.State != history.Open || !b.isInListing(f) {
			continue
		}
		for _, workspace := range b.Directory.Member(f.Evidence.User).Workspaces {
			if !yield(newRow(f.Evidence.Team, workspace, f.Role.String(), f.Reason.String()), 1) {
				return
			}
		}
	}
}
