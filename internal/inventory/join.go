package inventory

import (
	"time"

	"slack_session_exporter/internal/detect"
)

// WorkspaceTotals are a snapshot's sessions, counted by what the directory says
// of their users.
type WorkspaceTotals struct {
	// A session or finding counts once in each workspace of its user.
	Sessions map[WorkspaceSessions]int
	Findings map[WorkspaceFindings]int
	// ByRole counts each finding that was ever new, once.
	ByRole map[RoleFindings]int
}

// WorkspaceSessions is the key of a count of sessions.
type WorkspaceSessions struct{ Team, Workspace, OS, Client string }

// WorkspaceFindings is the key of a count of findings.
type WorkspaceFindings struct {
	Team, Workspace, Role string
	Reason                detect.Reason
}

// RoleFindings is the key of a count of findings that became new at one time.
type RoleFindings struct {
	Team, Role string
	Reason     detect.Reason
	Since      time.Time
}

func join(s *Snapshot, d *Directory) *WorkspaceTotals {
	if s == nil || d == nil {
		return nil
	}
	totals := &WorkspaceTotals{map[WorkspaceSessions]int{}, map[WorkspaceFindings]int{}, map[RoleFindings]int{}}
	user, member := "", stranger
	for session := range s.Sessions() {
		if session.UserID() != user {
			user = session.UserID()
			member = d.Member(user)
		}
		team, device := session.TeamID(), session.Device()
		for _, workspace := range member.Workspaces {
			totals.Sessions[WorkspaceSessions{team, workspace, device.OS, device.Kind.Client()}]++
			for _, f := range session.Findings {
				totals.Findings[WorkspaceFindings{team, workspace, member.Role, f.Reason}]++
			}
		}
		for _, f := range session.Findings {
			if f.since != 0 {
				totals.ByRole[RoleFindings{team, member.Role, f.Reason, f.Since()}]++
			}
		}
	}
	return totals
}
