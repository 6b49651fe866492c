package iptable

import (
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"

	"go4.org/netipx"
)

// randomPrefixes favours the ends of both families, and the seam of a key's halves.
func randomPrefixes(rng *rand.Rand) (prefixes []netip.Prefix) {
	widest := []int{0, 8, 24, 32}[rng.IntN(4)]
	for range []int{0, 1, 4, 5, 40, 400}[rng.IntN(6)] {
		bytes := slices.Repeat([]byte{[]byte{0, 0xff}[rng.IntN(2)]}, []int{4, 16}[rng.IntN(2)])
		for range rng.IntN(4) {
			bytes[rng.IntN(len(bytes))] = byte(rng.Uint32())
		}
		addr, _ := netip.AddrFromSlice(bytes)
		prefixes = append(prefixes, netip.PrefixFrom(addr, widest+rng.IntN(addr.BitLen()-widest+1)))
	}
	return prefixes
}

// agree tries the addresses around each end of each prefix. The first prefix that has one gives its number.
func agree(t *testing.T, table *Table, prefixes []netip.Prefix, number func(position int) uint32) {
	t.Helper()
	for _, near := range append(prefixes, netip.MustParsePrefix("0.0.0.0/0"), netip.MustParsePrefix("::/0")) {
		r := netipx.RangeOfPrefix(near)
		for _, addr := range []netip.Addr{r.From().Prev(), r.From(), near.Addr(), r.To(), r.To().Next()} {
			var want uint32
			if at := slices.IndexFunc(prefixes, func(p netip.Prefix) bool { return p.Contains(addr) }); at >= 0 {
				want = number(at)
			}
			if got := table.Find(addr); got != want {
				t.Fatalf("%s is %d, want %d, in %v", addr, got, want, prefixes)
			}
		}
	}
}

func TestASetAgreesWithAWalkThroughItsRanges(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		var set Set
		prefixes := randomPrefixes(rng)
		for _, p := range prefixes {
			set.Add(p)
		}
		agree(t, set.Table(), prefixes, func(int) uint32 { return 1 })
	}
}

func TestATableAgreesWithAWalkThroughItsRanges(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		var apart []netip.Prefix
		for _, p := range randomPrefixes(rng) {
			// Ranges often touch.
			for _, p := range []netip.Prefix{p, netip.PrefixFrom(netipx.PrefixLastIP(p).Next(), p.Bits())} {
				if p.IsValid() && !slices.ContainsFunc(apart, p.Overlaps) {
					apart = append(apart, p)
				}
			}
		}
		slices.SortFunc(apart, func(a, b netip.Prefix) int { return a.Addr().Compare(b.Addr()) })
		var b Builder
		var numbers []uint32
		for i, p := range apart {
			numbers = append(numbers, rng.Uint32N(3))
			b.Add(p, numbers[i])
		}
		agree(t, b.Table(), apart, func(position int) uint32 { return numbers[position] })
	}
}
