package iptable

import (
	"cmp"
	"math"
	"net/netip"
	"slices"
)

// A Builder makes a table from ranges that come in order.
type Builder struct{ table Table }

// Add takes a valid range that comes after all those of its family before.
func (b *Builder) Add(p netip.Prefix, number uint32) {
	family, added := prefixOf(p)
	b.table.families[family].add(added, number)
}

// Table returns the ranges. The builder is spent afterwards.
func (b *Builder) Table() *Table {
	for i := range b.table.families {
		if f := &b.table.families[i]; len(f.steps) > 0 {
			f.index = newIndex(f.steps, 0, uint32(len(f.steps)))
		}
	}
	return &b.table
}

// A Set takes ranges in any order, and they may overlap.
type Set struct{ families [2][]prefix }

// Add takes a valid range.
func (s *Set) Add(p netip.Prefix) {
	family, added := prefixOf(p)
	s.families[family] = push(s.families[family], added)
}

// Table gives the set's addresses the number 1.
func (s *Set) Table() *Table {
	var b Builder
	for i, prefixes := range s.families {
		// Two prefixes are apart, or one holds the other. That one goes first.
		slices.SortFunc(prefixes, func(a, b prefix) int { return cmp.Or(a.first.compare(b.first), a.bits-b.bits) })
		f := &b.table.families[i]
		f.steps = make([]step, 0, 2*len(prefixes)+1)
		var covered key
		for n, p := range prefixes {
			if n == 0 || p.first.compare(covered) > 0 {
				f.add(p, 1)
				covered = p.last()
			}
		}
	}
	return b.Table()
}

func (f *family) add(p prefix, number uint32) {
	if len(f.steps) == 0 {
		f.steps = append(f.steps, step{})
	}
	if p.bits > 64 {
		f.narrow, number = push(f.narrow, numbered{p, number}), seeNarrow
	}
	f.step(p.first.network, number)
	if last := p.last().network; last < math.MaxUint64 {
		f.step(last+1, 0)
	}
}

func (f *family) step(from uint64, number uint32) {
	n := len(f.steps)
	if f.steps[n-1].from() >= from {
		n--
	}
	if f.steps = f.steps[:n]; n == 0 || f.steps[n-1].number != number {
		f.steps = push(f.steps, step{uint32(from >> 32), uint32(from), number})
	}
}

// push doubles a full slice, where append would copy it four times as often.
func push[T any](s []T, item T) []T {
	if len(s) == cap(s) {
		s = append(make([]T, 0, 2*len(s)+1), s...)
	}
	return append(s, item)
}
