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
	goneFor = 24 * time.Hour
	maxGone = 1_000_000
	// An incident ends when so many complete listings in a row lack its session.
	missesToEnd = 2
)

// Gone is what is kept of a session that has left the listings, so that it is
// not new if it comes back. It names no user.
type Gone struct {
	At     time.Time
	Device *detect.Profile
	// JustMissed is set until the next listing, and only so long is the IP kept.
	JustMissed bool
	IP         string
	Hygiene    []Aged
}

// Aged is a hygiene finding with its Since and its Role.
type Aged struct {
	detect.Finding
	Since time.Time
	Role  directory.Role
}

// goneKey is in the state file, so it must be the same in every process.
func goneKey(key detect.Key) uint64 {
	sum := fnv.New64a()
	_, _ = sum.Write(strconv.AppendUint([]byte(key.Team+"\xff"+key.User+"\xff"), key.Identity, 10))
	return sum.Sum64()
}

// Gone returns the sessions that have left, by a hash of their keys. The map must not be changed.
func (h *History) Gone() map[uint64]*Gone { return h.gone }

func (st *step) stillGone() map[uint64]*Gone {
	if !st.listed {
		return st.before.gone
	}
	gone := make(map[uint64]*Gone, len(st.before.gone))
	for key, g := range st.before.gone {
		keepFor := goneFor
		if len(g.Hygiene) > 0 {
			keepFor = max(goneFor, st.KeepFor)
		}
		switch {
		case g.JustMissed:
			gone[key] = &Gone{At: earlier(g.At, st.Now), Device: g.Device, Hygiene: g.Hygiene}
		case st.Now.Sub(g.At).Abs() < keepFor && len(st.before.gone) <= maxGone:
			gone[key] = g
		}
	}
	return gone
}

// lastSeenAt returns where a session that the snapshot lacks was last seen, or nil if it is new.
func (h *History) lastSeenAt(key detect.Key) *detect.Endpoint {
	g := h.gone[goneKey(key)]
	if g == nil {
		return nil
	}
	return &detect.Endpoint{Profile: g.Device, IP: g.IP}
}

// arrive returns what is remembered of a session that the listing before lacked.
func (st *step) arrive(s snapshot.Session) (p past) {
	if st.baseline {
		return p
	}
	key := s.Key()
	p.previous, p.incidents = st.before.lastSeenAt(key), st.absent[key]
	delete(st.absent, key)
	if p.previous == nil {
		st.Opened[key.Team]++
		st.SignIns++
		return p
	}
	p.hygiene = st.before.gone[goneKey(key)].Hygiene
	delete(st.next.gone, goneKey(key))
	return p
}

// leave takes a session that this listing is the first to lack.
func (st *step) leave(s snapshot.Session) {
	last, p := s.Endpoints(), st.before.pastOf(s)
	st.Closed[last.Team]++
	st.lapse(&last)
	st.next.gone[goneKey(last.Key)] = &Gone{At: st.next.at, Device: last.To.Profile, JustMissed: true, IP: strings.Clone(last.To.IP), Hygiene: p.hygiene}
	for _, in := range p.incidents {
		in = in.edit()
		new(st.before.presenceOf(s)).stamp(in)
		st.absent[last.Key] = append(st.absent[last.Key], in)
	}
}

// keepAbsent takes the incidents whose session the snapshot lacks.
func (st *step) keepAbsent() {
	for incidents := range maps.Values(st.absent) {
		for _, in := range incidents {
			if st.listed && in.Misses < missesToEnd {
				in = in.edit()
				in.Misses++
			}
			st.next.absent = append(st.next.absent, in)
		}
	}
	slices.SortFunc(st.next.absent, compareIncidents)
}

func compareIncidents(a, b *Incident) int {
	return cmp.Or(snapshot.CompareKeys(a.Key, b.Key), cmp.Compare(a.Reason, b.Reason), cmp.Compare(a.Family.Value(), b.Family.Value()))
}

// absentOf returns the incidents of a session that the snapshot lacks.
func (h *History) absentOf(key detect.Key) []*Incident {
	start, _ := slices.BinarySearchFunc(h.absent, key, func(in *Incident, key detect.Key) int { return snapshot.CompareKeys(in.Key, key) })
	end := start
	for end < len(h.absent) && h.absent[end].Key == key {
		end++
	}
	return h.absent[start:end:end]
}
