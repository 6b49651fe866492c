package history

import (
	"cmp"
	"hash/fnv"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/directory"
	"slack_session_exporter/internal/snapshot"
)

// This file is about the sessions that a listing lacks. Pages shift while a
// listing runs, so such a session may only have been missed.

const (
	// A session with no hygiene finding is new again when it has been gone for this long.
	missingMemory = 24 * time.Hour
	maxMissing    = 1_000_000
	// An incident ends when so many complete listings in a row lack its session.
	timesMissingToEnd = 2
)

// MissingSession is what is kept of a session that has left the listings, so that it is
// not new if it comes back. It names no user.
type MissingSession struct {
	At     time.Time
	Device *detect.Profile
	// MissingOnce is set until the next listing, and only so long is the IP kept.
	MissingOnce bool
	IP          string
	Hygiene     []HygieneFinding
}

// HygieneFinding is a hygiene finding with its Since and its Role.
type HygieneFinding struct {
	detect.Finding
	NewsAt time.Time
	Role   directory.Role
}

// hashOf is in the state file, so it must be the same in every process.
func hashOf(key detect.Key) uint64 {
	sum := fnv.New64a()
	_, _ = sum.Write(strconv.AppendUint([]byte(key.Team+"\xff"+key.User+"\xff"), key.Identity, 10))
	return sum.Sum64()
}

// MissingSession returns the sessions that have left, by a hash of their keys. The map must not be changed.
func (h *History) MissingSessions() map[uint64]*MissingSession { return h.missing }

func (st *step) unexpiredMissing() map[uint64]*MissingSession {
	if !st.isNewListing {
		return st.before.missing
	}
	gone := make(map[uint64]*MissingSession, len(st.before.missing))
	for key, g := range st.before.missing {
		keepFor := missingMemory
		if len(g.Hygiene) > 0 {
			keepFor = max(missingMemory, st.KeepFor)
		}
		switch {
		case g.MissingOnce:
			gone[key] = &MissingSession{At: earlier(g.At, st.Now), Device: g.Device, Hygiene: g.Hygiene}
		case st.Now.Sub(g.At).Abs() < keepFor && len(st.before.missing) <= maxMissing:
			gone[key] = g
		}
	}
	return gone
}

// lastSeenAt returns where a session that the snapshot lacks was last seen, or nil if it is new.
func (h *History) lastSeenAt(key detect.Key) *detect.Endpoint {
	g := h.missing[hashOf(key)]
	if g == nil {
		return nil
	}
	return &detect.Endpoint{Profile: g.Device, IP: g.IP}
}

// arrive returns what is remembered of a session that the listing before lacked.
func (st *step) arrive(s snapshot.Session) (p past) {
	if st.isBaseline {
		return p
	}
	key := s.Key()
	p.previous, p.incidents = st.before.lastSeenAt(key), st.onMissing[key]
	delete(st.onMissing, key)
	if p.previous == nil {
		st.Appeared[key.Team]++
		st.SignIns++
		return p
	}
	p.hygiene = st.before.missing[hashOf(key)].Hygiene
	delete(st.next.missing, hashOf(key))
	return p
}

// leave takes a session that this listing is the first to lack.
func (st *step) leave(s snapshot.Session) {
	last, p := s.Endpoints(), st.before.pastOf(s)
	st.WentMissing[last.Team]++
	st.noteFormerFamily(&last)
	st.next.missing[hashOf(last.Key)] = &MissingSession{At: st.next.at, Device: last.To.Profile, MissingOnce: true, IP: strings.Clone(last.To.IP), Hygiene: p.hygiene}
	for _, in := range p.incidents {
		in = in.edit()
		new(st.before.listedAt(s)).stamp(in)
		st.onMissing[last.Key] = append(st.onMissing[last.Key], in)
	}
}

// carryOverMissing takes the incidents whose session the snapshot lacks.
func (st *step) carryOverMissing() {
	for incidents := range maps.Values(st.onMissing) {
		for _, in := range incidents {
			if st.isNewListing && in.TimesMissing < timesMissingToEnd {
				in = in.edit()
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

// incidentsOfMissing returns the incidents of a session that the snapshot lacks.
func (h *History) incidentsOfMissing(key detect.Key) []*Incident {
	start, _ := slices.BinarySearchFunc(h.onMissing, key, func(in *Incident, key detect.Key) int { return snapshot.CompareKeys(in.Key, key) })
	end := start
	for end < len(h.onMissing) && h.onMissing[end].Key == key {
		end++
	}
	return h.onMissing[start:end:end]
}
