package history

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
)

// This file counts the new findings that are below a minimum version. Those of one release share an alert.

// A MinimumAlert is the alert that the new findings of one release share.
type MinimumAlert struct {
	Reason detect.Reason
	// Release is zero for all the releases of a reason that get no alert of their own.
	Release detect.Release
}

func (a MinimumAlert) compare(b MinimumAlert) int {
	return cmp.Or(cmp.Compare(a.Reason, b.Reason), a.Release.Compare(b.Release))
}

// newFindings are those of one release.
type newFindings struct {
	count      int
	latestNews time.Time
}

// countBelowMinimum gives the next history its counts. A client can make up any number of
// releases, so only alertsPerGroup of a reason get an alert of their own in any NewFor.
func (st *step) countBelowMinimum() {
	next := st.next
	// positions are those in OwnAlerts, by the release's name.
	positions := map[string]int{}
	var taken [detect.ReasonCount]int
	for i, own := range next.OwnAlerts {
		if own.Reason.Spec().Hygiene {
			positions[own.Detail] = i
			taken[own.Reason]++
		}
	}

	next.BelowMinimum = map[MinimumAlert]int{}
	byRelease := st.newBelowMinimum()
	for _, alert := range slices.SortedFunc(maps.Keys(byRelease), MinimumAlert.compare) {
		found, name := byRelease[alert], alert.Release.String()
		switch i, hasOwnAlert := positions[name]; {
		case hasOwnAlert:
			// The release keeps its alert for as long as it has a new finding.
			next.OwnAlerts[i].At = later(next.OwnAlerts[i].At, found.latestNews)
		case alert.Release.HasName() && taken[alert.Reason] < alertsPerGroup:
			group := AlertGroup{Reason: alert.Reason, Detail: name, Severity: detect.Warning}
			next.OwnAlerts = append(next.OwnAlerts, OwnAlert{group, found.latestNews})
			taken[alert.Reason]++
		default:
			alert.Release = detect.Release{}
		}
		next.BelowMinimum[alert] += found.count
	}
}

func (st *step) newBelowMinimum() map[MinimumAlert]newFindings {
	byRelease := map[MinimumAlert]newFindings{}
	add := func(f Finding) {
		alert := MinimumAlert{f.Reason, st.next.Judge.ReleaseOf(f.Reason, &f.Evidence)}
		found := byRelease[alert]
		byRelease[alert] = newFindings{found.count + 1, later(found.latestNews, f.NewsAt)}
	}
	for i := range st.next.onListed {
		if e := &st.next.onListed[i]; e.incident == nil && e.byPolicy && st.isRecent(e.newsAt) {
			add(st.next.findingOf(e))
		}
	}
	for f := range st.next.HygieneOfMissing {
		if f.ByPolicy && f.IsNew(st.Now, st.NewFor) {
			add(f)
		}
	}
	return byRelease
}
