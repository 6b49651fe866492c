package snapshot

import "hash/maphash"

var hashSeed = maphash.MakeSeed()

// An index finds an element of a slice by its key while a table is being built.
// It is a hash table of positions alone: a map would repeat the keys, and be
// larger than the elements.
type index[K comparable] struct {
	keyAt func(position uint32) K
	// A slot holds a position plus one, or 0.
	slots []uint32
	n     uint32
}

// intern returns the position of key. If it is not known, it takes the next
// one, where the caller must then put its element.
func (x *index[K]) intern(key K) (position uint32, known bool) {
	if int(x.n) >= len(x.slots)/2 {
		x.slots = make([]uint32, max(2*len(x.slots), 16))
		for i := range x.n {
			*x.slot(x.keyAt(i)) = i + 1
		}
	}
	slot := x.slot(key)
	if known = *slot != 0; !known {
		x.n++
		*slot = x.n
	}
	return *slot - 1, known
}

// find is like intern, but adds nothing. The index must not be empty.
func (x *index[K]) find(key K) (position uint32, known bool) {
	slot := *x.slot(key)
	return slot - 1, slot != 0
}

// slot returns the slot that has key, or else the free one for it.
func (x *index[K]) slot(key K) *uint32 {
	mask := uint64(len(x.slots) - 1)
	for i := maphash.Comparable(hashSeed, key); ; i++ {
		if slot := &x.slots[i&mask]; *slot == 0 || x.keyAt(*slot-1) == key {
			return slot
		}
	}
}
