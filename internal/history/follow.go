package history

import (
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/snapshot"
)

// A visit is one of the snapshot's sessions, while a step is at it.
type visit struct {
	snapshot.Session
	listed detect.Session
	// previous is where the listing before had it. It is nil for a new session.
	previous *detect.Endpoint
}

// follow gives a session its findings, from the earlier ones and what it shows now.
func (st *step) follow(s snapshot.Session, previous *detect.Endpoint) {
	v := visit{s, s.Endpoints(), previous}
	st.shown = st.Judge.Findings(st.shown[:0], &v.listed)
	if st.listed && previous == nil {
		st.shown = st.newOS(st.shown, &v.listed)
	}
	sinceLast := detect.Session{Key: v.listed.Key, To: v.listed.To}
	st.stepped = st.stepped[:0]
	// With no device in recent, created stands in for it, and is no news.
	if _, recent := s.DeviceNumbers(); previous != nil && recent != 0 && !previous.Same(v.listed.To.Profile) {
		sinceLast.From = *previous
		st.stepped = slices.DeleteFunc(st.Judge.Changes(st.stepped, &sinceLast), func(f detect.Finding) bool { return st.goesBack(f.Reason, &v) })
	}
	if len(st.shown)+len(st.stepped)+len(st.earlier) == 0 {
		return
	}

	st.kept = st.kept[:0]
	for _, f := range st.earlier {
		if !f.Reason.Spec().Hygiene {
			st.kept = append(st.kept, f)
		}
	}
	incidents := len(st.kept)
	for i := range st.kept {
		st.judgeAgain(&st.kept[i], &v)
	}
	// The last listing is the nearer witness, and knows whether the IP changed
	// with the client. For os_changed all replicas should agree, so created leads.
	for _, f := range st.stepped {
		if f.Reason != detect.OSChanged || !slices.ContainsFunc(st.shown, func(g detect.Finding) bool {
			return g.Reason == f.Reason && !g.Ignored && g.Severity >= f.Severity
		}) {
			st.observe(f, &sinceLast, &v, true)
		}
	}
	for _, f := range st.shown {
		switch {
		case f.Ignored:
		case f.Reason.Spec().Hygiene:
			st.observeHygiene(f, &v)
		default:
			st.observe(f, &v.listed, &v, false)
		}
	}
	st.keep(&v, incidents)
}

// goesBack reports whether a change since the listing before is only the owner
// coming back, after a thief.
func (st *step) goesBack(reason detect.Reason, v *visit) bool {
	backTo := func(origin *detect.Endpoint) bool {
		changes := func(to *detect.Endpoint) []detect.Finding {
			return st.Judge.Changes(nil, &detect.Session{From: *origin, To: *to})
		}
		return len(changes(v.previous)) > 0 && !slices.ContainsFunc(changes(&v.listed.To), func(f detect.Finding) bool { return f.Reason == reason })
	}
	return backTo(&v.listed.From) || slices.ContainsFunc(st.earlier, func(f Finding) bool {
		return f.Reason.Spec().Change && backTo(&f.Evidence.From)
	})
}

// isNews reports whether the session has done anything to bring a finding about.
// One that the fleet or the policy has moved away from has not.
func (st *step) isNews(reason detect.Reason, v *visit) bool {
	switch {
	case !st.listed:
		return false
	case v.previous == nil:
		return true
	case reason == detect.DisallowedNetwork:
		return v.previous.IP != v.listed.To.IP
	}
	return !v.previous.Same(v.listed.To.Profile) || reason.Spec().Change && v.previous.IP != v.listed.To.IP
}

// judgeAgain opens or clears an incident by its evidence. Its detail and its
// family stay, since they name it.
func (st *step) judgeAgain(f *Finding, v *visit) {
	f.Evidence.From.Place, f.Evidence.To.Place = st.Locate(f.Evidence.From.IP), st.Locate(f.Evidence.To.IP)
	f.Listed = st.at
	today, stands := st.Judge.Again(f.Finding, &f.Evidence)
	if !stands || st.hasRunOut(f) {
		f.State = Cleared
		return
	}
	f.State, f.Severity = Open, today.Severity
	if to := &v.listed.To; to.Same(f.Evidence.To.Profile) && f.Reason != detect.DisallowedNetwork {
		f.LastSeen = st.at
	}
}

// observe takes a finding that the session shows now, or showed in the step
// from the listing before.
func (st *step) observe(seen detect.Finding, evidence *detect.Session, v *visit, stepped bool) {
	fresh := Finding{Finding: seen, Evidence: *evidence, SessionID: v.ID(), FirstSeen: st.at, LastSeen: st.at, Listed: st.at}
	news := st.isNews(seen.Reason, v)
	if news {
		fresh.Since = st.at
	}
	at := slices.IndexFunc(st.kept, func(f Finding) bool {
		return f.Reason == seen.Reason && st.Judge.Resolve(f.Family) == seen.Family
	})
	switch {
	case at < 0 && seen.Ignored:
		// No later listing shows this step. It is kept for when the rule ends, and
		// so that the way back is no incident.
		fresh.State, fresh.Closed = Cleared, st.Now
		st.kept = append(st.kept, fresh)
		return
	case at < 0:
		st.kept = append(st.kept, fresh)
	case seen.Ignored:
		return
	case st.kept[at].State == Cleared:
		fresh.Family, fresh.Role = st.kept[at].Family, st.kept[at].Role
		st.kept[at] = fresh
	default:
		f := &st.kept[at]
		f.LastSeen = st.at
		// A harmless change must not hide a worse one. But a laptop that moves after
		// a downgrade makes that no worse, though created is then at another IP.
		if seen.Severity > f.Severity && (seen.Reason == detect.OSChanged || stepped || news && !seen.Reason.Spec().Change) {
			f.Detail, f.Severity, f.Evidence = seen.Detail, seen.Severity, *evidence
			if news {
				f.Since = st.at
			}
		}
		return
	}
	if news {
		st.Found[TeamReason{v.listed.Team, seen.Reason}]++
	}
}

// observeHygiene keeps a finding's age for as long as its detail is the same.
func (st *step) observeHygiene(seen detect.Finding, v *visit) {
	f := Finding{Finding: seen, Evidence: v.listed, FirstSeen: st.at}
	if at := slices.IndexFunc(st.earlier, func(g Finding) bool { return g.Reason == seen.Reason && g.Detail == seen.Detail }); at >= 0 {
		f.Since = st.earlier[at].Since
	} else if st.isNews(seen.Reason, v) {
		f.Since = st.at
		st.Found[TeamReason{v.listed.Team, seen.Reason}]++
	}
	st.kept = append(st.kept, f)
}

// keep tells of the incidents whose state has changed, and stores the findings.
// The first of them were there before.
func (st *step) keep(v *visit, first int) {
	before := slices.DeleteFunc(st.earlier, func(f Finding) bool { return f.Reason.Spec().Hygiene })
	for i := range st.kept {
		f := &st.kept[i]
		wasOpen := i < first && before[i].State == Open
		switch {
		case f.Reason.Spec().Hygiene:
		case f.State == Open && !wasOpen:
			f.Closed = time.Time{}
			st.event(f)
		case f.State == Cleared && wasOpen:
			st.close(f, Cleared)
		}
	}
	slices.SortStableFunc(st.kept, func(a, b Finding) int { return int(a.Reason) - int(b.Reason) })
	for i := range st.kept {
		if st.worthKeeping(&st.kept[i]) {
			st.next.live = append(st.next.live, pack(&st.kept[i], v.Session, &v.listed))
		}
	}
}
