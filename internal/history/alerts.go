package history

import (
	"bytes"
	"cmp"
	"slices"
	"time"
	"unique"

	"slack_session_exporter/internal/detect"
)

// This file decides which incidents get an alert each, and which are part of a
// wave. An incident keeps its place for as long as it alerts.

const (
	// In any NewFor, so many incidents of one group get an alert each.
	alertsPerGroup = 20
	// These bound the series. So many alerts fire at once in one pool, and so many
	// waves of one pool have a detail.
	alertsPerPool, wavesPerPool = 100, 20
)

// An Alert says how an incident alerts.
type Alert struct {
	// InWave is unset for an incident that has an alert of its own.
	InWave bool
	// Detail is the one that it began to alert with. It is empty for the wave of the details that are too many.
	Detail   string
	Severity detect.Severity
}

// A OwnAlert records that an incident got an alert of its own.
type OwnAlert struct {
	AlertGroup
	At time.Time
}

// A AlertGroup is the incidents that share alertsPerGroup.
type AlertGroup struct {
	Reason   detect.Reason
	Detail   string
	Severity detect.Severity
	// NotNew incidents alert without being new, as those of the baseline do.
	NotNew bool
}

// A pool is a group's share of the series. Details that a client can make up are
// without number, and share one pool. So no flood of them crowds out another
// detail, and no flood of one severity another.
type pool struct {
	reason   detect.Reason
	severity detect.Severity
	detail   string
}

func poolOf(reason detect.Reason, a Alert) pool {
	if a.Detail == "" || reason.IsClientsText(a.Detail) {
		return pool{reason, a.Severity, ""}
	}
	return pool{reason, a.Severity, a.Detail}
}

// OwnAlerts returns those of the last NewFor, oldest first. The slice must not be changed.
func (h *History) OwnAlerts() []OwnAlert { return h.ownAlerts }

var noAlert unique.Handle[Alert]

// Alert returns how the incident alerts, if it does.
func (in *Incident) Alert() (a Alert, alerts bool) {
	if in.alert == noAlert {
		return a, false
	}
	return in.alert.Value(), true
}

// SetAlert is for an incident that no history has yet.
func (in *Incident) SetAlert(a Alert) { in.alert = unique.Make(a) }

// An applicant is an incident that has begun to alert, or does so in another way.
type applicant struct {
	// place is where the next history has it.
	place **Incident
	worst *Sighting
	newAt Instant
}

// A budget is what has been given out.
type budget struct {
	granted map[AlertGroup]int
	own     map[pool]int
	waves   map[pool]map[string]bool
}

func (b *budget) count(reason detect.Reason, a Alert) {
	p := poolOf(reason, a)
	switch {
	case !a.InWave:
		b.own[p]++
	case b.waves[p] == nil:
		b.waves[p] = map[string]bool{a.Detail: true}
	default:
		b.waves[p][a.Detail] = true
	}
}

func (st *step) assignAlerts() {
	b := budget{map[AlertGroup]int{}, map[pool]int{}, map[pool]map[string]bool{}}
	for _, g := range st.before.ownAlerts {
		if g.At = earlier(g.At, st.Now); isRecent(g.At, st.Now, st.NewFor) {
			st.next.ownAlerts = append(st.next.ownAlerts, g)
			b.granted[g.AlertGroup]++
		}
	}
	var applicants []applicant
	for place, session := range st.next.incidents {
		in := *place
		a, had := in.Alert()
		if !in.alerts(st.Now, st.NewFor) {
			continue
		}
		worst := &in.Sightings[session.worst(in)]
		// In a wave, another thief's news would be heard by nobody.
		hasNews := a.InWave && anyOf(in.Sightings, func(s *Sighting) bool { return s.stands() && st.isFresh(s) })
		if had && a.Severity == worst.EffectiveSeverity && !hasNews {
			b.count(in.Reason, a)
		} else {
			applicants = append(applicants, applicant{place, worst, max(in.newsAt(), in.Sightings[0].FirstSeen)})
		}
	}
	// Replicas agree on this order.
	slices.SortFunc(applicants, func(x, y applicant) int {
		return cmp.Or(compareBools(hasOwnAlert(*y.place), hasOwnAlert(*x.place)), cmp.Compare(y.newAt, x.newAt), bytes.Compare((*x.place).ID[:], (*y.place).ID[:]))
	})
	for _, applicant := range applicants {
		in := **applicant.place
		a := st.place(&in, applicant.worst, &b)
		b.count(in.Reason, a)
		in.SetAlert(a)
		*applicant.place = &in
	}
}

func hasOwnAlert(in *Incident) bool {
	a, alerts := in.Alert()
	return alerts && !a.InWave
}

func (st *step) place(in *Incident, worst *Sighting, b *budget) Alert {
	a := Alert{Detail: worst.Detail, Severity: worst.EffectiveSeverity}
	group, p := AlertGroup{in.Reason, a.Detail, a.Severity, !in.isNew(st.Now, st.NewFor)}, poolOf(in.Reason, a)
	if hasOwnAlert(in) || b.granted[group] < alertsPerGroup && b.own[p] < alertsPerPool {
		b.granted[group]++
		st.next.ownAlerts = append(st.next.ownAlerts, OwnAlert{group, st.Now})
		return a
	}
	a.InWave = true
	if waves := b.waves[p]; !waves[a.Detail] && len(waves) >= wavesPerPool {
		a.Detail = ""
	}
	return a
}
