package query

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strings"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/history"
	"slack_session_exporter/internal/inventory"
	"slack_session_exporter/internal/labelvalue"
	"slack_session_exporter/internal/policy"
)

// This file yields the values that a view has for each filter that takes any text. A value may come more than once.

func knownUsers(v *inventory.View) iter.Seq[string] {
	return func(yield func(string) bool) {
		for sessions := range v.History.Snapshot.ByUser() {
			if !yield(orUnknown(sessions[0].UserID())) {
				return
			}
		}
		for f := range sightings(v) {
			if !yield(orUnknown(f.Evidence.User)) {
				return
			}
		}
		for id, member := range v.Directory.Members {
			if !yield(id) || !yield(member.Name) || !yield(member.Email) {
				return
			}
		}
	}
}

func knownWorkspaces(v *inventory.View) iter.Seq[string] {
	known := map[string]bool{labelvalue.Unknown: true}
	for id, name := range v.Directory.Names {
		known[id] = true
		known[name] = true
	}
	for _, member := range v.Directory.Members {
		for _, id := range member.Workspaces {
			known[id] = true
		}
	}
	return maps.Keys(known)
}

func knownTeams(v *inventory.View) iter.Seq[string] {
	known := ofSightings(v, func(f *history.Finding, _ *history.Sighting) []string { return []string{orUnknown(f.Evidence.Team)} })
	for i := range v.History.Snapshot.Totals.Teams {
		known[orUnknown(v.History.Snapshot.Totals.Teams[i].Team)] = true
	}
	return maps.Keys(known)
}

func knownIDs(v *inventory.View) iter.Seq[string] {
	return func(yield func(string) bool) {
		for f := range v.History.Findings() {
			if f.Incident() != nil && !yield(f.ID()) {
				return
			}
		}
	}
}

func knownDetails(v *inventory.View) iter.Seq[string] {
	inAlerts := labelvalue.WaveDetails{}
	return maps.Keys(ofSightings(v, func(f *history.Finding, s *history.Sighting) []string {
		return detailsOf(f, s.Detail, inAlerts)
	}))
}

func knownSystems(v *inventory.View) iter.Seq[string] {
	return ofDevices(v, func(d *detect.Profile) []string { return []string{d.OS, orUnknown(d.Family)} })
}

func knownVersions(v *inventory.View) iter.Seq[string] {
	return ofDevices(v, func(d *detect.Profile) []string {
		return slices.AppendSeq(slices.Collect(versionAndItsStarts(d.ClientVersion)), versionAndItsStarts(cmp.Or(d.PlainVersion(), d.ClientVersion)))
	})
}

// versionAndItsStarts yields a version whole, and then cut before each of its dots.
func versionAndItsStarts(version string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for yield(orUnknown(version)) {
			end := strings.LastIndexByte(version, '.')
			if end <= 0 {
				return
			}
			version = version[:end]
		}
	}
}

func knownNetworks(v *inventory.View) iter.Seq[string] {
	known := ofSightings(v, func(_ *history.Finding, s *history.Sighting) []string {
		return []string{orUnknown(placed(v, s.From()).Place.Network), orUnknown(placed(v, s.To()).Place.Network)}
	})
	for s := range v.History.Snapshot.Sessions() {
		e := s.Endpoints()
		known[orUnknown(e.From.Place.Network)] = true
		known[orUnknown(e.To.Place.Network)] = true
	}
	return maps.Keys(known)
}

func isKnownFamily(os string) bool {
	_, known := detect.Family(os)
	return known
}

// isNetworkByItself reports whether a value is an address, a range, an AS number or a flag, and not a name.
func isNetworkByItself(value string) bool {
	_, err := policy.ParseNetwork(cmp.Or(leadingAS.FindString(value), value))
	return err == nil || detect.ParseFlag(strings.ToLower(value)) != 0
}

func orUnknown(value string) string { return cmp.Or(value, labelvalue.Unknown) }

func ofSightings(v *inventory.View, values func(*history.Finding, *history.Sighting) []string) map[string]bool {
	known := map[string]bool{}
	for f, s := range sightings(v) {
		for _, value := range values(f, s) {
			known[value] = true
		}
	}
	return known
}

// ofDevices yields the values of each device of a session or a sighting.
func ofDevices(v *inventory.View, values func(*detect.Profile) []string) iter.Seq[string] {
	known := ofSightings(v, func(_ *history.Finding, s *history.Sighting) []string { return values(s.To().Profile) })
	for _, d := range v.History.Snapshot.Devices() {
		for _, value := range values(d) {
			known[value] = true
		}
	}
	return maps.Keys(known)
}
