package history

import (
	"slices"
	"time"

	"slack_session_exporter/internal/detect"
	"slack_session_exporter/internal/snapshot"
)

// This file says whether a user had a reason to be where one of their sessions
// appears. Only what was so before counts, since a thief may have several of their sessions.

const (
	abroadMemory = 90 * 24 * time.Hour
	// No traveller has more, and a session that hops through proxies must not fill the memory.
	maxForeignAS = 32
)

// A ForeignAS is an autonomous system that a user has had abroad.
type ForeignAS struct {
	ASN uint32
	// First is zero for one that counts as a reason at once: one of the baseline's, or one that has warned.
	First Instant
	// Last is right to a day.
	Last Instant
}

// Abroad returns the systems by user ID, the least recent first. The map must not be changed.
func (h *History) Abroad() map[string][]ForeignAS { return h.abroad }

func (st *step) unexpiredAbroad() map[string][]ForeignAS {
	return unexpired(st.before.abroad, func(as ForeignAS) bool { return st.age(as.Last.Time()) >= abroadMemory })
}

func indexOfAS(systems []ForeignAS, asn uint32) int {
	return slices.IndexFunc(systems, func(as ForeignAS) bool { return as.ASN == asn })
}

// noteForeignAS takes a session that is abroad.
func (st *step) noteForeignAS(ob *observation) {
	user, asn := ob.endpoints.User, ob.endpoints.To.Place.ASN
	if asn == 0 {
		return
	}
	others := st.next.abroad[user]
	latest := ForeignAS{ASN: asn, First: ob.at, Last: ob.at}
	if at := indexOfAS(others, asn); at >= 0 {
		if ob.at.Time().Sub(others[at].Last.Time()) < 24*time.Hour {
			return
		}
		latest.First = others[at].First
		others = slices.Concat(others[:at], others[at+1:])
	} else if st.isFirstWithCountries() {
		latest.First = 0
	}
	if len(others) >= maxForeignAS {
		others = others[1:]
	}
	st.next.abroad[user] = slices.Concat(others, []ForeignAS{latest})
}

// noteWarned makes an AS a reason for the user's later journeys, so that it warns only once.
func (st *step) noteWarned(user string, asn uint32) {
	systems := slices.Clone(st.next.abroad[user])
	if at := indexOfAS(systems, asn); at >= 0 {
		systems[at].First = 0
		st.next.abroad[user] = systems
	}
}

// isExpected reports whether the user has had the session's AS, or has a phone in its country.
func (st *step) isExpected(ob *observation) bool {
	user, far := ob.endpoints.User, ob.endpoints.To
	// An AS that they have had for less long could be that of another theft, whose owner is not back yet.
	hadItLongAgo := func(as ForeignAS) bool {
		return as.ASN == far.Place.ASN && ob.at.Time().Sub(as.First.Time()) > detect.LongestReturn
	}
	if slices.ContainsFunc(st.next.abroad[user], hadItLongAgo) {
		return true
	}
	for other := range st.before.Snapshot.OfUser(user) {
		signedInThere := far.Place.ASN != 0 && other.Created().Place.ASN == far.Place.ASN
		if signedInThere || st.isPhoneNear(other, far) {
			return true
		}
	}
	return false
}

// isPhoneNear reports whether a session of the listing before is a phone that was
// in the country of far, or is now.
func (st *step) isPhoneNear(s snapshot.Session, far detect.Endpoint) bool {
	isOwnPhoneThere := func(e detect.Session) bool {
		isOwnPhone := detect.IsPhone(e.From.Profile, e.To.Profile) && !st.judge.IsChange(e.From.Profile, e.To.Profile)
		return isOwnPhone && e.To.Place.Country == far.Place.Country
	}
	if isOwnPhoneThere(s.Endpoints()) {
		return true
	}
	now, isListed := st.Snapshot.Find(s.Key())
	// A phone that comes to the very same address in the same step may have been stolen too.
	return isListed && isOwnPhoneThere(now.Endpoints()) && !detect.OneAddress(now.Endpoints().To.IP, far.IP)
}
