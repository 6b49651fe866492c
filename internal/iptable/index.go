package iptable

import "math/bits"

const (
	// With this many steps in a slot, the index is small enough to stay in the cache.
	usualSteps = 16
	mostSteps  = 64
)

// An index cuts the addresses of a run of steps into equal slots. Ranges crowd
// into a few blocks, those of IPv6 above all, so a crowded slot has its own index.
type index struct {
	base  uint64
	shift int
	// starts has the position of each slot's first step, and then the run's end.
	starts  []uint32
	crowded map[uint64]*index
}

func newIndex(steps []step, start, end uint32) *index {
	base := steps[start].from()
	width := steps[end-1].from() - base
	x := &index{base: base, shift: max(bits.Len64(width)-bits.Len32((end-start)/usualSteps), 0), crowded: map[uint64]*index{}}
	x.starts = make([]uint32, width>>x.shift+2)
	for _, s := range steps[start:end] {
		x.starts[(s.from()-base)>>x.shift+1]++
	}
	x.starts[0] = start
	for slot := range uint64(len(x.starts) - 1) {
		count := x.starts[slot+1]
		x.starts[slot+1] += x.starts[slot]
		if count > mostSteps {
			x.crowded[slot] = newIndex(steps, x.starts[slot], x.starts[slot+1])
		}
	}
	return x
}

// find returns the position of the last step that is not after an address.
func (x *index) find(steps []step, address uint64) uint32 {
	if address < x.base {
		return x.starts[0] - 1
	}
	slot := min((address-x.base)>>x.shift, uint64(len(x.starts)-2))
	start, end := x.starts[slot], x.starts[slot+1]
	if end-start > mostSteps {
		return x.crowded[slot].find(steps, address)
	}
	// With no branch on what is read, the reads overlap.
	for _, s := range steps[start:end] {
		_, isAfter := bits.Sub64(address, s.from(), 0)
		end -= uint32(isAfter)
	}
	return end - 1
}
