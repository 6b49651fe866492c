package history

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/snapshot"
)

// This file is about missing sessions: those that the last complete listing lacks.
// Pages shift while a listing runs, so a missing session may still exist.

const (
	// A session is new again when it has been missing for this long.
	missingMemory = 24 * time.Hour
	// At most this many are remembered, in addition to those that went missing in the last listing.
	maxMissing = 1_000_000
	// An incident ends when this many complete listings in a row lack its session.
	timesMissingToEnd = 2
)

// A MissingSession is what is remembered of one, so that it is not new if it comes back. It names no user.
type MissingSession struct {
	// At is the time of the first listing that lacked it.
	At     time.Time
	Device *detect.Profile
	// MissingOnce is set until the next listing. The IP is forgotten then too.
	MissingOnce bool
	IP          string
	Hygiene     []HygieneFinding
}

// HygieneOfMissing yields the hygiene findings of the sessions that only the last listing lacks. As an
// incident does, such a finding counts in alerts until a second listing lacks its session. Its evidence has no key,
// and its severity is by the evidence alone.
func (h *History) HygieneOfMissing(yield func(Finding) bool) {
	for _, m := range h.Missing {
		if !m.MissingOnce {
			continue
		}
		last := detect.Endpoint{Profile: m.Device, IP: m.IP}
		for _, f := range m.Hygiene {
			found := Finding{Finding: f.Finding, NewsAt: f.NewsAt, Role: f.Role, Evidence: detect.EndpointPair{From: last, To: last}, EffectiveSeverity: f.Severity}
			if !yield(found) {
				return
			}
		}
	}
}

func (st *step) unexpiredMissing() map[uint64]*MissingSession {
	if !st.isNewListing {
		return st.before.Missing
	}
	missing := make(map[uint64]*MissingSession, len(st.before.Missing))
	for hash, m := range st.before.Missing {
		switch {
		case m.MissingOnce:
			missing[hash] = &MissingSession{At: earlier(m.At, st.Now), Device: m.Device, Hygiene: m.Hygiene}
		case st.age(m.At) < missingMemory:
			missing[hash] = m
		}
	}
	forgetOldest(missing, maxMissing)
	return missing
}

// forgetOldest deletes the oldest sessions until no more than most are left.
func forgetOldest(missing map[uint64]*MissingSession, most int) {
	if len(missing) <= most {
		return
	}
	type aged struct {
		at  Instant
		key uint64
	}
	all := make([]aged, 0, len(missing))
	for key, m := range missing {
		all = append(all, aged{InstantOf(m.At), key})
	}
	slices.SortFunc(all, func(a, b aged) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.key, b.key)) })
	for _, old := range all[:len(all)-most] {
		delete(missing, old.key)
	}
}

// pastOfMissing returns what is remembered of a session that the snapshot lacks, without its incidents.
func (h *History) pastOfMissing(key detect.Key) past {
	m := h.Missing[key.Fingerprint()]
	if m == nil {
		return past{}
	}
	return past{previous: &detect.Endpoint{Profile: m.Device, IP: m.IP}, hygiene: m.Hygiene}
}

// noteAppeared counts a session that the previous listing lacked, and returns its past.
func (st *step) noteAppeared(s snapshot.ListedSession) past {
	if st.isBaseline {
		return past{}
	}
	key := s.Key()
	p := st.before.pastOfMissing(key)
	p.incidents = st.onMissing[key]
	delete(st.onMissing, key)
	if p.previous == nil {
		st.Appeared[key.Team]++
		st.SignIns++
	} else {
		delete(st.next.Missing, key.Fingerprint())
	}
	return p
}

// noteMissing remembers a session that the previous listing had and this one lacks.
func (st *step) noteMissing(s snapshot.ListedSession) {
	last, p := s.Endpoints(), st.before.pastOf(s)
	st.WentMissing[last.Team]++
	st.noteFormerFamily(&last)
	st.noteFormerReleases(last.User, last.To, p.hygiene)
	lackedBefore := st.LackedBefore.Has(s)
	m := &MissingSession{At: st.next.at, Device: last.To.Profile, Hygiene: p.hygiene}
	if !lackedBefore {
		m.MissingOnce = true
		m.IP = strings.Clone(last.To.IP)
	}
	st.next.Missing[last.Fingerprint()] = m
	for _, in := range p.incidents {
		if lackedBefore {
			in = in.clone()
			in.TimesMissing++
		}
		st.onMissing[last.Key] = append(st.onMissing[last.Key], in)
	}
}

// carryOverMissing gives the next history the incidents of the missing sessions.
func (st *step) carryOverMissing() {
	for _, incidents := range st.onMissing {
		for _, in := range incidents {
			in = in.clone()
			if st.isNewListing && in.TimesMissing < timesMissingToEnd {
				in.TimesMissing++
			}
			st.next.onMissing = append(st.next.onMissing, in)
		}
	}
	slices.SortFunc(st.next.onMissing, compareIncidents)
}

func compareIncidents(a, b *Incident) int {
	return cmp.Or(snapshot.CompareKeys(a.Key, b.Key), cmp.Compare(a.Reason, b.Reason), cmp.Compare(a.Family.Value(), b.Family.Value()))
}

func (h *History) incidentsOfMissing(key detect.Key) []*Incident {
	start, _ := slices.BinarySearchFunc(h.onMissing, key, func(in *Incident, key detect.Key) int { return snapshot.CompareKeys(in.Key, key) })
	end := start
	for end < len(h.onMissing) && h.onMissing[end].Key == key {
		end++
	}
	return slices.Clip(h.onMissing[start:end])
}
