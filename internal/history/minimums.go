package history

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
)

// This file counts the new findings that are below a minimum version. Those of one release share an alert.

// A Release is an outdated one of a client or an OS.
type Release struct {
	Reason detect.Reason
	// Name is such as "desktop 4.20". It is empty for all the releases of a reason that get no alert of their own.
	Name string
}

func (r Release) compare(q Release) int {
	return cmp.Or(cmp.Compare(r.Reason, q.Reason), cmp.Compare(r.Name, q.Name))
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
	positions := map[Release]int{}
	var taken [detect.ReasonCount]int
	for i, own := range next.OwnAlerts {
		if own.Reason.Spec().Hygiene {
			positions[Release{own.Reason, own.Detail}] = i
			taken[own.Reason]++
		}
	}

	next.BelowMinimum = map[Release]int{}
	byRelease := st.newBelowMinimum()
	for _, release := range slices.SortedFunc(maps.Keys(byRelease), Release.compare) {
		found := byRelease[release]
		switch i, hasOwnAlert := positions[release]; {
		case hasOwnAlert:
			// The release keeps its alert for as long as it has a new finding.
			next.OwnAlerts[i].At = later(next.OwnAlerts[i].At, found.latestNews)
		case release.Name != "" && taken[release.Reason] < alertsPerGroup:
			group := AlertGroup{Reason: release.Reason, Detail: release.Name, Severity: detect.Warning}
			next.OwnAlerts = append(next.OwnAlerts, OwnAlert{group, found.latestNews})
			taken[release.Reason]++
		default:
			release.Name = ""
		}
		next.BelowMinimum[release] += found.count
	}
}

func (st *step) newBelowMinimum() map[Release]newFindings {
	byRelease := map[Release]newFindings{}
	add := func(reason detect.Reason, device *detect.Profile, newsAt time.Time) {
		release := Release{reason, st.next.Judge.OutdatedRelease(reason, device)}
		found := byRelease[release]
		byRelease[release] = newFindings{found.count + 1, later(found.latestNews, newsAt)}
	}
	for i := range st.next.onListed {
		if e := &st.next.onListed[i]; e.incident == nil && e.byPolicy && st.isRecent(e.newsAt) {
			add(e.reason, st.Snapshot.Session(int(e.position)).Device(), e.newsAt.Time())
		}
	}
	// As an incident does, a finding counts until a second listing lacks its session.
	for _, missing := range st.next.Missing {
		for _, f := range missing.Hygiene {
			if missing.MissingOnce && f.ByPolicy && isRecent(f.NewsAt, st.Now, st.NewFor) {
				add(f.Reason, missing.Device, f.NewsAt)
			}
		}
	}
	return byRelease
}
