package collector

import (
	"slices"

	"github.com/prometheus/client_golang/prometheus"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/snapshot"
)

var (
	activeSessions = gauge("slack_active_sessions",
		"Active sessions by device."+cached, "team", "os", "device_hardware", "slack_client_version")
	byOSVersion = gauge("slack_active_sessions_by_os_version",
		"Active sessions by OS version, which browsers freeze."+cached, "team", "os", "os_version", "client")
	byClient = gauge("slack_active_sessions_by_client",
		"Active sessions by client: desktop, mobile, browser or unknown."+cached, "team", "os", "client", "slack_client_version")
	byKind = gauge("slack_active_sessions_by_client_kind",
		"Active sessions by kind of client. Versions can be compared only within one kind."+cached, "team", "os", "kind", "slack_client_version")
	byAge = gauge("slack_active_sessions_by_client_age",
		"Active sessions by the age of their client, compared with the reference: current (within about three months), behind, outdated or unknown."+cached, "team", "kind", "age")
	referenceClient = gauge("slack_reference_client_info",
		"The release that each kind of client is measured from: the median of each user's newest release."+cached, "kind", "version")
	byCountry = gauge("slack_active_sessions_by_country",
		"Active sessions by the country of their last IP."+cached, "team", "country")
	signedInUsers = gauge("slack_signed_in_users",
		"Users with at least one active session."+cached, "team")
	userSessionsMax = gauge("slack_user_sessions_max",
		"Active sessions of the user who has the most."+cached, "team")
	changedSessions = gauge("slack_changed_sessions",
		"Active sessions in which a field differs between created and recent."+cached, "team", "field")
	listingSessions = gauge("slack_listing_sessions",
		"All active sessions; absent when there is no listing to serve."+cached)
)

func (b *builder) devices() []prometheus.Metric {
	var references []prometheus.Metric
	for kind, version := range b.Judge.References {
		references = append(references, referenceClient.metric(1, kind.String(), version))
	}
	return slices.Concat(
		[]prometheus.Metric{listingSessions.metric(float64(b.Snapshot.Len()))},
		references,
		b.byDevice(activeSessions, func(team string, d *detect.Profile) row { return newRow(team, d.OS, d.Hardware, d.ClientVersion) }),
		b.byDevice(byOSVersion, func(team string, d *detect.Profile) row { return newRow(team, d.OS, d.OSVersion, d.Kind.Client()) }),
		b.byDevice(byClient, func(team string, d *detect.Profile) row { return newRow(team, d.OS, d.Kind.Client(), d.ClientVersion) }),
		b.byDevice(byKind, func(team string, d *detect.Profile) row { return newRow(team, d.OS, d.Kind.String(), d.ClientVersion) }),
		b.byDevice(byAge, func(team string, d *detect.Profile) row { return newRow(team, d.Kind.String(), b.Judge.Age(d)) }),
	)
}

// byDevice makes a family that counts each session under the labels of its team and device.
func (b *builder) byDevice(f *family, labels func(team string, device *detect.Profile) row) []prometheus.Metric {
	totals := &b.Snapshot.Totals
	return b.sums(f, func(yield func(row, int) bool) {
		for _, t := range totals.Devices {
			if !yield(labels(totals.Teams[t.Team].Team, t.Device), int(t.Sessions)) {
				return
			}
		}
	})
}

func (b *builder) teams() []prometheus.Metric {
	teams := b.Snapshot.Totals.Teams
	each := func(value func(*snapshot.TeamTotals) int32) rows {
		return func(yield func(row, int) bool) {
			for i := range teams {
				if !yield(newRow(teams[i].Team), int(value(&teams[i]))) {
					return
				}
			}
		}
	}
	most := each(func(t *snapshot.TeamTotals) int32 { return t.MostOfOneUser })
	return slices.Concat(
		b.sums(signedInUsers, each(func(t *snapshot.TeamTotals) int32 { return t.Users })),
		userSessionsMax.counted(b.fold(most, userSessionsMax.labels, largest)),
		b.sums(changedSessions, func(yield func(row, int) bool) {
			for i := range teams {
				for field, n := range teams[i].Changed {
					if !yield(newRow(teams[i].Team, snapshot.Fields[field]), int(n)) {
						return
					}
				}
			}
		}),
	)
}

func (b *builder) countries() []prometheus.Metric {
	if !b.Databases.HasCountries() {
		return nil
	}
	totals := b.Snapshot.Countries()
	return b.sums(byCountry, func(yield func(row, int) bool) {
		for _, t := range totals {
			if !yield(newRow(t.Team, t.Country), t.Sessions) {
				return
			}
		}
	})
}
