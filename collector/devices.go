package collector

import (
	"iter"
	"maps"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/listing"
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
		"Active sessions by the kind of client within which versions can be compared."+cached, "team", "os", "kind", "slack_client_version")
	byAge = gauge("slack_active_sessions_by_client_age",
		"Active sessions by how their client stands to the reference: current (within about three months), behind, outdated or unknown."+cached, "team", "kind", "age")
	referenceClient = gauge("slack_reference_client_info",
		"The release that each kind of client is measured from: the median of the users' newest."+cached, "kind", "version")
	byCountry = gauge("slack_active_sessions_by_country",
		"Active sessions by the country of their last IP."+cached, "team", "country")
	signedInUsers = gauge("slack_signed_in_users",
		"Users with at least one active session."+cached, "team")
	userSessionsMax = gauge("slack_user_sessions_max",
		"Active sessions of the user who has the most."+cached, "team")
	changedSessions = gauge("slack_changed_sessions",
		"Active sessions in which a field differs between created and recent."+cached, "team", "field")
	listingSessions = gauge("slack_listing_sessions",
		"Active sessions in all; absent when there is no snapshot to serve."+cached)
)

func (b *batch) devices() []gathered {
	devices := b.countDevices()
	by := func(f *family, labels func(d device) row) gathered {
		return b.sums(f, func(yield func(row, int) bool) {
			for d, n := range devices {
				if !yield(labels(d), n) {
					return
				}
			}
		})
	}
	var references []sample
	for kind, version := range b.Judge.References {
		references = append(references, referenceClient.sample(1, kind.String(), version))
	}
	return []gathered{
		listingSessions.with(listingSessions.sample(float64(b.Snapshot.Len()))),
		referenceClient.with(references...),
		by(activeSessions, func(d device) row { return newRow(d.team, d.OS, d.Hardware, d.version) }),
		by(byOSVersion, func(d device) row { return newRow(d.team, d.OS, d.OSVersion, d.kind.Client()) }),
		by(byClient, func(d device) row { return newRow(d.team, d.OS, d.kind.Client(), d.version) }),
		by(byKind, func(d device) row { return newRow(d.team, d.OS, d.kind.String(), d.version) }),
		by(byAge, func(d device) row { return newRow(d.team, d.kind.String(), d.age) }),
	}
}

// A device is all that the families by device go by.
type device struct {
	*detect.Platform
	team, version, age string
	kind               detect.Kind
}

// countDevices folds the versions that no family has room for, once for them all.
func (b *batch) countDevices() iter.Seq2[device, int] {
	totals := &b.Snapshot.Totals
	weights := make(map[string]int, min(len(totals.Devices), len(b.Snapshot.Devices())))
	for _, t := range totals.Devices {
		weights[t.Device.ClientVersion] += int(t.Sessions)
	}
	versions := setOf(heaviest(b.maxSeries, maps.All(weights)))
	each := func(yield func(device, int) bool) {
		for _, t := range totals.Devices {
			p := t.Device
			d := device{p.Platform, b.team(totals.Teams[t.Team].Team), p.ClientVersion, b.Judge.Age(p), p.Kind}
			if !versions[d.version] {
				d.version = listing.Other
			}
			if !yield(d, int(t.Sessions)) {
				return
			}
		}
	}
	counted := map[device]int{}
	for d, n := range each {
		if counted[d] += n; len(counted) > mostRows(b.maxSeries) {
			return each
		}
	}
	return maps.All(counted)
}

func (b *batch) teams() []gathered {
	teams := b.Snapshot.Totals.Teams
	each := func(value func(*snapshot.TeamTotals) int32) rows {
		return func(yield func(row, int) bool) {
			for i := range teams {
				if !yield(newRow(b.team(teams[i].Team)), int(value(&teams[i]))) {
					return
				}
			}
		}
	}
	most := each(func(t *snapshot.TeamTotals) int32 { return t.MostOfOneUser })
	return []gathered{
		b.sums(signedInUsers, each(func(t *snapshot.TeamTotals) int32 { return t.Users })),
		userSessionsMax.counted(fold(most, userSessionsMax.labels, b.maxSeries, func(a, b int) int { return max(a, b) })),
		b.sums(changedSessions, func(yield func(row, int) bool) {
			for i := range teams {
				team := b.team(teams[i].Team)
				for field, n := range teams[i].Changed {
					if !yield(newRow(team, snapshot.Fields[field]), int(n)) {
						return
					}
				}
			}
		}),
	}
}

func (b *batch) countries() []gathered {
	if !b.Atlas.HasCountries() {
		return nil
	}
	totals := b.Snapshot.Countries()
	return []gathered{b.sums(byCountry, func(yield func(row, int) bool) {
		for _, t := range totals {
			if !yield(newRow(b.team(t.Team), t.Country), t.Sessions) {
				return
			}
		}
	})}
}
