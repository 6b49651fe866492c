package history

import "slack_session_exporter/internal/detect"

// This file says for how long an incident alerts.

func (st *step) shouldAlert(in *Incident) bool {
	if in.State != Open {
		return false
	}
	return in.Reason.Spec().AlertsWhileOpen || in.isNew(st.Now, st.NewFor) || st.isRecent(st.strangerLastSeen(in))
}

// strangerLastSeen returns when an incident last showed a warning at a stranger's
// address. It is zero unless the incident alerts, since only news begins an alert.
func (st *step) strangerLastSeen(in *Incident) (last Instant) {
	if _, alerts := in.Alert(); !alerts || !in.Reason.Spec().AlertsWhileSeen {
		return 0
	}
	for i := range in.Sightings {
		s := &in.Sightings[i]
		if !s.stands() || !s.AtStrangersAddress || s.Severity < detect.Warning || st.isCommonInFleet(in, s) {
			continue
		}
		// The latest sighting counts as still current, however long listings have been failing.
		if in.isLatest(s) {
			return InstantOf(st.Now)
		}
		last = max(last, s.LastSeen)
	}
	return last
}

// isCommonInFleet reports whether a sighting has become common,
// and keeps its severity only because its incident is alerting.
func (st *step) isCommonInFleet(in *Incident, s *Sighting) bool {
	return s.Habit || st.isHabit(in, s) || st.verdictOfFleet(in, s) != detect.Stands
}
