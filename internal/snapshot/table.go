package snapshot

import (
	"cmp"
	"hash/fnv"
	"iter"
	"strings"

	"slack_session_exporter/internal/detect"
)

// A table holds the sessions of one listing. Records are 32 bytes and free of
// pointers, so the garbage collector never reads them.
type table struct {
	users   []string
	teams   []string
	devices []*detect.Profile // number 0 has no fields
	ips     ipText
	records []record // once finished, in the order of their keys

	// These find a user's records. Each page asks for all of its sessions,
	// and a search through a million misses the processor's cache at every step.
	userNumbers index[string]
	// firstOfUser is set when it is finished. It has one more entry, for the end of the last.
	firstOfUser []uint32
}

func (t *table) indexUsers() {
	t.userNumbers = newIndex(len(t.users), func(n uint32) string { return t.users[n] })
	t.firstOfUser = make([]uint32, 1, len(t.users)+1)
	for records := range runs(t.records, byUser) {
		n, _ := t.userNumbers.intern(t.users[records[0].user])
		t.firstOfUser = append(t.firstOfUser, t.firstOfUser[n]+uint32(len(records)))
	}
}

// positionsOf returns where a user's records start and end.
func (t *table) positionsOf(userID string) (start, end int) {
	n, known := t.userNumbers.find(userID)
	if !known {
		return 0, 0
	}
	return int(t.firstOfUser[n]), int(t.firstOfUser[n+1])
}

type record struct {
	id                  uint64
	user, team          uint32
	created, recent     uint32
	createdIP, recentIP uint32
}

// current is the session's device: recent if that names anything, else created.
func (r *record) current() uint32 { return cmp.Or(r.recent, r.created) }

// identity returns the number that distinguishes one user's sessions on one
// team. If Slack leaves the ID out, it is a hash of where the session was
// created. It goes into incidents' IDs, so it must be the same in every process.
func (t *table) identity(r *record) uint64 {
	if r.id != 0 {
		return r.id
	}
	d, sum := t.devices[r.created], fnv.New64a()
	_, _ = sum.Write([]byte(strings.Join([]string{d.Hardware, d.OS, d.OSVersion, d.ClientVersion, t.ips.at(r.createdIP)}, "\xff")))
	return sum.Sum64()
}

func (t *table) key(r *record) detect.Key {
	return detect.Key{User: t.users[r.user], Team: t.teams[r.team], Identity: t.identity(r)}
}

// CompareKeys orders keys as a snapshot orders its sessions.
func CompareKeys(a, b detect.Key) int {
	if c := strings.Compare(a.User, b.User); c != 0 {
		return c
	}
	if c := strings.Compare(a.Team, b.Team); c != 0 {
		return c
	}
	return cmp.Compare(a.Identity, b.Identity)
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
