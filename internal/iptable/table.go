// Package iptable finds the range that an address is in. A listing asks that
// millions of times, in no order, so its cost is the misses in the processor's
// cache. A binary tree or search has a dozen or more, and this has about one.
package iptable

import (
	"cmp"
	"encoding/binary"
	"math"
	"net/netip"
	"sort"
)

// A Table gives each address a number, which is 0 outside all of its ranges.
type Table struct{ families [2]family }

// A family is IPv4 or IPv6. Its steps go by the first 64 bits of an address.
type family struct {
	steps []step
	index *index
	// narrow are the ranges that those bits do not settle, in order.
	narrow []numbered
}

// seeNarrow is the number of a step that has narrow ranges.
const seeNarrow = math.MaxUint32

// A step's number holds from its address up to the next step's. In three words, it needs no padding.
type step struct{ high, low, number uint32 }

func (s step) from() uint64 { return uint64(s.high)<<32 | uint64(s.low) }

// A key is an address. IPv4 fills the first 32 bits.
type key struct{ network, host uint64 }

func keyOf(addr netip.Addr) (family int, k key) {
	if addr.Is4() {
		bytes := addr.As4()
		return 0, key{network: uint64(binary.BigEndian.Uint32(bytes[:])) << 32}
	}
	bytes := addr.As16()
	return 1, key{binary.BigEndian.Uint64(bytes[:8]), binary.BigEndian.Uint64(bytes[8:])}
}

func (k key) compare(other key) int {
	if k.network != other.network {
		return cmp.Compare(k.network, other.network)
	}
	return cmp.Compare(k.host, other.host)
}

// A prefix is like netip's, but has no pointer for the garbage collector to follow.
type prefix struct {
	first key
	bits  int
}

func prefixOf(p netip.Prefix) (family int, _ prefix) {
	family, first := keyOf(p.Masked().Addr())
	return family, prefix{first, p.Bits()}
}

func (p prefix) last() key {
	return key{p.first.network | math.MaxUint64>>p.bits, p.first.host | math.MaxUint64>>max(p.bits-64, 0)}
}

type numbered struct {
	prefix
	number uint32
}

// Find returns the number of an address, which is 0 for an invalid one.
func (t *Table) Find(addr netip.Addr) (number uint32) {
	family, k := keyOf(addr)
	f := &t.families[family]
	if f.index == nil || !addr.IsValid() {
		return 0
	}
	if number = f.steps[f.index.find(f.steps, k.network)].number; number != seeNarrow {
		return number
	}
	after := sort.Search(len(f.narrow), func(i int) bool { return f.narrow[i].first.compare(k) > 0 })
	if after > 0 && f.narrow[after-1].last().compare(k) >= 0 {
		return f.narrow[after-1].number
	}
	return 0
}
