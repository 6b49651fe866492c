package history

import (
	"cmp"
	"hash/fnv"
	"slices"
	"strconv"
	"strings"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/snapshot"
)

// This file is about the sessions that a listing lacks. Pages shift while a
// listing runs, so such a session may only have been missed.

const (
	// A session with no hygiene finding is new again when it has been gone for this long.
	goneFor = 24 * time.Hour
	maxGone = 1_000_000
	// So many ended and cleared incidents are kept.
	maxClosed = 10_000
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

// Aged is a hygiene finding with its Since.
type Aged struct {
	detect.Finding
	Since time.Time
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

// arrive brings back what is remembered of a session that the listing before
// lacked. It returns where that was last seen, or nil if it is new.
func (st *step) arrive(s snapshot.Session) (previous *detect.Endpoint) {
	if st.baseline {
		return nil
	}
	key := s.Key()
	for _, f := range st.absent[key] {
		st.remember(*f)
	}
	delete(st.absent, key)
	hash := goneKey(key)
	g := st.before.gone[hash]
	if g == nil {
		st.Opened[key.Team]++
		return nil
	}
	delete(st.next.gone, hash)
	for _, f := range g.Hygiene {
		st.remember(Finding{Finding: f.Finding, Since: f.Since})
	}
	return &detect.Endpoint{Profile: g.Device, IP: g.IP}
}

// leave takes a session that this listing is the first to lack.
func (st *step) leave(s snapshot.Session) {
	last := s.Endpoints()
	st.Closed[last.Team]++
	st.lapse(&last)
	g := &Gone{At: st.at, Device: last.To.Profile, JustMissed: true, IP: strings.Clone(last.To.IP)}
	st.next.gone[goneKey(last.Key)] = g
	for _, f := range st.earlier {
		if f.Reason.Spec().Hygiene {
			g.Hygiene = append(g.Hygiene, Aged{f.Finding, f.Since})
		} else {
			st.keepAbsent(f)
		}
	}
}

// stayAbsent takes an incident whose session the listing before lacked too.
func (st *step) stayAbsent(f Finding) {
	f.notAfter(st.Now)
	if f.State == Open && st.listed {
		st.close(&f, Ended)
	}
	st.keepAbsent(f)
}

func (st *step) keepAbsent(f Finding) {
	if f.State == Open && st.hasRunOut(&f) {
		st.close(&f, Cleared)
	}
	if st.worthKeeping(&f) {
		st.next.absent = append(st.next.absent, f.kept())
	}
}

// worthKeeping spares the memory of a flood that forget would drop anyway.
func (st *step) worthKeeping(f *Finding) bool {
	if f.State == Open {
		return true
	}
	if f.Closed.Equal(st.Now) && f.Rated != detect.Critical {
		st.closed++
		return st.KeepFor > 0 && st.closed <= maxClosed
	}
	return st.Now.Sub(f.Closed) < st.KeepFor
}

// forget keeps only the newest of the incidents that are not open.
func (st *step) forget() {
	h := st.next
	slices.SortFunc(h.absent, func(a, b *Finding) int {
		x, y := &a.Evidence, &b.Evidence
		return cmp.Or(cmp.Compare(x.User, y.User), cmp.Compare(x.Team, y.Team), cmp.Compare(x.Identity, y.Identity),
			cmp.Compare(a.Reason, b.Reason), cmp.Compare(a.Family, b.Family))
	})
	closed := slices.Clone(h.absent)
	for i := range h.live {
		if f := h.live[i].full; f != nil {
			closed = append(closed, f)
		}
	}
	closed = slices.DeleteFunc(closed, func(f *Finding) bool { return f.State == Open })
	if len(closed) <= maxClosed {
		return
	}
	slices.SortStableFunc(closed, func(a, b *Finding) int { return cmp.Or(b.Closed.Compare(a.Closed), a.Urgency().Compare(b.Urgency())) })
	dropped := map[*Finding]bool{}
	for _, f := range closed[maxClosed:] {
		dropped[f] = true
	}
	h.absent = slices.DeleteFunc(h.absent, func(f *Finding) bool { return dropped[f] })
	h.live = slices.DeleteFunc(h.live, func(e entry) bool { return dropped[e.full] })
}
