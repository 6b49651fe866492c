// Package ipv4 finds the range that an address is in. A listing asks that two
// million times, in no order, so its cost is the misses in the processor's
// cache. A tree or a search through all ranges has a dozen, and this has two.
package ipv4

import (
	"encoding/binary"
	"math"
	"net/netip"
	"sort"
)

// A Table gives each address a number, which is 0 outside all of its ranges.
type Table struct {
	steps []step
	// first has, for each /16, how many steps come before it.
	first []uint32
}

// A step's number holds from its address up to the next step's.
type step struct{ from, number uint32 }

func toNumber(addr netip.Addr) uint32 {
	bytes := addr.As4()
	return binary.BigEndian.Uint32(bytes[:])
}

// A Builder makes a table.
type Builder struct{ steps []step }

// Add takes a range of IPv4 addresses that comes after all those before.
func (b *Builder) Add(from, to netip.Addr, number uint32) {
	b.step(toNumber(from), number)
	if end := toNumber(to); end < math.MaxUint32 {
		b.step(end+1, 0)
	}
}

func (b *Builder) step(from, number uint32) {
	if last := len(b.steps) - 1; last >= 0 && b.steps[last].from == from {
		b.steps = b.steps[:last]
	}
	if last := len(b.steps) - 1; last < 0 || b.steps[last].number != number {
		b.steps = append(b.steps, step{from, number})
	}
}

// Table returns the ranges so far.
func (b *Builder) Table() *Table {
	t := &Table{steps: b.steps, first: make([]uint32, 1<<16+1)}
	for _, s := range t.steps {
		t.first[s.from>>16+1]++
	}
	for i := range 1 << 16 {
		t.first[i+1] += t.first[i]
	}
	return t
}

// Find takes an IPv4 address.
func (t *Table) Find(addr netip.Addr) (number uint32) {
	n := toNumber(addr)
	start := int(t.first[n>>16])
	near := t.steps[start:t.first[n>>16+1]]
	if passed := start + sort.Search(len(near), func(i int) bool { return near[i].from > n }); passed > 0 {
		return t.steps[passed-1].number
	}
	return 0
}
