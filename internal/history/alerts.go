package history

import (
	"bytes"
	"cmp"
	"slices"
	"time"
	"unique"

	"slack_session_exporter/internal/detect"
)

// This file decides which incidents get an alert of their own, and which are part
// of a wave. An incident never loses its own alert to another.

const (
	// Within any period of NewFor, at most this many incidents of one group get an alert of their own.
	alertsPerGroup = 20
	// At most this many such alerts of one pool fire at once.
	alertsPerPool = 100
	// At most this many waves of one pool name their detail. All further details share one wave.
	wavesPerPool = 20
)

// An Alert says how an incident alerts.
type Alert struct {
	// InWave is unset for an incident that has an alert of its own.
	InWave bool
	// Detail is the incident's detail when the alert began. It is empty in the shared wave beyond wavesPerPool.
	Detail   string
	Severity detect.Severity
}

// An OwnAlert records that an incident of a group got an alert of its own. For a
// hygiene reason it is a release that did. Its name is the detail, and At is its latest news.
type OwnAlert struct {
	AlertGroup
	At time.Time
}

// An AlertGroup is the incidents that share alertsPerGroup.
type AlertGroup struct {
	Reason   detect.Reason
	Detail   string
	Severity detect.Severity
	// NotNew is set for incidents that alert without being new, as those of the baseline do.
	NotNew bool
}

// A pool is the alerts that share a bound on their series: those of one reason,
// severity and detail. All details that a client can make up share one pool, so
// that there is a bound on the pools too.
type pool struct {
	reason   detect.Reason
	severity detect.Severity
	detail   string
}

func poolOf(reason detect.Reason, a Alert) pool {
	if reason.IsClientChosen(a.Detail) {
		return pool{reason, a.Severity, ""}
	}
	return pool{reason, a.Severity, a.Detail}
}

var noAlert unique.Handle[Alert]

// Alert returns how the incident alerts, if it does.
func (in *Incident) Alert() (a Alert, alerts bool) {
	if in.alert == noAlert {
		return a, false
	}
	return in.alert.Value(), true
}

// SetAlert sets how the incident alerts. The incident must not be in a published history yet.
func (in *Incident) SetAlert(a Alert) { in.alert = unique.Make(a) }

func (in *Incident) hasOwnAlert() bool {
	a, alerts := in.Alert()
	return alerts && !a.InWave
}

// alertCounts say how much of each limit is used.
type alertCounts struct {
	ownByGroup  map[AlertGroup]int
	ownByPool   map[pool]int
	waveDetails map[pool]map[string]bool
}

// addFiring counts an alert against the limits of its pool.
func (c *alertCounts) addFiring(reason detect.Reason, a Alert) {
	p := poolOf(reason, a)
	if !a.InWave {
		c.ownByPool[p]++
		return
	}
	if c.waveDetails[p] == nil {
		c.waveDetails[p] = map[string]bool{}
	}
	c.waveDetails[p][a.Detail] = true
}

// A pendingAlert is an incident that needs its first alert, or a different one.
type pendingAlert struct {
	*Incident
	raisedAt Instant
}

// compare puts first the incidents that have their own alert, and then the newest.
// Replicas agree on this order.
func (p pendingAlert) compare(q pendingAlert) int {
	return cmp.Or(compareBools(q.hasOwnAlert(), p.hasOwnAlert()), cmp.Compare(q.raisedAt, p.raisedAt), bytes.Compare(p.ID[:], q.ID[:]))
}

func (st *step) assignAlerts() {
	counts := &alertCounts{map[AlertGroup]int{}, map[pool]int{}, map[pool]map[string]bool{}}
	for _, own := range st.next.OwnAlerts {
		counts.ownByGroup[own.AlertGroup]++
	}

	var pending []pendingAlert
	for in := range st.next.incidents {
		if !st.shouldAlert(in) {
			continue
		}
		if a, has := in.Alert(); has && in.stillFits(a) {
			counts.addFiring(in.Reason, a)
		} else {
			pending = append(pending, pendingAlert{in, max(in.newsAt(), in.Sightings[0].FirstSeen)})
		}
	}

	slices.SortFunc(pending, pendingAlert.compare)
	for _, p := range pending {
		a := st.chooseAlert(p.Incident, counts)
		counts.addFiring(p.Reason, a)
		p.SetAlert(a)
	}
}

// recentOwnAlerts returns those of the previous history that still count against the limits.
func (st *step) recentOwnAlerts() (recent []OwnAlert) {
	for _, own := range st.before.OwnAlerts {
		own.At = earlier(own.At, st.Now)
		if isRecent(own.At, st.Now, st.NewFor) {
			recent = append(recent, own)
		}
	}
	return recent
}

// stillFits reports whether an incident can go on with the alert that it has.
func (in *Incident) stillFits(a Alert) bool {
	// In a wave, another thief's news would notify nobody.
	if a.InWave && in.hasNews() {
		return false
	}
	return a.Severity == in.worst().EffectiveSeverity
}

func (st *step) chooseAlert(in *Incident, counts *alertCounts) Alert {
	worst := in.worst()
	a := Alert{Detail: worst.Detail, Severity: worst.EffectiveSeverity}
	group := AlertGroup{Reason: in.Reason, Detail: a.Detail, Severity: a.Severity, NotNew: !in.isNew(st.Now, st.NewFor)}
	p := poolOf(in.Reason, a)
	hasRoom := counts.ownByGroup[group] < alertsPerGroup && counts.ownByPool[p] < alertsPerPool
	if hasRoom || in.hasOwnAlert() {
		st.next.OwnAlerts = append(st.next.OwnAlerts, OwnAlert{group, st.Now})
		counts.ownByGroup[group]++
		return a
	}

	a.InWave = true
	if details := counts.waveDetails[p]; !details[a.Detail] && len(details) >= wavesPerPool {
		a.Detail = ""
	}
	return a
}
