package travel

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
	First time.Time
	// Last is right to a day.
	Last time.Time
}

func (m *Memory) unexpiredAbroad(now time.Time) map[string][]ForeignAS {
	next := map[string][]ForeignAS{}
	for user, systems := range m.Abroad {
		systems = slices.DeleteFunc(slices.Clone(systems), func(as ForeignAS) bool { return now.Sub(as.Last).Abs() >= abroadMemory })
		if len(systems) > 0 {
			next[user] = systems
		}
	}
	return next
}

func indexOfAS(systems []ForeignAS, asn uint32) int {
	return slices.IndexFunc(systems, func(as ForeignAS) bool { return as.ASN == asn })
}

// NoteAbroad takes a session that is abroad.
func (m *Memory) NoteAbroad(v Visit, isBaseline bool) {
	user, asn := v.User, v.To.Place.ASN
	if asn == 0 {
		return
	}
	others := m.Abroad[user]
	latest := ForeignAS{ASN: asn, First: v.At, Last: v.At}
	if at := indexOfAS(others, asn); at >= 0 {
		if v.At.Sub(others[at].Last) < 24*time.Hour {
			return
		}
		latest.First = others[at].First
		others = slices.Concat(others[:at], others[at+1:])
	} else if isBaseline {
		latest.First = time.Time{}
	}
	if len(others) >= maxForeignAS {
		others = others[1:]
	}
	m.Abroad[user] = slices.Concat(others, []ForeignAS{latest})
}

// NoteWarned makes an AS a reason for the user's later journeys, so that it warns only once.
func (m *Memory) NoteWarned(user string, asn uint32) {
	systems := slices.Clone(m.Abroad[user])
	if at := indexOfAS(systems, asn); at >= 0 {
		systems[at].First = time.Time{}
		m.Abroad[user] = systems
	}
}

// IsExpected reports whether the user has had the session's AS, or has a phone in its country.
func (m *Memory) IsExpected(v Visit, before, listed *snapshot.Snapshot, judge *detect.Judge) bool {
	user, far := v.User, v.To
	// An AS that they have had for less long could be that of another theft, whose owner is not back yet.
	hadItLongAgo := func(as ForeignAS) bool {
		return as.ASN == far.Place.ASN && v.At.Sub(as.First) > LongestReturn
	}
	if slices.ContainsFunc(m.Abroad[user], hadItLongAgo) {
		return true
	}
	for other := range before.OfUser(user) {
		signedInThere := far.Place.ASN != 0 && other.Created().Place.ASN == far.Place.ASN
		if signedInThere || isPhoneNear(other, far, listed, judge) {
			return true
		}
	}
	return false
}

// isPhoneNear reports whether a session of the listing before is a phone that was
// in the country of far, or is now.
func isPhoneNear(s snapshot.Session, far detect.Endpoint, listed *snapshot.Snapshot, judge *detect.Judge) bool {
	isOwnPhoneThere := func(e detect.Session) bool {
		isOwnPhone := detect.IsPhone(e.From.Profile, e.To.Profile) && !judge.IsChange(e.From.Profile, e.To.Profile)
		return isOwnPhone && e.To.Place.Country == far.Place.Country
	}
	if isOwnPhoneThere(s.Endpoints()) {
		return true
	}
	now, isListed := listed.Find(s.Key())
	// A phone that comes to the very same address in the same step may have been stolen too.
	return isListed && isOwnPhoneThere(now.Endpoints()) && !detect.OneAddress(now.Endpoints().To.IP, far.IP)
}
