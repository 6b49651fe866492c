package inventory

import (
	"bytes"
	"time"

	"slack_session_exporter/internal/detect"
)

// Fields are Slack's names for the five fields of a device.
var Fields = [...]string{"device_hardware", "os", "os_version", "slack_client_version", "ip"}

// Changed reports whether one of those fields has changed. A missing value is no change.
func Changed(created, recent string) bool { return created != "" && recent != "" && created != recent }

// Totals are a snapshot's sessions, counted.
type Totals struct {
	Teams    []TeamTotals
	Devices  map[TeamDevice]int
	Findings map[FindingGroup]int
	// Unusual is the number of sessions with any finding.
	Unusual int
}

// TeamTotals are the counts of one team.
type TeamTotals struct {
	Team          string
	Users         int
	MostOfOneUser int
	// Changed counts, for each of Fields, the sessions whose created and
	// recent both have it and differ.
	Changed [len(Fields)]int
}

// A TeamDevice is the key of a count of sessions.
type TeamDevice struct {
	Team   string
	Device *detect.Profile
}

// A FindingGroup is the key of a count of findings.
type FindingGroup struct {
	detect.Finding
	Team, OS string
	Since    time.Time
}

func (s *Snapshot) total() Totals {
	totals := Totals{Teams: make([]TeamTotals, len(s.teams)), Devices: map[TeamDevice]int{}, Findings: map[FindingGroup]int{}}
	devices := map[[2]uint32]int{}
	for ofUser := range runs(s.records, byUser) {
		for records := range runs(ofUser, byTeam) {
			team := &totals.Teams[records[0].team]
			team.Team = s.teams[records[0].team]
			team.Users++
			team.MostOfOneUser = max(team.MostOfOneUser, len(records))
			for i := range records {
				r := &records[i]
				devices[[2]uint32{r.team, r.current()}]++
				s.countChanges(r, &team.Changed)
			}
		}
	}
	for key, n := range devices {
		totals.Devices[TeamDevice{s.teams[key[0]], &s.devices[key[1]]}] = n
	}
	for i, f := range s.findings {
		r := &s.records[f.record]
		totals.Findings[FindingGroup{f.Finding, s.teams[r.team], s.devices[r.current()].OS, f.Since()}]++
		if i == 0 || s.findings[i-1].record != f.record {
			totals.Unusual++
		}
	}
	return totals
}

func (t *table) countChanges(r *record, counts *[len(Fields)]int) {
	a, b := &t.devices[r.created], &t.devices[r.recent]
	for field, changed := range [len(Fields)]bool{
		Changed(a.Hardware, b.Hardware), Changed(a.OS, b.OS), Changed(a.OSVersion, b.OSVersion), Changed(a.ClientVersion, b.ClientVersion),
		r.createdIP != 0 && r.recentIP != 0 && r.createdIP != r.recentIP && !bytes.Equal(t.ip(r.createdIP), t.ip(r.recentIP)),
	} {
		if changed {
			counts[field]++
		}
	}
}
