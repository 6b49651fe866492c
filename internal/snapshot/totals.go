package snapshot

import "slack_session_exporter/internal/detect"

// Fields are Slack's names for the five fields of a device.
var Fields = [...]string{"device_hardware", "os", "os_version", "slack_client_version", "ip"}

// Changed reports whether one of those fields has changed. A missing value is no change.
func Changed(created, recent string) bool { return created != "" && recent != "" && created != recent }

// Totals are a snapshot's sessions, counted.
type Totals struct {
	// Teams are in the order that Slack first named them.
	Teams   []TeamTotals
	Devices []DeviceTotal
}

// TeamTotals are the counts of one team.
type TeamTotals struct {
	Team                           string
	Sessions, Users, MostOfOneUser int32
	// Changed counts, for each of Fields, the sessions whose created and
	// recent both have it and differ.
	Changed [len(Fields)]int32
}

// A DeviceTotal counts one team's sessions on one device.
type DeviceTotal struct {
	Device *detect.Profile
	// Team is a position in Teams.
	Team     uint32
	Sessions int32
}

func (t *table) total() Totals {
	totals := Totals{Teams: make([]TeamTotals, len(t.teams))}
	positions := newIndex(len(t.devices), func(n uint32) DeviceTotal {
		return DeviceTotal{Device: totals.Devices[n].Device, Team: totals.Devices[n].Team}
	})
	for ofUser := range runs(t.records, byUser) {
		for records := range runs(ofUser, byTeam) {
			team := &totals.Teams[records[0].team]
			team.Team = t.teams[records[0].team]
			team.Users++
			team.Sessions += int32(len(records))
			team.MostOfOneUser = max(team.MostOfOneUser, int32(len(records)))
			for i := range records {
				r := &records[i]
				key := DeviceTotal{Device: t.devices[r.current()], Team: r.team}
				n, known := positions.intern(key)
				if !known {
					totals.Devices = append(totals.Devices, key)
				}
				totals.Devices[n].Sessions++
				t.countChanges(r, &team.Changed)
			}
		}
	}
	return totals
}

func (t *table) countChanges(r *record, counts *[len(Fields)]int32) {
	a, b := t.devices[r.created], t.devices[r.recent]
	for field, changed := range [len(Fields)]bool{
		Changed(a.Hardware, b.Hardware), Changed(a.OS, b.OS), Changed(a.OSVersion, b.OSVersion), Changed(a.ClientVersion, b.ClientVersion),
		r.createdIP != r.recentIP && Changed(t.ips.at(r.createdIP), t.ips.at(r.recentIP)),
	} {
		if changed {
			counts[field]++
		}
	}
}
