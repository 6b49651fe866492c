package history

import (
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/snapshot"
)

// This file says whether a user had a reason to be where one of their sessions
// appears. Only what was so before counts, since a thief may have several.

const abroadMemory = 90 * 24 * time.Hour

// A ForeignAS is an autonomous system that a user has had abroad.
type ForeignAS struct {
	ASN uint32
	// First is zero for one of the baseline's, and for one that has warned. Last is right to a day.
	First, Last Instant
}

// Abroad returns the systems by user ID. The map must not be changed.
func (h *History) Abroad() map[string][]ForeignAS { return h.abroad }

// No traveller has more, and a session that hops through proxies must not fill the memory.
const maxForeignAS = 32

func (st *step) stillAbroad() map[string][]ForeignAS {
	isOld := func(as ForeignAS) bool { return st.Now.Sub(as.Last.Time()).Abs() >= abroadMemory }
	abroad := make(map[string][]ForeignAS, len(st.before.abroad))
	for user, systems := range st.before.abroad {
		if slices.ContainsFunc(systems, isOld) {
			systems = slices.DeleteFunc(slices.Clone(systems), isOld)
		}
		if len(systems) > 0 {
			abroad[user] = systems
		}
	}
	return abroad
}

// noteAbroad takes a session that may be outside the country that it was signed in from.
func (st *step) noteAbroad(v *observation) {
	if now := v.endpoints.To.Place; detect.IsAbroad(v.endpoints.From.Place, now) {
		st.noteNetwork(v.endpoints.User, now.ASN, v.at)
	}
}

func (st *step) noteNetwork(user string, asn uint32, at Instant) {
	systems, seen := st.next.abroad[user], ForeignAS{ASN: asn, First: at, Last: at}
	known := slices.IndexFunc(systems, func(as ForeignAS) bool { return as.ASN == asn })
	switch {
	case asn == 0, known >= 0 && at.Time().Sub(systems[known].Last.Time()) < 24*time.Hour:
		return
	case known >= 0:
		seen.First = systems[known].First
		systems = slices.Concat(systems[:known], systems[known+1:])
	case st.isFirstWithPlaces():
		seen.First = 0
	}
	st.next.abroad[user] = slices.Concat(systems[max(len(systems)+1-maxForeignAS, 0):], []ForeignAS{seen})
}

// noteWarned has a system warn only once for a user, but for the sessions that are in it already.
func (st *step) noteWarned(user string, asn uint32) {
	systems := slices.Clone(st.next.abroad[user])
	if at := slices.IndexFunc(systems, func(as ForeignAS) bool { return as.ASN == asn }); at >= 0 {
		systems[at].First = 0
		st.next.abroad[user] = systems
	}
}

// isExpected reports whether the user has had the session's AS, or has a phone in its country.
func (st *step) isExpected(v *observation) bool {
	far := &v.endpoints.To
	// One that is younger could be that of another theft, whose owner is not back yet.
	hadBefore := func(as ForeignAS) bool {
		return as.ASN == far.Place.ASN && v.at.Time().Sub(as.First.Time()) > detect.LongestReturn
	}
	if slices.ContainsFunc(st.next.abroad[v.endpoints.User], hadBefore) {
		return true
	}
	for other := range st.before.Snapshot.OfUser(v.endpoints.User) {
		signedInThere := far.Place.ASN != 0 && other.Created().Place.ASN == far.Place.ASN
		if signedInThere || st.isPhoneNear(other, far) {
			return true
		}
	}
	return false
}

// isPhoneNear takes a session of the listing before. A phone that comes to the
// very same address in the same step may have been stolen too.
func (st *step) isPhoneNear(s snapshot.Session, far *detect.Endpoint) bool {
	isThere := func(e detect.Session) bool {
		isOwn := !st.judge.IsChange(e.From.Profile, e.To.Profile)
		return e.To.Place.Country == far.Place.Country && detect.IsPhone(e.From.Profile, e.To.Profile) && isOwn
	}
	if isThere(s.Endpoints()) {
		return true
	}
	now, found := st.Snapshot.Find(s.Key())
	return found && isThere(now.Endpoints()) && !detect.OneAddress(now.Endpoints().To.IP, far.IP)
}
