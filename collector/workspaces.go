package collector

import "slack_session_exporter/internal/inventory"

var (
	workspaceSessions = gauge("slack_workspace_sessions",
		"Active sessions by workspace. A session counts once in each workspace of its user, so the sum is more than the sessions."+cached,
		"team", "workspace", "os", "client")
	workspaceFindings = gauge("slack_workspace_unusual_sessions",
		"Active sessions with a finding, by workspace and role. A session counts once in each workspace of its user."+cached,
		"team", "workspace", "role", "reason")
	newByRole = gauge("slack_new_unusual_sessions_by_role",
		"The findings of slack_new_unusual_sessions, by their user's role."+cached, "team", "role", "reason")
	workspaceInfo = gauge("slack_workspace_info",
		"The name of a workspace; absent without the scope admin.teams:read. Cached with the directory.", "workspace", "name")
	directoryUsers = gauge("slack_directory_users",
		"Members in the directory; absent when there is none to serve.")
	directoryNamesUp = gauge("slack_directory_names_up",
		"1 if the workspaces' names could be listed with the directory.")
)

func (b *batch) directory(d *inventory.Directory) {
	b.metrics = append(b.metrics, directoryUsers.metric(float64(d.Len())), directoryNamesUp.metric(truth(d.NamesCurrent)))
	names := counts{}
	for id, name := range d.Names {
		names.add(1, id, name)
	}
	b.sums(workspaceInfo, names)
}

func (b *batch) workspaces(v *inventory.View) {
	sessions, findings, fresh := counts{}, counts{}, counts{}
	for key, n := range v.Workspaces.Sessions {
		sessions.add(n, key.Team, key.Workspace, key.OS, key.Client)
	}
	for key, n := range v.Workspaces.Findings {
		findings.add(n, key.Team, key.Workspace, key.Role, string(key.Reason))
	}
	for key, n := range v.Workspaces.ByRole {
		if b.isNew(v, key.Since) {
			fresh.add(n, key.Team, key.Role, string(key.Reason))
		}
	}
	b.sums(workspaceSessions, sessions)
	b.sums(workspaceFindings, findings)
	b.sums(newByRole, fresh)
}
