package collector

import "slack_session_exporter/internal/inventory"

var (
	activeSessions = gauge("slack_active_sessions",
		"Active sessions by device."+cached, "team", "os", "device_hardware", "slack_client_version")
	byOSVersion = gauge("slack_active_sessions_by_os_version",
		"Active sessions by OS version, which browsers freeze."+cached, "team", "os", "os_version", "client")
	byClient = gauge("slack_active_sessions_by_client",
		"Active sessions by client: desktop, mobile, browser or unknown."+cached, "team", "os", "client", "slack_client_version")
	byKind = gauge("slack_active_sessions_by_client_kind",
		"Active sessions by the kind of client within which versions can be compared."+cached, "team", "os", "kind", "slack_client_version")
	signedInUsers = gauge("slack_signed_in_users",
		"Users with at least one active session."+cached, "team")
	userSessionsMax = gauge("slack_user_sessions_max",
		"Active sessions of the user who has the most."+cached, "team")
	changedSessions = gauge("slack_changed_sessions",
		"Active sessions in which a field differs between created and recent."+cached, "team", "field")
	listingSessions = gauge("slack_listing_sessions",
		"Active sessions in all; absent when there is no snapshot to serve."+cached)
)

func (b *batch) sessions(s *inventory.Snapshot) {
	b.metrics = append(b.metrics, listingSessions.metric(float64(s.Len())))

	devices, osVersions, clients, kinds := counts{}, counts{}, counts{}, counts{}
	for key, n := range s.Totals.Devices {
		d := key.Device
		devices.add(n, key.Team, d.OS, d.Hardware, d.ClientVersion)
		osVersions.add(n, key.Team, d.OS, d.OSVersion, d.Kind.Client())
		clients.add(n, key.Team, d.OS, d.Kind.Client(), d.ClientVersion)
		kinds.add(n, key.Team, d.OS, d.Kind.String(), d.ClientVersion)
	}
	b.sums(activeSessions, devices)
	b.sums(byOSVersion, osVersions)
	b.sums(byClient, clients)
	b.sums(byKind, kinds)

	users, most, changed := counts{}, counts{}, counts{}
	for _, t := range s.Totals.Teams {
		users.add(t.Users, t.Team)
		most[newRow(t.Team)] = max(most[newRow(t.Team)], t.MostOfOneUser)
		for field, n := range t.Changed {
			changed.add(n, t.Team, inventory.Fields[field])
		}
	}
	b.sums(signedInUsers, users)
	b.sums(changedSessions, changed)
	b.emit(userSessionsMax, fold(most, userSessionsMax.labels, b.maxSeries, func(a, b int) int { return max(a, b) }))
}
