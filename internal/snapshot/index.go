package snapshot

import "hash/maphash"

var hashSeed = maphash.MakeSeed()

// An index finds an element of a slice by its key.
// It is a hash table of positions: a map would repeat the keys, and be larger
// than the elements.
type index[K comparable] struct {
	keyAt func(position uint32) K
	slots []slot
	n     uint32
}

// With its hash, a slot can be passed over or moved without a look at its element.
type slot struct {
	hash uint32
	// number is a position plus one, or 0.
	number uint32
}

// newIndex returns an index with room for this many elements before it must grow.
func newIndex[K comparable](elements int, keyAt func(position uint32) K) index[K] {
	slots := 16
	for elements >= slots*7/8 {
		slots *= 2
	}
	return index[K]{keyAt: keyAt, slots: make([]slot, slots)}
}

// intern returns the position of key. If it is not known, it takes the next
// one, where the caller must then put its element.
func (x *index[K]) intern(key K) (position uint32, known bool) {
	if int(x.n) >= len(x.slots)*7/8 {
		x.grow()
	}
	s, hash := x.slot(key)
	known = s.number != 0
	if !known {
		x.n++
		*s = slot{hash, x.n}
	}
	return s.number - 1, known
}

func (x *index[K]) grow() {
	old := x.slots
	x.slots = make([]slot, max(2*len(old), 16))
	mask := uint32(len(x.slots) - 1)
	for _, s := range old {
		if s.number != 0 {
			i := s.hash
			for x.slots[i&mask].number != 0 {
				i++
			}
			x.slots[i&mask] = s
		}
	}
}

// find is like intern, but adds nothing. The index must come from newIndex.
func (x *index[K]) find(key K) (position uint32, known bool) {
	s, _ := x.slot(key)
	return s.number - 1, s.number != 0
}

// slot returns the slot that has key, or else the free one for it.
func (x *index[K]) slot(key K) (s *slot, hash uint32) {
	hash, mask := uint32(maphash.Comparable(hashSeed, key)), uint32(len(x.slots)-1)
	for i := hash; ; i++ {
		s = &x.slots[i&mask]
		if s.number == 0 || s.hash == hash && x.keyAt(s.number-1) == key {
			return s, hash
		}
	}
}
