package inventory

import "hash/maphash"

type sessionKey struct {
	identity   uint64
	user, team uint32
}

// An index finds a record by its session while a table is being built. It is a
// hash table of positions alone: a map would repeat the keys, and be larger than
// the records. A slot holds a position plus one, or 0.
type index []uint32

func (t *table) key(r *record) sessionKey { return sessionKey{t.identity(r), r.user, r.team} }

// slot returns the slot that has r's session, or else the free one for it.
func (x index) slot(t *table, r *record) *uint32 {
	key, mask := t.key(r), uint64(len(x)-1)
	for i := maphash.Comparable(hashSeed, key); ; i++ {
		if slot := &x[i&mask]; *slot == 0 || t.key(&t.records[*slot-1]) == key {
			return slot
		}
	}
}

// withRoom returns an index of t that is still under half full with one more record.
func (x index) withRoom(t *table) index {
	if len(t.records) < len(x)/2 {
		return x
	}
	grown := make(index, max(2*len(x), 16))
	for i := range t.records {
		*grown.slot(t, &t.records[i]) = uint32(i + 1)
	}
	return grown
}
