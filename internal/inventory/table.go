package inventory

import (
	"cmp"
	"hash/maphash"
	"iter"
	"slices"
	"strings"

	"slack_session_exporter/internal/detect"
)

// A table holds the sessions of one listing. Records are 32 bytes and free of
// pointers, so the garbage collector never reads them.
type table struct {
	users   []string
	teams   []string
	devices []detect.Profile // number 0 has no fields
	ips     []byte           // each is a length byte and text; offset 0 is empty
	records []record         // once finished, in the order of compare
}

type record struct {
	id                  uint64
	user, team          uint32
	created, recent     uint32
	createdIP, recentIP uint32
}

// current is the session's device: recent if that names anything, else created.
func (r *record) current() uint32 { return cmp.Or(r.recent, r.created) }

func (t *table) session(r *record) detect.Session {
	return detect.Session{Created: &t.devices[r.created], Current: &t.devices[r.current()]}
}

func (t *table) ip(offset uint32) []byte { return t.ips[offset+1:][:t.ips[offset]] }

var hashSeed = maphash.MakeSeed()

// identity tells apart one user's sessions on one team. Should Slack leave the
// ID out, where the session was created stands in, or they would all count as one.
func (t *table) identity(r *record) uint64 {
	if r.id != 0 {
		return r.id
	}
	return maphash.Comparable(hashSeed, t.devices[r.created].Device) ^ maphash.Bytes(hashSeed, t.ip(r.createdIP))
}

// compare orders a record of t and one of u by user, team and session.
func (t *table) compare(a *record, u *table, b *record) int {
	if c := strings.Compare(t.users[a.user], u.users[b.user]); c != 0 {
		return c
	}
	if c := strings.Compare(t.teams[a.team], u.teams[b.team]); c != 0 {
		return c
	}
	return cmp.Compare(t.identity(a), u.identity(b))
}

// namedTeams leaves out the empty team of sessions that name none.
func (t *table) namedTeams() []string {
	return slices.DeleteFunc(slices.Clone(t.teams), func(team string) bool { return team == "" })
}

// runs yields each stretch of records that have the same key.
func runs(records []record, key func(*record) uint32) iter.Seq[[]record] {
	return func(yield func([]record) bool) {
		for start, end := 0, 0; start < len(records); start = end {
			for end < len(records) && key(&records[end]) == key(&records[start]) {
				end++
			}
			if !yield(records[start:end]) {
				return
			}
		}
	}
}

func byUser(r *record) uint32 { return r.user }
func byTeam(r *record) uint32 { return r.team }
